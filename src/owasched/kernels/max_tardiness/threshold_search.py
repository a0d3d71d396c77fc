"""Min-max in near-linear time: a search on one threshold with the threshold primitive."""

import math

import numpy as np

from owasched.kernels.max_tardiness.jobs import Jobs
from owasched.kernels.max_tardiness.probe import Sweep, least_price, probe, reset
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints

STRIDE = 1 / 64  # the first, from a guess that is only a lower bound
_LEAST_STRIDE = 1e-3


@kernel
def search_threshold(
    jobs: Jobs,
    sweep: Sweep,
    minimised: Floats,
    caps: Floats,
    low: float,
    guess: float,
    stride: float,
    cutoff: float,
    t: Floats,
    order: Ints,
    flag: Ints,
) -> tuple[float, float]:
    """Bracket the least largest cost over the `minimised` scenarios (1 or 0 each) under `caps`.

    A failed probe keeps its progress and lifts the bound `low` above its threshold, to a cost that
    some job has. A successful one lowers the upper bound to the cost of its schedule, which goes
    into `order`. So the two meet exactly, unless `low` passes `cutoff` or `flag` is raised.

    Probes start at `guess` and gallop by the relative `stride` until they have both outcomes.
    """
    reset(jobs, sweep)
    m, high = len(order), np.inf
    failed, successes = False, 0
    level = guess
    while True:
        level = max(min(level, cutoff), low)
        for i in range(len(t)):
            t[i] = min(caps[i], level) if minimised[i] else caps[i]
        left = probe(jobs, sweep, m, t, flag)
        if left == 0:
            high, successes = low, successes + 1
            for i in range(len(t)):
                high = max(high, sweep.paid[i] * minimised[i])
            for position in range(len(order)):
                order[position] = jobs.original[sweep.order[position]]
        elif stopped(flag):
            return low, high
        else:
            m, failed, successes = left, True, 0
            low = least_price(jobs, sweep, m, caps, minimised)
        if low >= high or low > cutoff:
            return low, high

        if high == np.inf:
            level = low * (1 + stride)
        elif not failed:
            level = high / (1 + max(stride, _LEAST_STRIDE))
        elif successes == 3:  # a run of successes suggests that the bound is the optimum
            level = low
        elif high > 4 * low:
            level = math.sqrt(low) * math.sqrt(high)
        else:
            level = low + (high - low) / 2
        if not level < high:
            level = low
        stride = max(4 * stride * max(stride, 1.0), _LEAST_STRIDE)
