"""Lower bounds that need no search.

`first_floors` and `Pricing` bound each scenario's own optimum, so they let each scenario have an
order of its own. `Pairing` makes all scenarios share one order. All three work on `Task.relaxed`,
in which setups have become a part of the jobs' times.
"""

from typing import NamedTuple

import numpy as np

from owasched.engines.general.packing import padded
from owasched.engines.general.task import Task
from owasched.host.threads import thread_map
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.general.costs import LATE, TARDINESS, job_cost
from owasched.kernels.general.floors import last_job_floors
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.pairs import order_pairs
from owasched.kernels.general.prices import SCRATCH_ROWS, SPARE_COLUMNS, Prices, set_prices
from owasched.kernels.general.problem import D, P, R, W
from owasched.kernels.precision import CANCELLING, EPSILON, LEAST_TIME
from owasched.model.arrays import Floats

# Lawler's rule takes n²K steps. Beyond this many, each of its sets also drops the jobs that cost
# up to 1% more than the bound, so that there are far fewer sets.
_MOST_LAWLER_STEPS, _QUICK_LAWLER_GROWTH = 10**7, 1.01

# The cells in the grid of prices. One that is long beside a job loses much of the bound, so the
# finest grid has a number of cells for each job, within these limits.
_FEWEST_CELLS, _CELLS_PER_JOB, _FINEST_GRID = 16, 32, (512, 8192)
_FEWEST_PRICE_STEPS, _MOST_PRICE_STEPS = 2, 150  # for each scenario
_FEWEST_STEPS_FROM_ZERO = 30  # for a scenario that has no other's prices to start from
_MOST_KEPT_PRICES = 2**22  # numbers. With more, only their bounds are kept, and the tree gets none.

_MOST_PAIRED_JOBS = 2000
_FEWEST_PAIR_STEPS, _MOST_PAIR_STEPS = 4, 400  # in one call, and in all
_FIRST_STEP_SIZE, _STEP_HALVED_AFTER = 2.0, 5
_SMOOTHING = 0.2  # the weight of the latest step in the running mean of the jobs' starts
_STEPS_IN_FIRST_MIX = 10  # the first mix counts as this many steps in the running mean of mixes
_SHORTEST_RAMP = 1e-9  # as a share of the latest finish. A steeper one would only magnify rounding.


def first_floors(task: Task) -> None:
    """Bound each scenario by the job that comes last."""
    n, k = task.n, task.k
    by_release, makespans = np.arange(n)[None], np.zeros(k)
    if task.released or task.problem.setups is not None:
        release = task.field(R)[:, :k].T
        certain = (release == release[0]).all()
        by_release = np.argsort(release[:1] if certain else release, axis=1).copy()
    if task.problem.setups is not None:
        makespans = _least_makespans(task)
    growth = 1.0 if n * n * k <= _MOST_LAWLER_STEPS else _QUICK_LAWLER_GROWTH
    floors, scratch, flag = np.zeros(k), np.empty(n, np.int64), task.run.timer.flag
    last_job_floors(task.relaxed, by_release, makespans, growth, scratch, floors, flag)
    task.raise_floors(floors)


def _least_makespans(task: Task) -> Floats:
    """A bound on each scenario's makespan: the machine must change over to every family once.

    Only the family that runs first is spared that, and has its first setup instead.
    """
    setups = task.problem.setups
    spared = (setups.least + setups.entry - setups.first).max()
    # The relaxed times already hold each least setup. `entry` is what a change of family adds.
    busy = task.field(P)[:, : task.k].sum(axis=0) + setups.entry.sum()
    rounding = 0.0 if task.exact else (task.n + 4) * EPSILON
    return busy * (1 - rounding) - spared


def empty_prices(n: int, width: int, cells: int) -> tuple[Prices, Floats]:
    """Prices of 0 for n jobs in `width` scenarios, and the scratch for setting them."""
    prices = Prices(np.zeros((width, cells + 2)), np.zeros((n, width)), np.zeros((2, width)))
    return prices, np.zeros((SCRATCH_ROWS, cells + SPARE_COLUMNS))


class Pricing:
    """Bounds each scenario's summed cost by prices on the machine's time.

    `kernels.general.prices` explains the bound. More work buys a finer grid and more steps.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.effort = 0  # the cells times the steps of the latest prices

    def improve(self, work: float) -> None:
        """Set the prices afresh, if `work` buys more than twice the effort of the latest ones."""
        task, run = self.task, self.task.run
        # One step takes about one unit of work for each job and every two cells.
        effort = 2 * work * run.threads / (task.n * task.k)
        finest = np.clip(_CELLS_PER_JOB * task.n, *_FINEST_GRID)
        cells = max(2 * effort**0.5, effort / _MOST_PRICE_STEPS)
        cells = int(np.clip(cells, _FEWEST_CELLS, finest))
        steps = int(np.clip(effort / cells, _FEWEST_PRICE_STEPS, _MOST_PRICE_STEPS))
        if not task.cost.summed or cells * steps <= 2 * self.effort or run.done:
            return
        self.effort = cells * steps
        width = WIDTH * task.blocks
        keep = width * (cells + task.n) <= _MOST_KEPT_PRICES
        kept = empty_prices(task.n, width, cells)[0] if keep else None
        floors, flag = np.zeros(task.k), run.timer.flag
        assert run.costs is not None
        targets = run.costs + run.offset  # the steps aim at the costs of the best order

        def price_part(part: int) -> None:
            first, last = (task.k * at // run.threads for at in (part, part + 1))
            own, scratch = empty_prices(task.n, 1, cells)

            def price_until(end: int, count: int) -> None:
                problem, spare, prices = task.relaxed, task.spare_time, kept or own
                set_prices(
                    problem, spare, first, count, targets, scratch, prices, floors[:end], flag
                )

            # The first scenario starts from prices of 0. Each later one starts from the one before.
            # The second call takes the first scenario again.
            price_until(min(first + 1, last), max(steps, _FEWEST_STEPS_FROM_ZERO))
            price_until(last, steps)

        thread_map(price_part, range(run.threads), run.threads)
        task.raise_floors(floors)
        if not flag[0]:
            task.prices = kept


class _Ramps(NamedTuple):
    """Each job's cost is at least a fixed part, plus ``slope × max(time before it − slack, 0)``.

    The time before a job is the sum of the times `p` of the jobs before it. These three are n×K.
    `fixed` has each scenario's fixed parts less its offset, `total_time` its sum of `p`, and
    `origin` its earliest release, from which times count.
    """

    p: Floats
    slope: Floats
    slack: Floats
    fixed: Floats
    total_time: Floats
    origin: Floats

    @classmethod
    def of(cls, task: Task) -> "_Ramps":
        p, d, w, r = map(task.field, (P, D, W, R))
        origin, total_time = r.min(axis=0), p.sum(axis=0)
        latest = r.max(axis=0) + total_time
        w[d >= latest] = 0
        d = np.minimum(d, latest)
        unavoidable = job_cost(task.cost.kind, np.maximum(r + p - d, 0), w)
        if task.cost.kind == LATE:  # the jump is above a ramp that reaches w at the latest finish
            w = (w - unavoidable) / np.maximum(latest - d, _SHORTEST_RAMP * latest + LEAST_TIME)
        fixed = unavoidable.sum(axis=0) - padded(task.run.offset)
        return cls(p, w, np.maximum(d, r + p) - origin - p, fixed, total_time, origin)


class Pairing:
    """Bounds a convex criterion by the fact that two jobs have one order in all scenarios.

    A ramp is at least any `share` from 0 to 1 of the straight line that it ends in, and the
    criterion is at least any `mix` of the costs. With both fixed the cost is linear in the jobs'
    starts, and `order_pairs` bounds it. Supergradient steps then improve the shares and the mix.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.steps = 0
        self.saved_work = 0.0
        ramps_exist = task.cost.summed and task.cost.kind in (LATE, TARDINESS)
        self.applies = ramps_exist and task.run.rule.convex and task.n <= _MOST_PAIRED_JOBS

    def improve(self, work: float) -> None:
        """Take the steps that `work` buys, or save the work until it buys a few."""
        task, run = self.task, self.task.run
        step_work = task.n * (task.n + 60) * task.blocks + 30_000  # the pairs, and NumPy's share
        self.saved_work += work
        count = min(int(self.saved_work / step_work), _MOST_PAIR_STEPS - self.steps)
        if not self.applies or count < _FEWEST_PAIR_STEPS or run.done:
            return
        self.saved_work = 0.0
        ramps = _Ramps.of(task)
        forced = np.zeros((task.n, task.n), np.int64)
        forced[task.arcs[:, 0], task.arcs[:, 1]] = 1
        if not self.steps:
            self._start_from_best_order(ramps)
        for _ in range(count):
            slopes, before = self.share * ramps.slope * self.mix, np.zeros_like(ramps.p)
            flag = run.timer.flag
            order_pairs(ramps.p, slopes, forced, before, flag)
            if flag[0] or run.done:
                return
            bound = (slopes * (before - ramps.slack)).sum() + (self.mix * ramps.fixed).sum()
            sizes = np.abs(ramps.slack) + ramps.total_time + np.abs(ramps.origin)
            task.raise_bound(bound - CANCELLING * (slopes * sizes).sum())
            self._step(ramps, before)

    def _start_from_best_order(self, ramps: _Ramps) -> None:
        """Count the whole slope of each job that is late in the best order, and no other."""
        best = self.task.best
        self.mix, self.mean_before = padded(self.task.mix, 0.0), np.empty_like(ramps.p)
        self.mean_before[best] = np.cumsum(ramps.p[best], axis=0) - ramps.p[best]
        self.share = (self.mean_before >= ramps.slack).astype(np.float64)

    def _step(self, ramps: _Ramps, before: Floats) -> None:
        """Shift the shares to the jobs that `before` makes late, and the mix to high costs."""
        rule, k = self.task.run.rule, self.task.k
        self.steps += 1
        size = _FIRST_STEP_SIZE / (1 + self.steps / _STEP_HALVED_AFTER)
        self.share += size * (before - ramps.slack) / np.maximum(ramps.total_time, LEAST_TIME)
        np.clip(self.share, 0, 1, out=self.share)
        if not rule.linear:
            self.mean_before += (before - self.mean_before) * _SMOOTHING
            late = np.maximum(self.mean_before - ramps.slack, 0)
            costs, weights = (ramps.slope * late).sum(axis=0) + ramps.fixed, np.zeros_like(self.mix)
            criterion_weights(rule.data, costs[:k], np.arange(k), weights[:k])
            self.mix += (weights - self.mix) / (self.steps + _STEPS_IN_FIRST_MIX)
