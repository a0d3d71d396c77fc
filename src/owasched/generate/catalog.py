"""The generators by name, as plans and the command line call them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from owasched.errors import InputError
from owasched.generate.constructions import from_formula, theorem7_tight
from owasched.generate.families import around, standard, standard_tables, tables_around
from owasched.generate.formulas import random_formula
from owasched.generate.parameters import PARAMETERS
from owasched.generate.streams import Streams
from owasched.instance import Instance
from owasched.model.arrays import Floats

REQUIRED = inspect.Parameter.empty


def _min_sat(
    construction: str,
    n_variables: int,
    n_clauses: int,
    *,
    seed: int = 0,
    width: int = 3,
    at_most: int | None = None,
) -> Instance:
    """Build one of the paper's reductions from a random formula."""
    formula = random_formula(n_variables, n_clauses, seed=seed, width=width)
    return from_formula(formula, construction, at_most=at_most).instance


GENERATORS: dict[str, Callable[..., Instance]] = {
    "standard": standard,
    "around": around,
    "min_sat": _min_sat,
    "theorem7_tight": theorem7_tight,
}
_TABLES: dict[str, Callable[..., dict[str, Floats]]] = {
    "standard": standard_tables,
    "around": tables_around,
}


def stacks(generator: str | None, parameters: Mapping[str, Any]) -> bool:
    """Whether the instances of all seeds differ in nothing but their tables."""
    if generator not in _TABLES or parameters.get("families") or parameters.get("setup_range"):
        return False
    return parameters["probability"] == "equal" and parameters.get("precedence", "none") == "none"


def draw_tables(
    generator: str, nominal: Instance | None, parameters: Mapping[str, Any], seeds: Sequence[int]
) -> dict[str, Floats]:
    """The B×K×n tables of B seeds, where the generator `stacks` under all its `parameters`."""
    apart = {"probability", "precedence", "families", "setup_range"}
    used = {key: parameters[key] for key in parameters.keys() - apart}
    return _TABLES[generator](Streams(seeds), *(() if nominal is None else (nominal,)), **used)


def defaults(generator: object) -> dict[str, Any]:
    """Return a generator's parameters, each with its default or `REQUIRED`."""
    if not isinstance(generator, str) or generator not in GENERATORS:
        known = ", ".join(GENERATORS)
        raise InputError(f"unknown generator {generator!r:.60}. Choose from: {known}")
    listed = inspect.signature(GENERATORS[generator]).parameters
    return {name: found.default for name, found in listed.items() if name in PARAMETERS}
