"""One mix of the scenarios as a table of whole numbers, and the way back to the run's terms."""

import numpy as np

from owasched.engines.general.time_indexed.clock import Clock
from owasched.engines.general.time_indexed.grain import common_grain
from owasched.engines.general.time_indexed.incumbent import feasible_by
from owasched.kernels.general.costs import COSTS
from owasched.kernels.general.time_indexed.jobs import Jobs
from owasched.kernels.general.time_indexed.table import add_costs
from owasched.model.arrays import Floats, Ints, frozen
from owasched.runtime.run import Run

_CAP = 4.0  # entries are cut at this many times a known order's cost, to keep the range small
_MOST_UNITS = 2.0**50  # in an entry, so that sums of eight are exact
_OFF_GRAIN = 1e-12  # rounding in an entry, relative to it
_TINY = float(np.finfo(float).tiny)


class Problem:
    """Minimise ``mix @ (costs − offset) / total``. The table never overstates a cost.

    A stop leaves the table unfinished, which only understates it further.

    Jobs that take no time are left out, and charged what they cost at their earliest. That is
    exact unless precedence can delay them. The others are numbered by when their cost first rises,
    so that ties go the way of the due dates.

    Attributes
    ----------
    jobs, start
        The table in whole units, and the given order in its numbering.
    """

    def __init__(self, run: Run, clock: Clock, mix: Floats, total: float, order: Ints) -> None:
        self.run, self.clock, self.total = run, clock, total
        timed = self.names = order[clock.ticks[order] > 0]
        table, self.constant = self.costs(mix)
        cap = _CAP * table[np.arange(len(timed)), np.cumsum(clock.ticks[timed])].sum()

        ranking = np.argsort((table == table[:, :1]).sum(axis=1), kind="stable")
        self.names, self.start, table = timed[ranking], np.argsort(ranking), table[ranking]
        self.unit = _make_whole(table, cap)
        before = np.ascontiguousarray(clock.before[np.ix_(self.names, self.names)])
        self.jobs = Jobs(clock.ticks[self.names], table, before)

    def costs(self, mix: Floats) -> tuple[Floats, float]:
        """The table of any mix in the run's terms, and what every order adds to it."""
        run, ticks = self.run, self.clock.ticks
        instance, cost = run.instance, COSTS[run.objective.name]
        due = instance.due
        if due is None or not cost.needs_due:
            due = frozen(np.zeros(instance.weight.shape))
        times = self.clock.tick * np.arange(ticks.sum() + 1)
        table = np.zeros((len(ticks), len(times)))
        add_costs(cost.kind, np.array(mix), due, instance.weight, times, table, run.timer.flag)
        instant = np.flatnonzero(ticks == 0)
        constant = table[instant, ticks @ self.clock.before[:, instant]].sum() - mix @ run.offset
        return table[self.names], float(constant)

    def value(self, units: float) -> float:
        """A lower bound in the run's terms, from one in the table's."""
        return (units * self.unit + self.constant) / self.total

    def units(self, value: float) -> float:
        """The inverse of `value`."""
        return (value * self.total - self.constant) / self.unit

    def order(self, order: Ints) -> Ints:
        """The instance's order for one of the table, with the left-out jobs at their earliest."""
        place = np.full(len(self.clock.ticks), -1.0)
        place[self.names[order]] = np.arange(len(order))
        return feasible_by(self.clock.before, place)


def _make_whole(table: Floats, cap: float) -> float:
    """Cut `table` at `cap`, and count it in whole units. Return the unit.

    Where the entries have a common grain that is the unit, so that bounds round up to it.
    Otherwise the unit is so small that rounding down loses no more than adding them up does.
    """
    over = table > cap
    np.minimum(table, cap, out=table)
    grain = common_grain(table[~over], _OFF_GRAIN)
    if grain is None or cap > grain * _MOST_UNITS:
        unit = max(2.0 ** np.ceil(np.log2(max(cap, _TINY)) - np.log2(_MOST_UNITS)), _TINY)
        np.floor(np.divide(table, unit, out=table), out=table)
        return float(unit)
    table /= grain
    whole = np.rint(table)
    shortfall = np.divide(table, whole, out=np.ones_like(table), where=whole > 0).min()
    table[:] = whole
    return grain * min(float(shortfall), 1.0)
