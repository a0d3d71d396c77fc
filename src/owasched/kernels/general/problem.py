"""An instance as the searches read it: in blocks of `WIDTH` scenarios."""

from typing import NamedTuple

from owasched.kernels.general.lanes import WIDTH, Lanes, larger, load
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats

# Where a job's times, due dates, weights and releases begin in its row of a block.
P, D, W, R = range(0, 4 * WIDTH, WIDTH)

BITS = 62  # the jobs in one word of a set, so that a word is never negative


class Problem(NamedTuple):
    """A cost, and ``jobs[block, job, field + lane]`` for scenario ``WIDTH * block + lane``.

    Copies of the last scenario fill the last block. Due dates already allow for rounding.
    """

    kind: int
    summed: bool
    jobs: Floats


@inline_kernel
def finish_after(problem: Problem, b: int, j: int, free: Lanes) -> Lanes:
    """When job `j` ends in block `b`, if it is next and the machine is `free` then."""
    return larger(free, load(problem.jobs, (b, j, R))) + load(problem.jobs, (b, j, P))


@inline_kernel
def cost_at(problem: Problem, b: int, j: int, finish: Lanes) -> Lanes:
    """What job `j` costs in block `b` if it ends at `finish`."""
    tardiness = larger(finish - load(problem.jobs, (b, j, D)), 0.0)
    return job_cost(problem.kind, tardiness, load(problem.jobs, (b, j, W)))
