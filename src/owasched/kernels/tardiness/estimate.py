"""Guesses at the min-max value. They only steer the search, which proves its own answer."""

from owasched.arrays import Floats
from owasched.kernels.jit import kernel
from owasched.kernels.tardiness.costs import TOTAL, copy_load, larger, unload
from owasched.kernels.tardiness.jobs import TIME, Jobs, cost

PRECISION = 2.0**-12
_MOST_HALVINGS = 32


@kernel
def single_scenario_guess(p: Floats, d: Floats, w: Floats, offset: float, bins: Floats) -> float:
    """Bisect on t, with a histogram of the deadlines d + t/w in place of a sort.

    Without arcs, t is feasible when the work that is due by any time fits before that time.
    """
    total, low, high = 0.0, 0.0, 0.0
    for j in range(len(p)):
        total += p[j]
    for j in range(len(p)):
        high = larger(high, w[j] * (total - d[j]))
    last = len(bins) - 1
    scale = last / total
    for _ in range(_MOST_HALVINGS):
        if high - low <= PRECISION * high:
            break
        t = (low + high) / 2
        for b in range(len(bins)):
            bins[b] = 0.0
        for j in range(len(p)):
            at = (d[j] + t / w[j]) * scale
            at = at if at < last else last
            bins[int(larger(0.0, at))] += p[j]
        work, late = 0.0, False
        for b in range(last):
            work += bins[b]
            late |= work * scale > b + 1
        low, high = (t, high) if late else (low, t)
    return max(high - offset, 0.0)


@kernel
def bottleneck_window(jobs: Jobs, half: int, load: Floats) -> int:
    """Take the jobs in their stored order, last first, and find the one that costs most.

    Return the job `half` places before it, with the load at that job in `load`.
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
