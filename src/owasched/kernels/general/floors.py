"""A first bound on each scenario's own optimum, from the job that must come last."""

import math

from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import D, P, Problem, R, W
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def last_job_floors(
    problem: Problem, by_release: Ints, stride: float, jobs: Ints, floors: Floats, flag: Ints
) -> None:
    """Raise `floors` to a bound in each scenario. `jobs` is scratch.

    No job ends before its release plus its time. Of any set, some job ends no sooner than the
    set's least makespan, which the order of releases gives: a row of `by_release`, or its only one.
    A sum counts both. A maximum is at least the least cost of such a last job for *every* set, so
    the jobs that cost at most `stride` times the bound are dropped, and the rest is asked again.
    With a stride of 1 that is Lawler's rule. O(n) for each set.
    """
    compact()
    for i in range(len(floors)):
        data, lane, count = problem.jobs[i // WIDTH], i % WIDTH, len(jobs)
        for at in range(count):
            jobs[at] = by_release[min(i, len(by_release) - 1), at]
        bound = 0.0
        while count and not stopped(flag):
            end = 0.0
            for at in range(count):
                end = max(end, data[jobs[at], R + lane]) + data[jobs[at], P + lane]
            alone, least, kept = 0.0, math.inf, 0
            for at in range(count):
                j = jobs[at]
                d, w = data[j, D + lane], data[j, W + lane]
                soonest = data[j, R + lane] + data[j, P + lane]
                early = job_cost(problem.kind, max(soonest - d, 0.0), w)
                late = job_cost(problem.kind, max(end - d, 0.0), w)
                alone = alone + early if problem.summed else max(alone, early)
                least = min(least, late - early if problem.summed else late)
                if not problem.summed and late > stride * bound:
                    jobs[kept] = j
                    kept += 1
            bound = alone + least if problem.summed else max(bound, max(alone, least))
            count = kept
        floors[i] = max(floors[i], bound)
