"""An instance as the searches read it: in blocks of `WIDTH` scenarios."""

from typing import Any, NamedTuple

from owasched.kernels.general.lanes import WIDTH, Lanes, larger, load
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats, Ints

# Where a job's times, due dates, weights and releases begin in its row of a block.
P, D, W, R = range(0, 4 * WIDTH, WIDTH)

BITS = 62  # the jobs in one word of a set, so that a word is never negative


class PackedSetups(NamedTuple):
    """The four fields of `model.setups.Setups`, and what the searches derive from them.

    Attributes
    ----------
    relaxed
        The jobs of an instance without setups in which no order costs more. Each job's time has
        grown by its *least setup*, the shortest from any other job, and its release has moved
        back by as much. Such a release can be negative, for a job that has less to do if first.
    least, entry
        For each family, the least setup, and how much longer it takes to come from another family.
    spare_time
        A bound on how much later any job ends under an order than it does in `relaxed`.
    from_back
        Whether the tree builds orders from the back, as in `tree.setup_back`.
    typical
        The mean setup between two different families. It only steers the searches.
    """

    family: Ints
    table: Floats
    change: float
    first: Floats
    relaxed: Floats
    least: Floats
    entry: Floats
    spare_time: float
    from_back: bool
    typical: float


class PackedProblem(NamedTuple):
    """A cost, and ``jobs[block, job, field + lane]`` for scenario ``WIDTH * block + lane``.

    Copies of the last scenario fill the last block. Due dates already allow for rounding.
    `setups` is a `PackedSetups`, or None.
    """

    kind: int
    summed: bool
    jobs: Floats
    setups: Any


@inline_kernel
def finish_after(problem: PackedProblem, b: int, j: int, ready: Lanes) -> Lanes:
    """When job `j` ends in block `b`, if the machine is free and set up for it at `ready`."""
    return larger(ready, load(problem.jobs, (b, j, R))) + load(problem.jobs, (b, j, P))


@inline_kernel
def cost_at(problem: PackedProblem, b: int, j: int, finish: Lanes) -> Lanes:
    """What job `j` costs in block `b` if it ends at `finish`."""
    tardiness = larger(finish - load(problem.jobs, (b, j, D)), 0.0)
    return job_cost(problem.kind, tardiness, load(problem.jobs, (b, j, W)))
