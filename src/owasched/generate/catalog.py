"""The generators by name, as plans and the command line call them."""

import inspect
from collections.abc import Callable
from typing import Any

from owasched.errors import InputError
from owasched.generate.constructions import from_formula, theorem7_tight
from owasched.generate.families import around, standard
from owasched.generate.formulas import random_formula
from owasched.generate.parameters import PARAMETERS
from owasched.instance import Instance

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


def defaults(generator: object) -> dict[str, Any]:
    """Return a generator's parameters, each with its default or `REQUIRED`."""
    if not isinstance(generator, str) or generator not in GENERATORS:
        known = ", ".join(GENERATORS)
        raise InputError(f"unknown generator {generator!r:.60}. Choose from: {known}")
    listed = inspect.signature(GENERATORS[generator]).parameters
    return {name: found.default for name, found in listed.items() if name in PARAMETERS}
