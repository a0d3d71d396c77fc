"""The time-indexed searches: one table for a mean, and a series of mixes for a convex criterion."""

import math
from contextlib import AbstractContextManager

from owasched.engines.general.mix_game import MixGame
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.goal import Goal
from owasched.engines.general.time_indexed.grid import TimeGrid, time_grid
from owasched.engines.general.time_indexed.incumbent import TableIncumbent
from owasched.engines.general.time_indexed.set_search import FIRST_MIXES, MOST_NUMBERS, SetSearch
from owasched.engines.general.time_indexed.sublimation import Sublimation
from owasched.engines.general.time_indexed.table import MixProblem
from owasched.host.threads import thread_map
from owasched.kernels.general.time_indexed import sets
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run
from owasched.runtime.searches import Search, SearchTable

_RESCALE = 16  # a table's unit is too coarse once the best cost has fallen by this factor
_DESCENTS_PER_BATCH = 50  # on the second thread, between two looks at the best order
_DESCENTS_PER_MIX, _MOST_MIXES = 10, 200
_WORTHWHILE = 0.01  # the share of the gap that more work on the mixes must promise to close
# Where these searches end in no proof, annealing finds better orders under a convex criterion, and
# where there are both arcs and release dates. There they leave it this share of a time limit.
_ANNEALING_SHARE = 0.3
_PROOF_SHARE = 0.6  # of their own time, which is kept for the proof of the best mix


class GridState:
    """What the searches share.

    Attributes
    ----------
    last_mix
        The problem of the last mix that was tried, and the game that chose it.
    """

    def __init__(self, task: Task, grid: TimeGrid) -> None:
        self.run, self.grid, self.goal = task.run, grid, Goal(task)
        self.streams = [new_stream(task.run.seed, thread) for thread in range(2)]
        self.last_mix: tuple[MixProblem, MixGame] | None = None
        seconds, self.annealing_seconds = task.run.timer.remaining, 0.0
        arcs_and_releases = len(grid.instance.precedence) and grid.release.any()
        if math.isfinite(seconds) and (arcs_and_releases or not task.run.rule.linear):
            self.annealing_seconds = _ANNEALING_SHARE * seconds

    @property
    def done(self) -> bool:
        return self.run.done

    @property
    def order(self) -> Ints:
        """The best order so far, or else any feasible one."""
        return self.run.instance._feasible_order() if self.run.order is None else self.run.order

    def before_annealing(self) -> AbstractContextManager[None]:
        return self.run.phase(max(self.run.timer.remaining - self.annealing_seconds, 0.0))

    def pose(self, mix: Floats, total: float, order: Ints) -> tuple[MixProblem, TableIncumbent]:
        """The problem of a mix, and an incumbent that starts at `order` and reports to the run."""
        problem = MixProblem(self.run, self.grid, mix, total, order)

        def report(rows: Ints) -> None:
            self.run.offer(problem.order(rows))

        report(problem.start)  # jobs that take no time may have moved up
        return problem, TableIncumbent(problem.table, problem.start, report)

    def prove(self, problem: MixProblem, incumbent: TableIncumbent, slack: float) -> None:
        """Bound the problem's optimum to within `slack`, with dynasearch on a second thread."""
        run = self.run

        def enough() -> float:
            units = min(problem.units(self.goal.enough), incumbent.cost - slack / problem.unit)
            return 0.0 if run.done else max(units, 0.0)

        def publish(units: float) -> None:
            self.goal.publish(problem.value(units))

        publish(0.0)
        proof = Sublimation(incumbent, enough, publish, self.streams[0], run.timer.flag)
        with run.timer.limited(math.inf) as beside:  # stops dynasearch when the proof ends

            def prove() -> None:
                try:
                    proof.solve()
                finally:
                    beside.stop()

            def improve() -> None:
                while beside.remaining:
                    incumbent.search(_DESCENTS_PER_BATCH, self.streams[1], beside.flag)

            thread_map(lambda work: work(), (prove, improve)[: run.threads], run.threads)


def _solve_mean(state: GridState) -> None:
    """Prove the one table of a mean, and make it afresh if its first order was far off."""
    run, rule, order = state.run, state.run.rule.data, state.order
    with state.before_annealing():
        while True:
            problem, incumbent = state.pose(rule.v, rule.total, order)
            too_coarse_below = incumbent.cost / _RESCALE
            incumbent.search(len(problem.start), state.streams[0], run.timer.flag)
            if incumbent.cost >= too_coarse_below:
                state.prove(problem, incumbent, 0.0)
            if incumbent.cost >= too_coarse_below or run.done:
                return
            # The run may prefer another order, for the sake of a job that takes no time.
            order = problem.order(incumbent.order)


def _solve_mixes(state: GridState) -> None:
    """Let dynasearch reply to the game's mixes, and prove its reply only once they have settled.

    The first mixes swing from one extreme to another. So where time runs out before they have
    settled, the proof goes to the most promising one so far, which may be the plain mean.

    `promised` is what the best known order costs under the mix, and so the bound if no reply is
    better. The mixes have settled once no reply beats it by more than `slack`.
    """
    run = state.run

    def reply(mix: Floats, order: Ints) -> tuple[MixProblem, TableIncumbent]:
        problem, incumbent = state.pose(mix, 1.0, order)
        incumbent.search(_DESCENTS_PER_MIX, state.streams[0], run.timer.flag)
        return problem, incumbent

    with state.before_annealing():
        game, proof_seconds = MixGame(run, state.order), _PROOF_SHARE * run.timer.remaining
        problem, incumbent = best = reply(run.rule.probability, state.order)
        for turns_left in range(_MOST_MIXES, 0, -1):
            game.add(problem.order(incumbent.order))
            order, promised = game.solve()
            if run.done:
                return
            problem, incumbent = reply(game.mix, order)
            best = max(best, (problem, incumbent), key=lambda pair: pair[0].value(pair[1].cost))
            slack = max(_WORTHWHILE * (run.value - promised), state.goal.loss)
            settled = problem.units(promised - slack)
            if incumbent.cost >= settled:
                state.prove(problem, incumbent, slack)
                if incumbent.cost >= settled:  # the proof may have found a better reply
                    break
            if turns_left == 1 or run.timer.remaining < proof_seconds:
                state.prove(*best, slack)
                break
        state.last_mix = problem, game


def _can_search_sets(state: GridState) -> bool:
    """With release dates, a set of jobs does not fix the time at which they end."""
    if state.last_mix is None or state.grid.release.any():
        return False
    f = state.last_mix[0].table.f
    return len(f) <= sets.MOST_JOBS and f.size * FIRST_MIXES <= MOST_NUMBERS


def _search_sets(state: GridState) -> None:
    assert state.last_mix is not None
    with state.before_annealing():
        if not state.done:
            SetSearch(*state.last_mix, state.goal).solve()


def _new_state(run: Run) -> GridState:
    grid = time_grid(run.instance)
    if grid is None:
        raise ValueError("the time-indexed searches need certain times on a grid, and no setups")
    return GridState(Task(run), grid)


SEARCHES: SearchTable[GridState] = SearchTable(
    Search("time_indexed", _solve_mean, applies=lambda state: state.run.rule.linear),
    Search("time_indexed_mixes", _solve_mixes, applies=lambda state: not state.run.rule.linear),
    Search("time_indexed_sets", _search_sets, applies=_can_search_sets),
    new_state=_new_state,
)
