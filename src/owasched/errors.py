"""The one error for bad input, and the checks on scalars that every door shares."""

import math
from numbers import Integral, Real


class InputError(ValueError):
    """The input is wrong. The message names the place and the cause."""


def whole_number(name: str, value: object, least: int) -> int:
    """Return `value` as an int of at least `least`, or raise `InputError`."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def real_number(name: str, value: object, least: float = 0.0, most: float = math.inf) -> float:
    """Return `value` as a float from `least` to `most`, or raise `InputError`."""
    if type(value) is float and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a number {span}, not {value!r}")
    return float(value)
