"""Quick tests of whether the criterion of K costs has reached a cutoff.

The criterion itself needs a sort, which would take most of a search's time. These need none.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inline_kernel, inner_kernel, kernel
from owasched.model.arrays import Floats, Ints

BELOW, TOO_CLOSE, AT_CUTOFF = range(3)

# A histogram counts probability in whole numbers, which add up exactly and fast. It reads the
# criterion's weight from a table that has an entry for each step of the probability.
MASS_STEPS, STEP_BITS = 2**14, 40


@inner_kernel
def mass_from(mass: Floats, f: Floats, level: float) -> float:
    """The probability of a cost of `level` or more. It shows whether a quantile has got there."""
    total = 0.0
    for i in range(len(f)):
        total += mass[i] * (f[i] >= level)
    return total


class Histogram(NamedTuple):
    """Bins of equal width over `span` from `low`, which no cost is below. The last has no end."""

    low: float
    span: float
    coarse: int  # the number of bins that is tried first, or 0 if no histogram is used
    weight: Floats  # at m, no more than the criterion's weight on the worst m steps
    mass: Ints  # of each scenario, rounded down. A step is 1 << STEP_BITS.
    bins: Ints  # the mass in each of the finest bins, and 0 between calls
    place: Ints  # scratch: each scenario's bin


@kernel
def binned_value(histogram: Histogram, count: int, f: Floats) -> float:
    """A lower bound on the criterion of `f` from `count` bins, in O(K + count).

    Round each cost down to the edge of its bin. That cannot raise the criterion, which is then the
    lowest edge, plus for each further edge the width times the weight of the costs that reach it.
    """
    low, span, _, weight, mass, bins, place = histogram
    scale, last = count / span, count - 1.0
    for i in range(len(f)):
        place[i] = np.int32(min((f[i] - low) * scale, last))
    for i in range(len(f)):
        bins[np.uint32(place[i])] += mass[i]
    reached, widths = 0, 0.0
    for b in range(count - 1, 0, -1):
        reached += bins[np.uint32(b)]
        bins[np.uint32(b)] = 0
        widths += weight[np.uint32(reached >> STEP_BITS)]
    bins[0] = 0
    return low + widths / scale


@inline_kernel
def compare_by_histogram(histogram: Histogram, f: Floats, cutoff: float) -> int:
    """Whether the criterion of `f` is AT_CUTOFF, likely BELOW it, or TOO_CLOSE to tell."""
    count = histogram.coarse
    while True:
        bound = binned_value(histogram, count, f)
        if bound >= cutoff:
            return AT_CUTOFF
        if bound + histogram.span / count < cutoff:
            return BELOW
        if count == len(histogram.bins):
            return TOO_CLOSE
        count = len(histogram.bins)
