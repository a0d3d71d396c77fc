"""Work on a K×n table of times or weights that needs no copy of it."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.precision import MIXED_ROWS
from owasched.kernels.weighted_completion.orders import blend
from owasched.model.arrays import Floats

_BATCH = 2**15  # numbers at a time, so that temporaries stay in the cache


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
