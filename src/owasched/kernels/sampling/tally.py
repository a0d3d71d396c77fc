"""Histograms of finish times and counts of late jobs, filled a chunk of scenarios at a time."""

from typing import Any

import numpy as np

from owasched.kernels.general.scoring import is_late
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

COUNT, LOW, HIGH = range(3)  # what a bin holds: how many times, the least and the greatest

_MANTISSA_BITS = 52
_BITS_OF_ONE = 1023 << _MANTISSA_BITS


@inline_kernel
def bin_of(offset: float, bits: int, middle: int) -> int:
    """The bin of a signed distance from the centre, which has the bin `middle` to itself.

    Each doubling of 1 + |offset| has 2^`bits` bins, so one pass serves any tail. The leading bits
    of a float are that logarithm already.
    """
    pattern: Any = np.float64(1.0 + abs(offset)).view(np.int64)
    steps = min(1 + ((pattern - _BITS_OF_ONE) >> (_MANTISSA_BITS - bits)), middle)
    return middle + steps * (int(offset > 0) - int(offset < 0))


@kernel
def tally(
    p: Floats,
    d: Floats,
    r: Floats,
    order: Ints,
    centre: Floats,
    scale: Floats,
    bits: int,
    bins: Floats,
    late: Ints,
    t: Floats,
    at: Ints,
) -> None:
    """Add the K×n scenarios to each job's `bins` (n×B×3) and to its count in `late`. O(Kn).

    One row of `d` or `r` holds in all scenarios. `t` is K zeros, and `at` scratch of that length.
    Going job by job keeps a job's bins in the cache.
    """
    k, n = p.shape
    for j in order:
        missed = 0
        for i in range(k):
            t[i] = max(t[i], r[np.uint64(min(i, len(r) - 1)), j]) + p[i, j]
            missed += is_late(t[i], d[np.uint64(min(i, len(d) - 1)), j], n)
        late[j] += missed
        own, middle, per_unit = bins[j], centre[j], 1 / scale[j]
        for i in range(k):
            at[i] = bin_of((t[i] - middle) * per_unit, bits, len(own) // 2)
        for i in range(k):
            into = np.uint64(at[i])
            own[into, COUNT] += 1
            own[into, LOW] = min(own[into, LOW], t[i])
            own[into, HIGH] = max(own[into, HIGH], t[i])
