"""A first lower bound on each scenario's own optimum, from the job that must come last."""

import math

from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import D, P, PackedProblem, R, W
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def last_job_floors(
    problem: PackedProblem,
    by_release: Ints,
    makespans: Floats,
    growth: float,
    jobs: Ints,
    floors: Floats,
    flag: Ints,
) -> None:
    """Raise `floors` to a lower bound in each scenario. `jobs` is scratch.

    No job ends before its release plus its time. And in any set of jobs, one ends no sooner than
    the least makespan of the set. Running them by release gives that makespan: `by_release` has
    this order for each scenario, or one for all. `makespans` are known bounds on that of all jobs.

    A sum is at least what the jobs cost at their earliest, plus the least that one loses by
    being last. A maximum is at least the cheapest last job of *every* set. So the jobs that cost
    at most `growth` times the bound are dropped, and the remaining set is bounded in turn. With a
    growth of 1 that is Lawler's rule. It takes O(n) for each set.
    """
    compact()
    for i in range(len(floors)):
        data, lane, count = problem.jobs[i // WIDTH], i % WIDTH, len(jobs)
        for at in range(count):
            jobs[at] = by_release[min(i, len(by_release) - 1), at]
        bound = 0.0
        while count and not stopped(flag):
            end = -math.inf
            for at in range(count):
                end = max(end, data[jobs[at], R + lane]) + data[jobs[at], P + lane]
            if count == len(jobs):
                end = max(end, makespans[i])
            alone, least, kept = 0.0, math.inf, 0
            for at in range(count):
                j = jobs[at]
                d, w = data[j, D + lane], data[j, W + lane]
                soonest = data[j, R + lane] + data[j, P + lane]
                early = job_cost(problem.kind, max(soonest - d, 0.0), w)
                late = job_cost(problem.kind, max(end - d, 0.0), w)
                alone = alone + early if problem.summed else max(alone, early)
                least = min(least, late - early if problem.summed else late)
                if not problem.summed and late > growth * bound:
                    jobs[kept] = j
                    kept += 1
            bound = alone + least if problem.summed else max(bound, max(alone, least))
            count = kept
        floors[i] = max(floors[i], bound)
