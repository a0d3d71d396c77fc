"""Work on a K×n table of times or weights that needs no copy of it."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.tolerances import EPSILON, MIXED_ROWS
from owasched.kernels.weighted_completion.orders import blend
from owasched.model.arrays import Floats

_BATCH = 2**15  # numbers at a time, so that temporaries stay in the cache
_LARGEST_MULTIPLE = 2.0**50  # beyond this, any number is within rounding of a multiple


def batches(k: int, n: int) -> Iterator[slice]:
    """The rows of a K×n table, a cacheful at a time."""
    rows = max(1, _BATCH // n)
    return (slice(first, min(first + rows, k)) for first in range(0, k, rows))


def mix(weights: Floats, values: Floats) -> Floats:
    """``weights @ values``, summed in two stages so that little rounding builds up."""
    sums = np.empty((-(-len(values) // MIXED_ROWS), values.shape[1]))
    for at, out in enumerate(sums):
        rows = slice(at * MIXED_ROWS, (at + 1) * MIXED_ROWS)
        blend(weights[rows], values[rows], out)
    return sums[0] if len(sums) == 1 else sums.sum(axis=0)


def is_certain(values: Floats) -> bool:
    """Whether the table is the same in every scenario."""
    return all((values[rows] == values[0]).all() for rows in batches(*values.shape))


def is_whole(values: Floats) -> bool:
    return all((values[rows] == np.rint(values[rows])).all() for rows in batches(*values.shape))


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
        if largest > step * _LARGEST_MULTIPLE:
            continue
        unit = 0
        for rows in batches(*values.shape):
            batch = values[rows].ravel()
            whole = np.rint(batch if step == 1 else batch / step)
            exact = step == 1 and (whole == batch).all()
            if not exact and (np.abs(whole * step - batch) > 2 * EPSILON * batch).any():
                break
            if unit != 1:
                unit = math.gcd(unit, int(np.gcd.reduce(whole.astype(np.int64))))
        else:
            return unit * step
    return 0.0
