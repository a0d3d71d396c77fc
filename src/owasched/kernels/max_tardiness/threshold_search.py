"""Min-max in near-linear time: a search on one threshold, by probes."""

import math

import numpy as np

from owasched.kernels.max_tardiness.costs import TOTAL, copy_load, unload
from owasched.kernels.max_tardiness.layouts import TIME, ByJob, cost
from owasched.kernels.max_tardiness.probe import ProbeState, least_price, probe, reset
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints

STRIDE = 1 / 64  # the first relative step up from a guess that is only a lower bound
_LEAST_STRIDE = 1e-3


@kernel
def search_threshold(
    jobs: ByJob,
    state: ProbeState,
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

    Probes start at `guess`, and take growing steps from the relative `stride` on until one has
    failed and one has succeeded. Then they bisect.
    """
    reset(jobs, state)
    m, high = len(order), np.inf
    failed, successes = False, 0
    level = guess
    while True:
        level = max(min(level, cutoff), low)
        for i in range(len(t)):
            t[i] = min(caps[i], level) if minimised[i] else caps[i]
        left = probe(jobs, state, m, t, flag)
        if left == 0:
            high, successes = low, successes + 1
            for i in range(len(t)):
                high = max(high, state.paid[i] * minimised[i])
            for position in range(len(order)):
                order[position] = jobs.original[state.order[position]]
        elif stopped(flag):
            return low, high
        else:
            m, failed, successes = left, True, 0
            low = least_price(jobs, state, m, caps, minimised)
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


@kernel
def bottleneck_window(jobs: ByJob, half: int, load: Floats) -> int:
    """Take the jobs in their stored order, last first, and find the one that costs most.

    Return the job `half` places before it, with the load at that job in `load`. This is a guess at
    the bottleneck. It only steers the search, which proves its own answer.
    """
    copy_load(jobs.full, load)
    peak, most = 0, 0.0
    for j in range(len(jobs.data)):
        for i in range(load.shape[1]):
            if cost(jobs, load[TOTAL], i, j) > most:
                peak, most = j, cost(jobs, load[TOTAL], i, j)
            load[TOTAL, i] -= jobs.data[j, TIME, i]
    copy_load(jobs.full, load)
    for j in range(peak - half):
        unload(load, jobs.data[j, TIME])
    return max(peak - half, 0)
