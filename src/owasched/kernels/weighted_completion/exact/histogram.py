"""A bound on any criterion from a histogram of the costs, which needs no sort.

Round each cost down to the edge of its bin. That cannot raise the criterion, which is then the
lowest edge, plus for each further edge the bin's width times the weight of the costs that reach it.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints


class Histogram(NamedTuple):
    """Bins of equal `width` from `low`, which no cost is below. The last has no upper end."""

    low: float
    width: float
    weight: Floats  # at m, no more than the criterion's weight on the worst mass m
    mass: Floats  # of each scenario, in the units that index `weight`
    bins: Floats  # the mass in each, and 0 between calls
    place: Ints  # scratch: each scenario's bin


@kernel
def binned_value(histogram: Histogram, f: Floats) -> float:
    """A bound on the criterion of `f`, in O(K + bins)."""
    low, width, weight, mass, bins, place = histogram
    scale, last = 1 / width, len(bins) - 1.0
    for i in range(len(f)):
        place[i] = np.int32(min((f[i] - low) * scale, last))
    for i in range(len(f)):
        bins[np.uint32(place[i])] += mass[i]
    reached, widths = 0.0, 0.0
    for b in range(len(bins) - 1, 0, -1):
        reached += bins[np.uint32(b)]
        bins[np.uint32(b)] = 0.0
        widths += weight[np.uint32(reached)]
    bins[0] = 0.0
    return low + width * widths
