"""The table of objectives, and what each must provide."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from owasched import clock
from owasched.arrays import Floats, Ints
from owasched.errors import InputError
from owasched.instance import Instance

if TYPE_CHECKING:
    from owasched.run import Run

# Each package defines OBJECTIVE. It loads on first use, with Numba.
OBJECTIVES = {
    "max_tardiness": "owasched.tardiness",
    "weighted_completion": "owasched.completion",
}


@dataclass(frozen=True)
class Method:
    """One row of an objective's table of methods.

    Attributes
    ----------
    module
        Defines ``solve(run)``, which offers schedules and bounds to the run.
    objection
        Says why the method does not apply to a run, or returns None where it does.
    instant
        Whether the run is sure to take only a moment, so that no thread need watch it.
    """

    module: str
    objection: Callable[["Run"], str | None] = lambda run: None
    instant: Callable[["Run"], bool] = lambda run: False

    @cached_property
    def solve(self) -> Callable[["Run"], None]:
        with clock.compiling():
            return import_module(self.module).solve


@dataclass(frozen=True)
class Objective:
    """A cost function with its methods.

    Attributes
    ----------
    costs
        The K costs of a feasible order, as a new array.
    scenario_optima
        Yields a proven lower bound on each scenario's own optimum, and the cost of a schedule
        there: first from polynomial work. Where a search can improve on them, it yields again at
        each stop of the run, and once they are equal.
    rounding
        How far apart, relatively, the computed costs of two equally good orders can be.
    """

    name: str
    methods: Mapping[str, Method]
    costs: Callable[[Instance, Ints], Floats]
    scenario_optima: Callable[["Run"], Iterator[tuple[Floats, Floats]]]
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
            raise InputError(f"instance must be an Instance, not {type(instance).__name__}")
        if self.needs_due and instance.due is None:
            raise InputError(f"{self.name} needs due dates, but the instance has none")

    def choose(self, name: str, run: "Run") -> Method:
        """Return the method called `name`, or say why it cannot serve `run` and which can."""
        method = self.methods.get(name) if isinstance(name, str) else None
        objection = method.objection(run) if method else f"{self.name} has no such method"
        if method and not objection:
            return method
        usable = ", ".join(key for key, other in self.methods.items() if not other.objection(run))
        raise InputError(f"method {name!r} does not apply: {objection}. These do: {usable}")


def find_objective(name: str) -> Objective:
    """Return the objective called `name`."""
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r:.60}. Choose from: {', '.join(OBJECTIVES)}")
    return _load(name)


@cache
def _load(name: str) -> Objective:
    with clock.compiling():
        return import_module(OBJECTIVES[name]).OBJECTIVE
