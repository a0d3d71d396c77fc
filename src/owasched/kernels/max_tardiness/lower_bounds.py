"""Lower bounds on the cost in each scenario: its own optimum, and a quicker one."""

import numpy as np

from owasched.kernels.max_tardiness.costs import larger, row_grids, split
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints

UNKNOWN = -1.0


@kernel
def sweep_scenarios(
    p: Floats,
    d: Floats,
    w: Floats,
    pred_start: Ints,
    pred: Ints,
    succ_start: Ints,
    most_looks: int,
    lists: Ints,
    optima: Floats,
    flag: Ints,
) -> None:
    """Fill in the `optima` that are UNKNOWN, where that takes at most `most_looks` looks at a job.

    A pass removes every job that can come last at a cost of at most t. If there is none, one of
    these jobs ends after all the others, so t rises to the least of their costs. That takes at
    most n(n + 1) looks, and as a rule a few times n. `lists` is 2×n scratch.
    """
    n, ready, waiting = p.shape[1], lists[0], lists[1]
    for i in range(len(optima)):
        if optima[i] != UNKNOWN or stopped(flag):
            continue
        coarse_grid, fine_grid = row_grids(p[i])
        coarse_sum, fine_sum, m = 0.0, 0.0, 0
        for j in range(n):
            coarse, fine = split(p[i, j], coarse_grid, fine_grid)
            coarse_sum += coarse
            fine_sum += fine
            ready[m], waiting[j] = j, succ_start[j + 1] - succ_start[j]
            m += waiting[j] == 0
        t, looks = 0.0, 0
        while m > 0 and looks <= most_looks:
            at, kept, least = 0, 0, np.inf
            while at < m:
                j = ready[at]
                at += 1
                cost = w[i, j] * ((coarse_sum + fine_sum) - d[i, j])
                if cost > t:
                    ready[kept] = j
                    kept += 1
                    least = cost if cost < least else least
                    continue
                coarse, fine = split(p[i, j], coarse_grid, fine_grid)
                coarse_sum -= coarse
                fine_sum -= fine
                for arc in range(pred_start[j], pred_start[j + 1]):
                    waiting[pred[arc]] -= 1
                    if waiting[pred[arc]] == 0:
                        ready[m] = pred[arc]
                        m += 1
            t = least if kept == m else t
            looks += m
            m = kept
        if m == 0:
            optima[i] = t


@kernel
def last_job_costs(
    problem: ByScenario, jobs: Ints, total: Floats, floor: Floats, worst: Floats
) -> None:
    """Price each of `jobs` as if it ended at their load, which goes into `total`. O(Kn).

    `floor` gets the least cost in each scenario, and `worst` rises to each job's largest.
    """
    for i in range(len(total)):
        p, d, w = problem.p[i], problem.d[i], problem.w[i]
        coarse_grid, fine_grid = row_grids(p)
        coarse_sum, fine_sum, least = 0.0, 0.0, np.inf
        for j in jobs:
            coarse, fine = split(p[j], coarse_grid, fine_grid)
            coarse_sum += coarse
            fine_sum += fine
        end, offset = coarse_sum + fine_sum, problem.offset[i]
        for at, j in enumerate(jobs):
            cost = larger(0.0, w[j] * (end - d[j]) - offset)
            least = cost if cost < least else least
            worst[at] = larger(worst[at], cost)
        total[i], floor[i] = end, least
