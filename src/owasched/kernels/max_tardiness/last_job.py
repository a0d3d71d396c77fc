"""The quickest bound: of any set of jobs, one ends after all the others."""

import numpy as np

from owasched.kernels.max_tardiness.costs import larger, row_grids, split
from owasched.kernels.max_tardiness.problem import Problem
from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints


@kernel
def last_job_costs(
    problem: Problem, jobs: Ints, total: Floats, floor: Floats, worst: Floats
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
