"""Each scenario's own optimum, which regret needs.

Most scenarios are solved many at a time in one compiled loop, which gives each a little work. Those
that it leaves open are then solved one by one, by the engine's whole table of searches.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from owasched.engines.general import auto, late_jobs, small
from owasched.engines.general.packing import Arrays
from owasched.engines.general.rounds import begin
from owasched.host.threads import thread_map
from owasched.kernels.general.costs import COSTS, EXACT
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

_MOST_JOBS_IN_LOOP = 60  # with more, the small search seldom ends
# With releases and more jobs than this, it ends either soon or very late, so it gets less work.
_MOST_JOBS_WITH_RELEASES, _LESS_WORK = 16, 8
_CHUNK = 256  # scenarios that a thread takes at once
_LEAST_SECONDS = 0.05  # for one scenario's own search


def scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    """Yield a lower bound on each scenario's optimum, and the cost of a schedule there."""
    optima = ScenarioOptima(run)
    yield optima.low.copy(), optima.high.copy()
    while len(optima.open):
        optima.close()
        yield optima.low.copy(), optima.high.copy()


class ScenarioOptima:
    """Scenario i's optimum lies between ``low[i]`` and ``high[i]``, the cost of a known order."""

    def __init__(self, run: Run) -> None:
        self.run = run
        first = run.sibling(regret=False, gap=0.0)
        floors = begin(first).floors
        assert first.costs is not None
        self.high = first.costs
        self.low = np.minimum(floors, self.high)
        self.looped = np.zeros(len(floors), bool)  # whether the compiled loop has had it
        self.ended = np.zeros(len(floors), bool)  # whether its own search has ended, proved or not
        self.orders: dict[int, Ints] = {}

    @property
    def open(self) -> Ints:
        """The scenarios on which more work may narrow the range."""
        return np.flatnonzero((self.low < self.high) & ~self.ended)

    def close(self) -> None:
        """Work until all are proved or the run stops: in compiled loops, then one by one."""
        run, cost, flag = self.run, COSTS[self.run.objective.name], self.run.timer.flag
        if late_jobs.applies(run):
            self._in_chunks(lambda arrays, _: late_jobs.solve_all(cost, arrays, flag, run.threads))
        elif run.instance.n_jobs <= _MOST_JOBS_IN_LOOP:
            self._in_chunks(self._small_search)
        self.close_one_by_one()

    def close_one_by_one(self) -> None:
        """Give each open scenario an equal share of the time that is left, again and again."""
        run = self.run
        while len(todo := self.open) and not run.stopped:
            for done, i in enumerate(todo.tolist()):
                if not run.stopped:
                    self._alone(i, max(run.timer.remaining / (len(todo) - done), _LEAST_SECONDS))

    def _small_search(self, arrays: Arrays, low: Floats) -> small.Found:
        run, cost = self.run, COSTS[self.run.objective.name]
        waits = (
            arrays.r is not None
            and arrays.r.any()
            and run.instance.n_jobs > _MOST_JOBS_WITH_RELEASES
        )
        work, arcs = small.WORK // (_LESS_WORK if waits else 1), run.instance.precedence
        return small.search_all(cost, arrays, arcs, kth_largest(1, 1), low, work, run.timer.flag)

    def _in_chunks(self, solve: Callable[[Arrays, Floats], small.Found]) -> None:
        run, todo = self.run, self.open
        todo, arrays = todo[~self.looped[todo]], Arrays.of(run.instance).apart()

        def chunk(some: Ints) -> None:
            if len(some) and not run.stopped:
                found = solve(arrays.part(some), self.low[some, None])
                high = self.high[some] = np.minimum(self.high[some], found.costs[:, 0])
                low = np.where(found.proved, high, np.minimum(found.bounds, high))
                self.low[some] = np.maximum(np.minimum(self.low[some], high), low)
                self.looped[some] = not run.stopped

        chunks = max(math.ceil(len(todo) / _CHUNK), 4 * run.threads if len(todo) > 16 else 1)
        thread_map(chunk, np.array_split(todo, chunks), run.threads)

    def _alone(self, i: int, seconds: float) -> None:
        """Search scenario i by itself.

        A proof's tolerance is a share of the value, and beside a huge cost it could hide a whole
        regret. So the search is given only the part of the cost above the known bound. If its
        tolerance is still half a unit or more, the scenario stays open, and is searched again from
        the higher bound.
        """
        one = self.run.instance._scenarios([i])
        base = np.floor(self.low[i : i + 1])
        rule = kth_largest(1, 1)
        run = self.run.sibling(instance=one, rule=rule, offset=base, regret=False, gap=0.0)
        run.raise_bound(self.low[i] - base[0])
        if (order := self.orders.get(i)) is not None:
            run.offer(order)
        with run.phase(seconds):
            auto.SEARCHES.solve(run)
            met = run.bound >= run.target
            self.ended[i] = not (run.stopped or met)
        assert run.order is not None
        self.orders[i] = run.order
        high = self.high[i] = min(self.high[i], run.objective.costs(one, run.order)[0])
        exact = met and (run.value - run.bound < 0.5 or high > EXACT)
        self.low[i] = high if exact else min(base[0] + run.bound, high)
