"""Breaking ties: once a run has its value, the order with that value that a planner would want.

Among the orders whose value is no worse, this seeks the least expected cost under a second
objective, and among those it puts earlier due dates first. Up to `EXACT_JOBS` it tries all orders.
Beyond that it sorts blocks of jobs, and then moves and swaps jobs until that gains nothing.
"""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.general.scoring import objective_of
from owasched.host.clock import Timer
from owasched.host.compilers import name_of
from owasched.instance import Instance
from owasched.kernels import ties
from owasched.kernels.general.costs import COSTS
from owasched.kernels.precision import BOUND_ERROR, EPSILON
from owasched.kernels.ties import EXPECTED, LIMIT, TieGoal, TieJobs, TieWalk
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import kth_largest
from owasched.model.setups import Setups
from owasched.result import TOLERANCE
from owasched.runtime.attempt import Scored
from owasched.runtime.precision import is_whole
from owasched.runtime.run import Run, value_of

EXACT_JOBS = 8
_SECONDS_PER_VALUE = 1e-7  # for each job and scenario, to lay out the data and pass over it once
_MOST_ROUNDING = 1e-3  # a larger rise in value is real, as whole numbers are exact at any size
_BLOCK_FACTOR = 3  # between one size of sorted blocks and the next
_FIRST_REACH, _REACH_FACTOR = 2, 4
_NO_BLOCKS = np.zeros(0, np.int64)


class TieBreak:
    """Breaks ties by the objective `second`. Another thread may read `best` at any time."""

    def __init__(self, second: str) -> None:
        self.second = second
        self.best: Scored | None = None

    def search(self, run: Run, order: Ints, optima: Floats | None) -> None:
        """Improve on `order` until nothing is left to gain or `run` is stopped.

        The run gives the instance, the first objective and its criterion, and is not changed. Under
        regret, `optima` are what the costs are measured from.
        """
        values, seconds = run.instance.processing.size, run.timer.remaining
        if run.instance.n_jobs > 1 and values * _SECONDS_PER_VALUE <= seconds:
            search = _TieSearch(run, order, optima, self)
            if run.instance.n_jobs <= EXACT_JOBS:
                search.try_all_orders()
            else:
                search.search_locally()

    def steps_ahead(self, run: Run) -> list[str]:
        return [name_of(few_jobs if run.instance.n_jobs <= EXACT_JOBS else more_jobs)]


class _TieSearch:
    """One search for a better order, which hands each that it finds to `owner`."""

    def __init__(self, run: Run, order: Ints, optima: Floats | None, owner: TieBreak) -> None:
        self.run, self.instance, self.timer = run, run.instance, run.timer
        self.optima, self.owner = optima, owner
        self.best = self._score(order)
        # Orders that are equally good add up their times differently, so their computed values
        # can differ in the last digits. Such an order counts as no worse, unless the value is 0.
        size = value = self.best.value
        drift = _drift(run.instance)
        if drift < 1 and _is_whole(run.instance):
            drift = 0.0  # costs and regrets are exact, and only the criterion rounds
        elif optima is not None:
            size += value_of(run.rule, optima)
        self.rounding = min(max(BOUND_ERROR * size, drift), _MOST_ROUNDING)
        self.limit = value + min(self.rounding, TOLERANCE / 10 * size) if value else 0.0
        self.jobs = _lay_out(run.instance, run.objective.name, owner.second)
        self.goal = self._new_goal()

    def _score(self, order: Ints) -> Scored:
        costs = self.run.objective.costs(self.instance, order)
        if self.optima is not None:
            costs = self.run.objective.regrets(costs, self.optima)
        return Scored(order.copy(), costs, value_of(self.run.rule, costs))

    def _accept(self, order: Ints) -> bool:
        """Keep an order that a kernel proposes, if the run's own scoring finds it no worse."""
        scored = self._score(order)
        if scored.value <= self.limit:
            self.best = self.owner.best = scored
        return scored.value <= self.limit

    def _new_goal(self) -> TieGoal:
        instance, rule, k = self.instance, self.run.rule, self.instance.n_scenarios
        offset = np.zeros(k) if self.optima is None else np.array(self.optima)
        levels = np.empty(2)
        levels[LIMIT] = self.limit + self.rounding  # the kernels round differently from the run
        second = objective_of(self.owner.second)
        levels[EXPECTED] = instance.probability @ second.costs(instance, self.best.order)
        due = np.zeros(instance.n_jobs) if instance.due is None else _total(instance, instance.due)
        ranks = _ranks(due)
        return TieGoal(
            rule.data, offset, instance.probability, ranks, levels, np.empty(k), np.arange(k)
        )

    def try_all_orders(self) -> None:
        (k, n), arcs = self.instance.processing.shape, self.instance.precedence
        predecessors, levels = np.zeros(n, np.int64), self.goal.levels
        np.bitwise_or.at(predecessors, arcs[:, 1], 1 << arcs[:, 0])
        path, states, depth = np.full(n, -1), np.zeros((n + 3, 3, k)), 0
        while True:
            expected = ties.next_better(
                self.jobs, self.goal, predecessors,
                self.best.order, path, states, depth, self.timer.flag,
            )  # fmt: skip
            if expected == math.inf:
                return
            if self._accept(path):
                levels[EXPECTED] = min(levels[EXPECTED], expected)
            depth = n - 1

    def search_locally(self) -> None:
        instance, order = self.instance, self.best.order
        k, n = instance.processing.shape
        can_shift = instance.release is not None or instance._setups is not None
        lists = order.copy(), np.empty(n, np.int64), order.copy()
        states = np.zeros((n + 1, 3, k)), np.empty((3, k)), np.empty((3, k))
        self.walk = TieWalk(*lists, *states, can_shift)
        for blocks, size in self._sorted_blocks():
            self._improve(blocks, size)
        # Short moves are cheap, so longer ones are tried only when those fail.
        reach = _FIRST_REACH
        while self.timer.remaining and not self._is_perfect():
            if self._improve(_NO_BLOCKS, reach):
                reach = _FIRST_REACH
            elif reach < n - 1:
                reach *= _REACH_FACTOR
            else:
                return

    def _is_perfect(self) -> bool:
        in_due_order = (np.diff(self.goal.due_rank[self.best.order]) >= 0).all()
        return self.goal.levels[EXPECTED] == 0 and bool(in_due_order)

    def _sorted_blocks(self) -> Iterator[tuple[Ints, int]]:
        """Yield the best order with each block sorted, and the size of the blocks, largest first.

        Blocks are sorted by due date, which suits jobs that can be on time, and by time over
        weight, which suits jobs that are late anyway. With many jobs this gains most of what moving
        one job at a time would, in far less time.
        """
        instance, n = self.instance, self.instance.n_jobs
        with np.errstate(all="ignore"):
            ratio = _total(instance, instance.processing) / _total(instance, instance.weight)
        rules = self.goal.due_rank.copy(), _ranks(ratio)
        for keys in rules if len(instance.precedence) else ():
            ties.inherit_keys(instance._graph, self.best.order, keys)
        size = n
        while size > _FIRST_REACH:
            for keys in rules:
                if not self.timer.remaining or self._is_perfect():
                    return
                order = self.best.order
                yield order[np.argsort(np.arange(n) // size * n + keys[order], kind="stable")], size
            size //= _BLOCK_FACTOR

    def _improve(self, blocks: Ints, reach: int) -> bool:
        """Make one pass of changes, and return whether it led to a better order.

        The kernel rounds differently from the run, which may therefore refuse the outcome. The pass
        is then repeated, with the changes offered one at a time until the run takes one.
        """
        walk, levels = self.walk, self.goal.levels
        problem = self.jobs, self.instance._graph, self.goal
        expected, refused = levels[EXPECTED], -1
        while ties.improve(*problem, walk, blocks, reach, refused, self.timer.flag):
            if self._accept(walk.order):
                return True
            walk.order[:] = walk.changed[:] = self.best.order
            levels[EXPECTED], refused = expected, refused + 1
            if not self.timer.remaining:
                break
        return False


def _drift(instance: Instance) -> float:
    """About how far the rounding of a running sum of times can move one job's cost."""
    latest_end = float(instance.processing.sum(axis=1).max())
    if instance.release is not None:
        latest_end += float(instance.release.max())
    return instance.n_jobs * EPSILON * latest_end * float(instance.weight.max())


def _is_whole(instance: Instance) -> bool:
    tables: list[Floats | None] = [instance.processing, instance.weight]
    tables += [instance.due, instance.release]
    if setups := instance._setups:
        tables += [setups.table, setups.first, np.array([setups.change])]
    return all(table is None or is_whole(table) for table in tables)


def _lay_out(instance: Instance, first: str, second: str) -> TieJobs:
    def by_job(table: Floats) -> Floats:
        return frozen(np.ascontiguousarray(table.T))

    p, w = by_job(instance.processing), by_job(instance.weight)
    d = p if instance.due is None else by_job(instance.due)  # no cost reads it then
    r = by_job(np.zeros((p.shape[1], 1)) if instance.release is None else instance.release)
    setups = instance._setups or _no_setups(len(p))
    return TieJobs(p, d, w, r, setups, COSTS[first], COSTS[second])


def _no_setups(n: int) -> Setups:
    return Setups(frozen(np.zeros(n, np.int64)), frozen(np.zeros((0, 0))), 0.0, frozen(np.zeros(1)))


def _total(instance: Instance, table: Floats) -> Floats:
    """Numbers in proportion to each job's expected value. Equal means of whole numbers tie."""
    with np.errstate(over="ignore"):
        weighted = table if instance._equally_likely else instance.probability[:, None] * table
        return weighted.sum(axis=0)


def _ranks(values: Floats) -> Ints:
    return np.unique(values, return_inverse=True)[1].astype(np.int64)


def _warm_up(n: int) -> None:
    instance = Instance(np.ones(n), np.zeros(n), precedence=[(0, 1)])
    run = Run(instance, objective_of("total_tardiness"), kth_largest(1, 1), Timer())
    TieBreak("late_jobs").search(run, np.arange(n), None)


def few_jobs() -> None:
    _warm_up(EXACT_JOBS // 2)


def more_jobs() -> None:
    _warm_up(EXACT_JOBS + 1)


WARMUP_STEPS = (few_jobs, more_jobs)
