"""The two loops of `engines.general.labels`. Tables are n×K, and weights include probabilities."""

from owasched.kernels.general.primitives import lowest_bit
from owasched.kernels.support.jit import stopped, summing_kernel
from owasched.model.arrays import Floats, Ints


@summing_kernel
def bound_the_rest(
    p: Floats,
    d: Floats,
    w: Floats,
    r: Floats,
    falling_r: Floats,
    before: Ints,
    cutoff: float,
    makespans: Floats,
    rest: Floats,
    flag: Ints,
) -> None:
    """For each set of jobs that runs first, bound the total weighted tardiness of all the others.

    The bound is a shortest path over sets, on which each set ends at its least makespan. It goes to
    ``rest[set]``, and is at most `cutoff`. ``before[j]`` is the set of j's predecessors.

    `falling_r` is at most `r`, and never rises from one job to the next. Under those releases, the
    makespan of a set is least when its jobs run from the highest bit to the lowest. Row x of the
    scratch `makespans`, which starts as zeros, has that time for the members from bit x up.
    """
    k = p.shape[1]
    full, timed = len(rest) - 1, 0
    rest[full] = 0.0
    for first in range(full - 1, -1, -1):
        least, others = cutoff, full ^ first
        while others:
            j = lowest_bit(others)
            others &= others - 1
            cost = rest[first | 1 << j]
            if cost >= least or before[j] & ~first:
                continue
            if timed != first:
                if stopped(flag):
                    return
                highest = 0
                while (timed ^ first) >> (highest + 1):
                    highest += 1
                for x in range(highest, -1, -1):
                    member = first >> x & 1
                    for i in range(k):
                        free, release = makespans[x + 1, i], falling_r[x, i]
                        end = (free if free > release else release) + p[x, i]
                        makespans[x, i] = end if member else free
                timed = first
            for i in range(k):
                free, release = makespans[0, i], r[j, i]
                late = (free if free > release else release) + p[j, i] - d[j, i]
                cost += w[j, i] * (late if late > 0.0 else 0.0)
            least = cost if cost < least else least
        rest[first] = least


@summing_kernel
def drop_dominated(
    w: Floats, sets: Ints, costs: Floats, ends: Floats, waiting: Floats, kept: Ints, flag: Ints
) -> int:
    """List in `kept` the labels that no kept one dominates, and count them.

    The labels are sorted by set, and then by cost. A later start delays each job that remains by no
    more than that. So a label dominates another of its set if it costs no more even after all those
    jobs pay for the scenarios in which it ends later. `waiting` is scratch for their weights.
    """
    n, k = w.shape
    count = first = 0
    for label in range(len(sets)):
        if stopped(flag):
            break
        if label == 0 or sets[label] != sets[label - 1]:
            first = count
            for i in range(k):
                waiting[i] = 0.0
            for j in range(n):
                for i in range(0 if sets[label] >> j & 1 else k):
                    waiting[i] += w[j, i]
        dominated = False
        for at in range(first, count):
            other, cost = kept[at], costs[kept[at]]
            for i in range(k):
                later = ends[other, i] - ends[label, i]
                cost += waiting[i] * (later if later > 0.0 else 0.0)
            if cost <= costs[label]:
                dominated = True
                break
        if not dominated:
            kept[count] = label
            count += 1
    return count
