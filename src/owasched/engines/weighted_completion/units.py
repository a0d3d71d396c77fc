"""The grids on which data lie. Values then lie on one too, and bounds can be rounded up to it."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.model.arrays import Floats

EPSILON = float(np.finfo(float).eps)


def binary_unit(values: Floats) -> float:
    """The greatest common divisor of numbers below 2, if they have few binary digits."""
    scaled = np.ldexp(values, 30)
    whole = scaled.astype(np.int64)
    return math.ldexp(float(np.gcd.reduce(whole)), -30) if (whole == scaled).all() else 0.0


def common_unit(values: Floats) -> float:
    """A common divisor of whole numbers, thousandths, or multiples of the least. Otherwise 0."""
    largest = float(values.max())

    def steps() -> Iterator[float]:
        yield from (1.0, 0.001)
        yield float(values.min(where=values > 0, initial=largest))

    for step in steps():
        if largest > step * 2.0**50:
            continue
        unit = 0
        for row in values if values.size > 100_000 else (values.ravel(),):
            whole = np.rint(row / step)
            if (np.abs(whole * step - row) > 2 * EPSILON * row).any():
                break
            if unit != 1:
                unit = math.gcd(unit, int(np.gcd.reduce(whole.astype(np.int64))))
        else:
            return unit * step
    return 0.0
