"""The one error for bad input, and the checks on scalars that every door shares."""

import math
from datetime import timedelta
from numbers import Integral, Real

import numpy as np

# These pass for whole numbers, a time span as a count of whatever unit it happens to have.
NOT_NUMBERS = (bool, np.timedelta64)


class InputError(ValueError):
    """The input is wrong. The message names the place and the cause."""


def whole_number(name: str, value: object, least: int) -> int:
    """Return `value` as an int of at least `least`, or raise `InputError`."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, NOT_NUMBERS) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def real_number(name: str, value: object, least: float = 0.0, most: float = math.inf) -> float:
    """Return `value` as a float from `least` to `most`, or raise `InputError`."""
    if type(value) is float and least <= value <= most:
        return value
    if (
        isinstance(value, NOT_NUMBERS)
        or not isinstance(value, Real)
        or not least <= float(value) <= most
    ):
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a number {span}, not {value!r}")
    return float(value)


def seconds(name: str, value: object) -> float:
    """Return a number of seconds or a time span as seconds, or raise `InputError`."""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        unit, _ = np.datetime_data(value.dtype)
        if unit not in ("Y", "M", "generic"):  # these have no fixed length
            value = float(value / np.timedelta64(1, "s"))
    return real_number(name, value)
