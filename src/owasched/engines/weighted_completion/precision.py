"""How finely the values of a run can be told apart."""

from functools import cached_property

from owasched.engines.weighted_completion import tolerances
from owasched.engines.weighted_completion.tables import binary_unit, common_unit, is_whole
from owasched.model.rule import DISTORTED, QUANTILE
from owasched.runtime.run import Run, value_of


class Precision:
    """The grain and the rounding of a run's values. Some depend on its best schedule so far.

    Attributes
    ----------
    rounding
        The relative error that a computed cost may carry.
    roundings
        Where there is no grain, values within this many times their rounding count as equal.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.roundings = run, 0
        self.tables = run.instance.processing, run.instance.weight
        self.rounding = tolerances.cost_rounding(*self.tables[0].shape)

    @cached_property
    def unit(self) -> float:
        """A step of which every value is a multiple, or 0 where none is known.

        Offsets must be multiples of it too, as they are where they are the costs of schedules.
        """
        data, (p, w) = self.run.rule.data, self.tables
        if data.kind == DISTORTED:
            return 0.0
        weight = 1.0 if data.kind == QUANTILE else binary_unit(data.v) / data.total
        return weight and weight * common_unit(p) * common_unit(w)

    @cached_property
    def whole(self) -> bool:
        """Whether all times and weights are whole numbers."""
        return all(map(is_whole, self.tables))

    @cached_property
    def _regrets_are_rounded(self) -> bool:
        run = self.run
        return run.regret and not (self.whole and run.offset.max() <= tolerances.EXACT_COSTS)

    @cached_property
    def _hidden_size(self) -> float:
        """How much larger than a value the numbers are whose rounding it carries."""
        return float(self.run.offset.max()) if self._regrets_are_rounded else 0.0

    @property
    def grain(self) -> float:
        """The unit, or 0 where it would drown in rounding."""
        size = abs(self.run.value) + self._hidden_size
        return self.unit if self.unit >= tolerances.FINEST_GRAIN * size else 0.0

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
        if grain := self.grain:
            return tolerances.GRAIN_STEP * grain
        if self.roundings and self._regrets_are_rounded:
            return self.roundings * self.rounding * (self.run.value + self._hidden_size)
        return self.noise
