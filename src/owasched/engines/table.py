"""Which engine serves an objective."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from owasched.errors import InputError
from owasched.host.imports import load
from owasched.instance import Instance
from owasched.kernels.general.costs import COSTS
from owasched.runtime.engine import Engine, Method
from owasched.runtime.run import Run

_GENERAL = "owasched.engines.general.methods"
# These have an engine of their own, which knows neither release dates nor setups.
# Its module defines ENGINE.
_DEDICATED = {
    "max_tardiness": "owasched.engines.max_tardiness.methods",
    "weighted_completion": "owasched.engines.weighted_completion.methods",
}
# The module of each objective's engine. It loads on first use, with Numba.
OBJECTIVES = {name: _DEDICATED.get(name, _GENERAL) for name in COSTS}


def needs_general(instance: Instance) -> bool:
    """Whether the instance has setups that take time, or release dates that may hold a job back."""
    return instance._setups is not None or (instance.release is not None and instance._can_wait)


def _beyond_dedicated(run: Run) -> str:
    what = "release dates" if run.instance._setups is None else "setups"
    return f"the instance has {what}, which it cannot honour"


def find_engine(objective: str, instance: object = None, method: object = "auto") -> Engine:
    """Return the engine for `objective`: the one that serves `instance`, if that is given."""
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        known = ", ".join(OBJECTIVES)
        raise InputError(f"unknown objective {objective!r:.60}. Choose from: {known}")
    if objective not in _DEDICATED:
        return _general(objective)
    if not isinstance(instance, Instance) or (
        instance.release is None and instance.setup is None and instance.first_setup is None
    ):
        return _dedicated(objective)
    if needs_general(instance):
        return _general(objective)
    # A method that takes release dates and setups still takes them where they change nothing.
    dedicated = _dedicated(objective)
    only_general = method not in tuple(dedicated.methods) and has_method(objective, method)
    return _general(objective) if only_general else dedicated


def has_method(objective: str, name: object) -> bool:
    """Whether `objective` has the method `name`, with or without release dates."""
    return isinstance(name, str) and (
        name in find_engine(objective).methods or name in _general(objective).methods
    )


def _dedicated(objective: str) -> Engine:
    return load(_DEDICATED[objective]).ENGINE


@cache
def _general(objective: str) -> Engine:
    engine = load(_GENERAL).engine(objective)
    if objective not in _DEDICATED:
        return engine
    others = [name for name in _dedicated(objective).methods if name not in engine.methods]
    refused = dict.fromkeys(others, Method("", _beyond_dedicated))
    return replace(engine, methods={**engine.methods, **refused})


@cache
def find_small(objective: str, released: bool) -> tuple[Callable[..., bool], Callable[..., None]]:
    """Return `fits` and `solve_stack` of the engine's compiled path for small instances."""
    home = _GENERAL if released else OBJECTIVES[objective]
    small = load(f"{home.rpartition('.')[0]}.small")
    return small.fits, partial(small.solve_stack, *[objective] * (home == _GENERAL))
