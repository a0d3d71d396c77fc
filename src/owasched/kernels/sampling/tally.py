"""Histograms of when jobs start and finish, and counts of late jobs, filled a chunk at a time.

A job's histogram has a bin for its centre, which is near its median time. On each side the bins
widen in proportion to their distance from the centre. So one pass over the scenarios gives every
quantile to the same relative accuracy, however long the tail turns out to be.
"""

from typing import Any

import numpy as np

from owasched.kernels.general.scoring import is_late
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

COUNT, LOW, HIGH = range(3)  # what a bin holds: how many times, the least and the greatest

_MANTISSA_BITS = 52
_BITS_OF_ONE = 1023 << _MANTISSA_BITS


@inline_kernel
def bin_of(distance: float, bits: int, centre_bin: int) -> int:
    """The bin of a signed distance from the centre. Only a distance of 0 goes in `centre_bin`.

    Each doubling of 1 + |distance| is split into 2^`bits` bins. The exponent of a float and the
    leading `bits` of its mantissa count exactly those bins, so no logarithm is needed.
    """
    pattern: Any = np.float64(1.0 + abs(distance)).view(np.int64)
    steps = min(1 + ((pattern - _BITS_OF_ONE) >> (_MANTISSA_BITS - bits)), centre_bin)
    return centre_bin + steps * (int(distance > 0) - int(distance < 0))


@kernel
def tally(
    p: Floats,
    d: Floats,
    r: Floats,
    setup: Floats,
    order: Ints,
    of_starts: bool,
    centre: Floats,
    scale: Floats,
    bits: int,
    bins: Floats,
    late: Ints,
    start: Floats,
    finish: Floats,
    chosen_bin: Ints,
) -> None:
    """Add K×n scenarios to each job's histogram in `bins` (n×B×3) and its count in `late`. O(Kn).

    The histograms count finish times, or start times if `of_starts`. Job j's distances are measured
    from `centre[j]` in units of `scale[j]`. `setup[j]` is the setup before it in this order. Where
    `d` or `r` has one row, that holds in all scenarios. The last three arguments are scratch of
    length K, and `finish` must hold zeros.

    Going job by job keeps one job's bins in the processor's cache.
    """
    k, n = p.shape
    counted = start if of_starts else finish
    for j in order:
        missed, own_setup = 0, setup[j]
        for i in range(k):
            start[i] = max(finish[i] + own_setup, r[np.uint64(min(i, len(r) - 1)), j])
            finish[i] = start[i] + p[i, j]
            missed += is_late(finish[i], d[np.uint64(min(i, len(d) - 1)), j], n)
        late[j] += missed
        histogram, own_centre, per_unit = bins[j], centre[j], 1 / scale[j]
        for i in range(k):
            chosen_bin[i] = bin_of((counted[i] - own_centre) * per_unit, bits, len(histogram) // 2)
        for i in range(k):
            into = np.uint64(chosen_bin[i])
            histogram[into, COUNT] += 1
            histogram[into, LOW] = min(histogram[into, LOW], counted[i])
            histogram[into, HIGH] = max(histogram[into, HIGH], counted[i])
