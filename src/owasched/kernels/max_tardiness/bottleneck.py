"""A guess at the bottleneck of min-max. It only steers the search, which proves its own answer."""

from owasched.kernels.max_tardiness.costs import TOTAL, copy_load, unload
from owasched.kernels.max_tardiness.jobs import TIME, Jobs, cost
from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats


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
