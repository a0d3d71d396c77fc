"""One mix of the scenarios as a table of whole numbers, and the way back to the run's terms."""

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.time_indexed.grid import TimeGrid
from owasched.kernels.general.costs import COSTS
from owasched.kernels.general.time_indexed.table import CostTable, add_costs
from owasched.model.arrays import Floats, Ints, frozen
from owasched.runtime.precision import search_unit
from owasched.runtime.run import Run

_CAP = 4.0  # entries are cut at this many times a known order's cost, to keep their range small
_MOST_UNITS = 2.0**50  # in an entry, so that sums of eight are exact
_OFF_UNIT = 1e-12  # the rounding in an entry, as a share of it
_TINY = float(np.finfo(float).tiny)


def end_times(table: CostTable | TimeGrid, order: Ints) -> Ints:
    """When the job at each position ends. `order` may miss or repeat jobs."""
    p = table.p[order]
    busy = p.cumsum()
    idle = np.maximum.accumulate(table.release[order] + p - busy)  # in all, up to each job
    return busy + idle


def order_cost(table: CostTable, order: Ints) -> float:
    return float(table.f[order, end_times(table, order)].sum())


def has_releases(table: CostTable) -> bool:
    """Whether the table leaves room for idle time."""
    return bool(table.f.shape[1] - 1 > table.p.sum())


def end_windows(table: CostTable) -> tuple[Ints, Ints]:
    """The earliest and the latest time at which each job can end."""
    p, release, f, before = table
    return np.maximum(release, p @ before) + p, f.shape[1] - 1 - before @ p


def feasible_by(before: NDArray[np.bool_], key: Floats) -> Ints:
    """The jobs by rising `key`, except that each waits for all that must come `before` it."""
    key = np.where(before, key[:, None], key).max(axis=0)
    return np.lexsort((before.sum(axis=0), key))


class MixProblem:
    """Minimise ``mix @ (costs − offset) / total``, through a table that never overstates a cost.

    If the run is stopped, the table is left unfinished, which only understates it further.

    Jobs that take no time are left out, and charged what they cost at their earliest. That is
    exact unless precedence or a release date delays them. The others are numbered by when their
    cost first rises, so that ties go the way of the due dates.

    Attributes
    ----------
    table, unit
        The costs, in whole multiples of `unit`.
    jobs
        The instance's job for each row of the table.
    start
        The given order, as rows of the table.
    """

    def __init__(self, run: Run, grid: TimeGrid, mix: Floats, total: float, order: Ints) -> None:
        self.run, self.grid, self.total = run, grid, total
        timed = self.jobs = order[grid.p[order] > 0]
        f, self.constant = self.costs(mix)
        cap = _CAP * f[np.arange(len(timed)), end_times(grid, timed)].sum()

        first_rise = (f == f[:, :1]).sum(axis=1)
        ranking = np.argsort(first_rise, kind="stable")
        self.jobs, self.start, f = timed[ranking], np.argsort(ranking), f[ranking]
        self.unit = _make_whole(f, cap)
        p, release = grid.p[self.jobs], grid.release[self.jobs]
        for row, earliest_end in zip(f, (release + p).tolist(), strict=True):
            row[:earliest_end] = np.inf
        before = np.ascontiguousarray(grid.before[np.ix_(self.jobs, self.jobs)])
        self.table = CostTable(p, release, f, before)

    def costs(self, mix: Floats) -> tuple[Floats, float]:
        """The costs of `jobs` under any mix, not rounded, and what every order adds to them."""
        run, grid = self.run, self.grid
        instance, cost = run.instance, COSTS[run.objective.name]
        due = instance.due
        if due is None or not cost.needs_due:
            due = frozen(np.zeros(instance.weight.shape))
        f = np.zeros((len(grid.p), grid.horizon + 1))
        add_costs(cost.kind, np.array(mix), due, instance.weight, grid.times(), f, run.timer.flag)
        left_out = np.flatnonzero(grid.p == 0)
        earliest = np.maximum(grid.release[left_out], grid.p @ grid.before[:, left_out])
        return f[self.jobs], float(f[left_out, earliest].sum() - mix @ run.offset)

    def value(self, units: float) -> float:
        """A lower bound in the run's terms, from one in the table's."""
        return (units * self.unit + self.constant) / self.total

    def units(self, value: float) -> float:
        """The inverse of `value`."""
        return (value * self.total - self.constant) / self.unit

    def order(self, rows: Ints) -> Ints:
        """The instance's order for an order of the table.

        Each job that was left out goes to the first place where it makes no other job wait. That is
        before the first job to start at or after its release. Several in one place go by release.
        """
        starts = end_times(self.table, rows) - self.table.p[rows]
        release = self.grid.release
        place: Floats = np.searchsorted(starts, release) - 1 + (release + 1) / (release.max() + 2)
        place[self.jobs[rows]] = np.arange(len(rows))
        return feasible_by(self.grid.before, place)


def _make_whole(f: Floats, cap: float) -> float:
    """Cut the entries of `f` at `cap`, and count them in whole units. Return the unit.

    Where the entries have a common divisor, that is the unit, so that bounds round up to it.
    Otherwise the unit is so small that rounding down loses no more than adding them up does.
    """
    over = f > cap
    np.minimum(f, cap, out=f)
    divisor = search_unit(f[~over], _OFF_UNIT)
    if not divisor or cap > divisor * _MOST_UNITS:
        unit = max(2.0 ** np.ceil(np.log2(max(cap, _TINY)) - np.log2(_MOST_UNITS)), _TINY)
        np.floor(np.divide(f, unit, out=f), out=f)
        return float(unit)
    f /= divisor
    whole = np.rint(f)
    # An entry that was rounded up would overstate its cost, so the unit shrinks to make up for it.
    shortfall = np.divide(f, whole, out=np.ones_like(f), where=whole > 0).min()
    f[:] = whole
    return divisor * min(float(shortfall), 1.0)
