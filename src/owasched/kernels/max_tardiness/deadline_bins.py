"""The optimum of one scenario with no arcs, in a few passes over the jobs and with no sort.

At the threshold t, job j has the deadline d_j + t/w_j. Jobs are put in bins of equal width by it.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.max_tardiness.costs import larger, row_grids, split
from owasched.kernels.max_tardiness.lower_bounds import UNKNOWN
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

PRECISION = 2.0**-12

_COARSE, _FINE, _LOAD = range(3)
_MOST_HALVINGS = 32
_MOST_LOOKS = 32  # for each job, after which a search that sorts is faster


class DeadlineBins(NamedTuple):
    loads: Floats  # 3×bins
    of_job: Ints


def new_bins(count: int, n: int) -> DeadlineBins:
    return DeadlineBins(np.empty((3, count)), np.empty(n, np.int64))


@inline_kernel
def _assign(p: Floats, d: Floats, w: Floats, t: float, scale: float, bins: DeadlineBins) -> None:
    """Find each job's bin, and empty the bins. A NaN, from no weight or no time, goes last."""
    last, of_job = bins.loads.shape[1] - 1, bins.of_job
    for j in range(len(p)):
        at = (d[j] + t / w[j]) * scale
        of_job[j] = np.int32(larger(0.0, at if at < last else last))
    for b in range(last + 1):
        bins.loads[_COARSE, b] = bins.loads[_FINE, b] = 0.0


@kernel
def guess_optimum(p: Floats, d: Floats, w: Floats, bins: DeadlineBins) -> float:
    """Bisect for a threshold just below the optimum. Rounding aside, it is a lower bound.

    A threshold is too low if more work is due by the end of some bin than fits before then.
    """
    total, low, high = p.sum(), 0.0, 0.0
    for j in range(len(p)):
        high = larger(high, w[j] * (total - d[j]))
    due = bins.loads[_COARSE]
    scale = (len(due) - 1) / total
    for _ in range(_MOST_HALVINGS):
        if high - low <= PRECISION * high:
            break
        t = (low + high) / 2
        _assign(p, d, w, t, scale, bins)
        for j in range(len(p)):
            due[np.uint64(bins.of_job[j])] += p[j]
        work, late = 0.0, False
        for b in range(len(due) - 1):
            work += due[b]
            late |= work * scale > b + 1
        low, high = (t, high) if late else (low, t)
    return low


@kernel
def optimum_from(p: Floats, d: Floats, w: Floats, t: float, bins: DeadlineBins) -> float:
    """The exact optimum, given a guess `t` just below it, or UNKNOWN.

    The bins in turn are a schedule in which most jobs cost at most t. The bins after the last
    that holds another job can go last. And once the load is down to a `base` at which those other
    jobs meet t too, all the rest fit. Algorithm 1 runs between the two, on the jobs that the
    schedule's value lets come last there.
    """
    loads, of_job = bins.loads, bins.of_job
    grids = row_grids(p)
    _assign(p, d, w, t, (loads.shape[1] - 1) / p.sum(), bins)
    for j in range(len(p)):
        coarse, fine = split(p[j], *grids)
        loads[_COARSE, of_job[j]] += coarse
        loads[_FINE, of_job[j]] += fine
    coarse, fine = 0.0, 0.0
    for b in range(loads.shape[1]):
        coarse = loads[_COARSE, b] = coarse + loads[_COARSE, b]
        fine = loads[_FINE, b] = fine + loads[_FINE, b]
        loads[_LOAD, b] = coarse + fine

    below, last, value = loads.shape[1] - 1, -1, t
    for j in range(len(p)):
        cost = w[j] * (loads[_LOAD, of_job[j]] - d[j])
        if cost > t:
            last, value = max(last, of_job[j]), max(value, cost)
            while below >= 0 and w[j] * (loads[_LOAD, below] - d[j]) > t:
                below -= 1
    if last < 0:
        return UNKNOWN if t else 0.0
    base, pending, m = loads[_LOAD, below] if below >= 0 else -np.inf, of_job, 0
    for j in range(len(p)):
        wanted = of_job[j] <= last and not w[j] * (base - d[j]) > value
        pending[m] = j
        m += wanted

    coarse, fine, proved, looks = loads[_COARSE, last], loads[_FINE, last], not t, 0
    while m and coarse + fine > base:
        looks += m
        if looks > _MOST_LOOKS * len(p):
            return UNKNOWN
        kept, least = 0, np.inf
        for j in pending[:m]:
            cost = w[j] * (coarse + fine - d[j])
            if cost > t:
                pending[kept], kept, least = j, kept + 1, min(least, cost)
            else:
                own_coarse, own_fine = split(p[j], *grids)
                coarse, fine = coarse - own_coarse, fine - own_fine
        if kept == m:  # one of these ends after all the others
            t, proved = least, True
        m = kept
    return t if proved else UNKNOWN


@kernel
def bin_scenarios(
    p: Floats, d: Floats, w: Floats, bins: DeadlineBins, optima: Floats, flag: Ints
) -> None:
    """Fill `optima` from K×n data, with UNKNOWN where the guess fails."""
    for i in range(len(optima)):
        if stopped(flag):
            return
        optima[i] = optimum_from(p[i], d[i], w[i], guess_optimum(p[i], d[i], w[i], bins), bins)
