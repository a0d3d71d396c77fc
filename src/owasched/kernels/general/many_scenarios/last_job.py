"""What a job costs when it is the last of a set that starts at time 0 and never waits."""

from owasched.kernels.general.primitives import lowest_bit
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.support.jit import stopped, summing_kernel
from owasched.model.arrays import Floats, Ints


@summing_kernel
def last_job_costs(
    kind: int,
    p: Floats,
    d: Floats,
    w: Floats,
    sets: Ints,
    jobs: Ints,
    load: Floats,
    costs: Floats,
    flag: Ints,
) -> None:
    """Put in ``costs[a]`` what ``jobs[a]`` costs as the last of ``sets[a]``, a word of bits.

    `p`, `d` and `w` are n×K. `costs` has a column for each scenario, or one for their sum. The
    scratch `load` keeps the total times of a set, so equal sets should be neighbours.
    """
    k = p.shape[1]
    for a in range(len(sets)):
        if a == 0 or sets[a] != sets[a - 1]:
            if stopped(flag):
                return
            for i in range(k):
                load[i] = 0.0
            members = sets[a]
            while members:
                j = lowest_bit(members)
                members &= members - 1
                for i in range(k):
                    load[i] += p[j, i]
        j, total = jobs[a], 0.0
        if costs.shape[1] == k:
            for i in range(k):
                late = load[i] - d[j, i]
                costs[a, i] = job_cost(kind, late if late > 0.0 else 0.0, w[j, i])
        else:
            for i in range(k):
                late = load[i] - d[j, i]
                total += job_cost(kind, late if late > 0.0 else 0.0, w[j, i])
            costs[a, 0] = total
