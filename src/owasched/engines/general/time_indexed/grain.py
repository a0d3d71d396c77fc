"""The largest number of which all given values are whole multiples."""

from fractions import Fraction

import numpy as np

from owasched.model.arrays import Floats

_MOST_PARTS = 10**6  # into which the smallest value may be divided
_SAMPLE = 2000  # values to try first, because most data has no grain


def common_grain(values: Floats, tolerance: float) -> float | None:
    """The grain of non-negative `values`, up to a relative `tolerance`, if not too fine."""
    values = values[values > 0]
    if not len(values):
        return None
    smallest, parts = float(values.min()), 1
    if values.max() > smallest * 2.0**53:
        return None
    for tried in (values[:: len(values) // _SAMPLE + 1], values):
        while smallest / parts >= np.finfo(float).tiny:
            multiples = tried / (smallest / parts)
            off = np.abs(multiples - np.rint(multiples)) > tolerance * multiples
            if not off.any():
                break
            finer = Fraction(multiples[off].min()).limit_denominator(_MOST_PARTS // parts)
            if finer.denominator == 1:
                return None
            parts *= finer.denominator
        else:
            return None
    return smallest / parts
