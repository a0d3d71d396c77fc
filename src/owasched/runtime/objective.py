"""A cost function, apart from the methods that minimise it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Objective:
    """A cost function.

    Attributes
    ----------
    costs
        The K costs of a feasible order, as a new array.
    rounding
        How far apart, relatively, the computed costs of two equally good orders can be.
    """

    name: str
    costs: Callable[[Instance, Ints], Floats]
    needs_due: bool = False
    rounding: float = 0.0

    def regrets(self, costs: Floats, optima: Floats) -> Floats:
        """Costs less the optima, where a difference that is only rounding counts as none."""
        excess = costs - optima
        # Whole-number data is exact, so a difference of 1 is real at any size.
        return np.where(excess > np.minimum(self.rounding * optima, 0.5), excess, 0.0)

    def check(self, instance: Instance) -> None:
        """Raise `InputError` unless `instance` has all that this objective needs."""
        if not isinstance(instance, Instance):
            kind = type(instance).__name__
            hint = ". Use solve_sampled or validate, or draw one with its sample method"
            raise InputError(
                f"instance must be an Instance, not {kind}{hint * (kind == 'Estimates')}"
            )
        if self.needs_due and instance.due is None:
            raise InputError(f"{self.name} needs due dates, but the instance has none")
