"""What an engine must provide: a table of methods, and the optima that regret needs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.host.imports import load
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import Rule
from owasched.model.setups import Setups
from owasched.runtime.objective import Objective
from owasched.runtime.run import Run
from owasched.runtime.searches import Search, SearchTable


@dataclass(frozen=True)
class Method:
    """One row of an engine's table of methods.

    Attributes
    ----------
    module
        Defines the table ``SEARCHES``, or for a single search just ``solve(run)``. It is imported
        on first use.
    objection
        Says why the method does not apply to a run, or returns None where it does.
    ahead
        Steps of the engine's warmup, as ``module:function``, for kernels that the run is likely to
        reach late. With an empty cache, another process compiles those meanwhile.
    """

    module: str
    objection: Callable[[Run], str | None] = lambda run: None
    ahead: Callable[[Run], Sequence[str]] = lambda run: ()

    def searches(self, name: str) -> SearchTable[Any]:
        """The table of the method, which the engine calls `name`."""
        module = self._module
        return getattr(module, "SEARCHES", None) or SearchTable(Search(name, module.solve))

    @cached_property
    def _module(self) -> ModuleType:
        return load(self.module)


class Batch(NamedTuple):
    """What `solve_stack` gets: one request on B small instances that share arcs and setups."""

    p: Floats  # B×K×n, contiguous and read-only
    d: Floats | None
    w: Floats
    r: Floats | None
    graph: Graph
    rule: Rule
    regret: bool
    flag: Ints
    setups: Setups | None = None


class Answers(NamedTuple):
    """What `solve_stack` fills. An order and its costs mean something only where it is proved."""

    orders: Ints  # B×n
    costs: Floats  # B×K
    proved: np.ndarray


@dataclass(frozen=True)
class Engine:
    """An objective with the methods that minimise it.

    Attributes
    ----------
    scenario_optima
        Yields a proven lower bound on each scenario's own optimum, and the cost of a schedule
        there: first from polynomial work. Where a search can improve on them, it yields again at
        each stop of the run, and once they are equal.
    """

    objective: Objective
    methods: Mapping[str, Method]
    scenario_optima: Callable[[Run], Iterator[tuple[Floats, Floats]]]

    def choose(self, name: str, run: Run) -> Method:
        """Return the method called `name`, or say why it cannot serve `run` and which can."""
        method = self.methods.get(name) if isinstance(name, str) else None
        objection = method.objection(run) if method else f"{self.objective.name} has no such method"
        if method and not objection:
            return method
        usable = ", ".join(key for key, other in self.methods.items() if not other.objection(run))
        raise InputError(f"method {name!r} does not apply: {objection}. These do: {usable}")
