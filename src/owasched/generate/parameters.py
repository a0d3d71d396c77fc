"""The generators' parameters. One table checks them for Python, plans and the command line."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError, real_number, whole_number
from owasched.generate.orders import SPELLINGS, parse_shape

QUANTITIES = ("processing", "due", "weight")
CONSTRUCTIONS = (
    "theorem1_average",
    "theorem1_median",
    "theorem2_average",
    "theorem2_median",
    "theorem10",
    "corollary4",
)


class Parameter(NamedTuple):
    """`check(name, value)` returns the value in its plain form. `kind` reads it from text."""

    check: Callable[[str, Any], Any]
    kind: type
    meaning: str


def _one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r:.60}. Choose from: {', '.join(choices)}")
    return value


def _uncertain(name: str, value: Any) -> str:
    if isinstance(value, str):
        value = [] if value == "none" else [part.strip() for part in value.split(",")]
    if not isinstance(value, Iterable):
        raise InputError(f"{name} must name some of {', '.join(QUANTITIES)}, not {value!r:.60}")
    chosen = {_one_of(f"{name} parameter", part, QUANTITIES) for part in value}
    return ",".join(part for part in QUANTITIES if part in chosen) or "none"


def _precedence(name: str, value: Any) -> str:
    value = "none" if value is None else value
    parse_shape(value)
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{name} must be true or false, not {value!r:.60}")
    return bool(value)


def _optional_count(name: str, value: object, least: int = 0) -> int | None:
    return None if value is None else whole_number(name, value, least)


_count = partial(whole_number, least=1)
_share = partial(real_number, most=1.0)

PARAMETERS = {
    "seed": Parameter(partial(whole_number, least=0), int, "seed of the random numbers"),
    "n_jobs": Parameter(_count, int, "number of jobs"),
    "n_scenarios": Parameter(_count, int, "number of scenarios"),
    "uncertain": Parameter(_uncertain, str, "some of processing,due,weight, or none"),
    "tardiness_factor": Parameter(_share, float, "0 to 1: the higher, the earlier the due dates"),
    "due_range": Parameter(
        partial(real_number, most=2.0), float, "range of the due dates, over the total time"
    ),
    "release_range": Parameter(
        partial(real_number, most=10.0), float, "range of the release dates, over the total time"
    ),
    "families": Parameter(
        partial(_optional_count, least=1), int, "number of families (default: one for each job)"
    ),
    "setup_range": Parameter(
        partial(real_number, most=100.0), float, "the longest setup, over the mean time of a job"
    ),
    "spread": Parameter(
        partial(real_number, most=5.0), float, "standard deviation of the factors' logarithms"
    ),
    "correlation": Parameter(_share, float, "0 to 1: how far the jobs of a scenario move together"),
    "probability": Parameter(partial(_one_of, choices=("equal", "random")), str, "equal or random"),
    "precedence": Parameter(_precedence, str, SPELLINGS),
    "rounded": Parameter(flag, bool, "keep a parameter whole if its nominal values are whole"),
    "construction": Parameter(
        partial(_one_of, choices=CONSTRUCTIONS), str, ", ".join(CONSTRUCTIONS)
    ),
    "n_variables": Parameter(_count, int, "number of variables"),
    "n_clauses": Parameter(_count, int, "number of clauses"),
    "width": Parameter(_count, int, "literals in a clause"),
    "at_most": Parameter(_optional_count, int, "the number L of clauses that may be satisfied"),
}


def checked(name: str, value: object) -> Any:
    """Return the parameter's value in its plain form, or raise `InputError`."""
    return PARAMETERS[name].check(name, value)
