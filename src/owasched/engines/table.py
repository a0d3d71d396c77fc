"""Which engine serves an objective."""

from functools import cache
from importlib import import_module

from owasched.errors import InputError
from owasched.host import clock
from owasched.runtime.engine import Engine

# Each module defines ENGINE. It loads on first use, with Numba.
OBJECTIVES = {
    "max_tardiness": "owasched.engines.max_tardiness.methods",
    "weighted_completion": "owasched.engines.weighted_completion.methods",
}


def find_engine(objective: str, instance: object = None) -> Engine:
    """Return the engine for `objective`: the one that serves `instance`, if that is given."""
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        known = ", ".join(OBJECTIVES)
        raise InputError(f"unknown objective {objective!r:.60}. Choose from: {known}")
    return _load(objective)


@cache
def _load(objective: str) -> Engine:
    with clock.compiling():
        return import_module(OBJECTIVES[objective]).ENGINE
