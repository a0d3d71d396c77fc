"""How large rounding can be in this engine, and so how finely it can tell values apart.

`owasched.runtime.precision` explains the unit and the cutoff.
"""

import math
from functools import cached_property

from owasched.kernels.precision import EPSILON, UNIT_MARGIN
from owasched.runtime.precision import common_unit, criterion_unit, is_whole, unit_step, usable_unit
from owasched.runtime.run import Run, value_of

# Whole-number costs have no rounding up to 2⁵³. An optimum below this leaves room for a regret.
_EXACT_COSTS = 0.99 * 2.0**53
# Sidney's cuts subtract two products of a time and a weight, which is exact up to here.
EXACT_PRODUCTS = 2.0**52
# Each bound here has been lowered by its own rounding, so a unit can be used up to 1e12 units.
_VALUE_ERROR = UNIT_MARGIN / 1e12

# A mean over scenarios is summed in batches of this many, so that less rounding builds up.
MIXED_ROWS = 1024


def cost_rounding(k: int, n: int) -> float:
    """The relative error of a computed λ·f.

    That is one rounding for each of the K terms, a few for the products, and twice the usual error
    of a sum over n jobs.
    """
    return (k + 8 + 2 * math.sqrt(n)) * EPSILON


def mixing_rounding(k: int) -> float:
    """The relative error of a product or ratio of two means over K scenarios."""
    return (2 * min(k, MIXED_ROWS + k // MIXED_ROWS) + 8) * EPSILON


class CompletionPrecision:
    """The unit and the rounding of a run's values. Some depend on its best schedule so far.

    Attributes
    ----------
    rounding
        The relative error that a computed cost may carry.
    roundings
        Where there is no unit, values within this many times their rounding count as equal.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.roundings = run, 0
        self.tables = run.instance.processing, run.instance.weight
        self.rounding = cost_rounding(*self.tables[0].shape)

    @cached_property
    def data_unit(self) -> float:
        """A number that divides every value, or 0 where none is known.

        Offsets must be multiples of it too, as they are where they are the costs of schedules.
        """
        unit, (p, w) = criterion_unit(self.run.rule), self.tables
        return unit and unit * common_unit(p) * common_unit(w)

    @cached_property
    def whole(self) -> bool:
        """Whether all times and weights are whole numbers."""
        return all(map(is_whole, self.tables))

    @cached_property
    def _regrets_are_rounded(self) -> bool:
        run = self.run
        return run.regret and not (self.whole and run.offset.max() <= _EXACT_COSTS)

    @cached_property
    def _rounded_offset(self) -> float:
        """The largest offset, if a regret carries the rounding of costs that large. Otherwise 0."""
        return float(self.run.offset.max()) if self._regrets_are_rounded else 0.0

    @property
    def unit(self) -> float:
        """`data_unit`, or 0 where it is too fine beside the rounding of the best value."""
        size = abs(self.run.value) + self._rounded_offset
        return usable_unit(self.data_unit, size, _VALUE_ERROR)

    @property
    def noise(self) -> float:
        """How much of a regret may be the rounding of the two costs that it lies between."""
        run = self.run
        if run.costs is None or not self._regrets_are_rounded:
            return 0.0
        return value_of(run.rule, run.costs + self.rounding * run.offset) - run.value

    @property
    def resolution(self) -> float:
        """How far apart two values must be for a search to tell them apart, or 0 if unknown."""
        if unit := self.unit:
            return unit_step(unit)
        if self.roundings and self._regrets_are_rounded:
            return self.roundings * self.rounding * (self.run.value + self._rounded_offset)
        return self.noise
