"""Reads the fixtures, and compares what is there today with what they record."""

import dataclasses
import json
import math
from pathlib import Path, PurePath

import numpy as np

import owasched as ow

FIXTURES = Path(__file__).parent / "fixtures"


def recorded(name):
    return json.loads((FIXTURES / f"{name}.json").read_text("utf-8"))


def attributes(thing):
    if isinstance(thing, BaseException):
        return ["args", *vars(thing)]
    return [name for name in dir(thing) if not name.startswith("_")]


def plain(thing):
    """All that a user can read from an object, as JSON values."""
    if isinstance(thing, (np.ndarray, np.generic)):
        return plain(thing.tolist())
    if isinstance(thing, float) and not math.isfinite(thing):
        return str(thing)
    if isinstance(thing, PurePath):
        return thing.name
    if isinstance(thing, (list, tuple)):
        return [plain(each) for each in thing]
    if isinstance(thing, dict):
        return {str(key): plain(each) for key, each in thing.items()}
    if isinstance(thing, (ow.Instance, BaseException)) or dataclasses.is_dataclass(thing):
        values = {name: getattr(thing, name) for name in attributes(thing)}
        values = {name: value for name, value in values.items() if not callable(value)}
        if isinstance(thing, (ow.Criterion, BaseException)):
            values["str"] = str(thing)
        return plain(values | {"class": type(thing).__name__})
    return thing


def losses(then, now, place="", tolerance=0.0):
    """Where `now` lacks or contradicts something in `then`. A mapping may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        found = [f"{place}/{key} is gone" for key in then if key not in now]
        shared = [key for key in then if key in now]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        found, shared = [], range(len(then))
    else:
        if {type(then), type(now)} <= {int, float}:
            same = math.isclose(then, now, rel_tol=tolerance)
        else:
            same = type(then) is type(now) and then == now
        return [] if same else [f"{place} was {then!r}, and is {now!r}"]
    for key in shared:
        found += losses(then[key], now[key], f"{place}/{key}", tolerance)
    return found
