"""The K costs of an order that differs from the current one in a range of positions.

Where the largest job's cost counts, most moves would change nothing. So a q-norm of the jobs'
costs stands in for their maximum. It is a root of a sum, and a move changes only its own terms.
A cost that jumps has plateaus too. It is made to rise along a ramp that ends at the due date.
"""

import math
from typing import NamedTuple

from owasched.kernels.general.lanes import (
    WIDTH,
    exceeds,
    larger,
    load,
    repeated,
    smaller,
    square_root,
    store,
    total,
)
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import D, Problem, cost_at, finish_after
from owasched.kernels.general.tolerances import RESIDUE, SAME_TIME
from owasched.kernels.support.jit import kernel, strict_inner_kernel
from owasched.model.arrays import Floats, Ints

END, TERM = 0, WIDTH  # where a job's finish and its term of the sum begin in a slot
# The rows of `vectors`: the sum of the terms, the costs less OFFSET and those of the trial order,
# the unit of the terms, the criterion's weights, and the sum of those over all orders visited.
SUM, VALUES, TRIAL_VALUES, OFFSET, SCALE, WEIGHTS, VISITS = range(7)
VECTOR_ROWS = 7

_EXPONENT_RANGE = 600  # terms stay within 2^±600, clear of overflow and of slow subnormals
_LEAST_SCALE = 1e-100
# A move is given up after this many blocks, or 4, 16… times as many, if its change so far is
# this many standard errors too high.
_FIRST_LOOK, _STANDARD_ERRORS = 24, 3.0


class Timeline(NamedTuple):
    """The current order's schedule. Slot ``at + 1`` of a block is position `at`, and slot 0 is 0.

    `spare` holds the criterion's weights at the last costs that were ranked. q is 2^`squarings`.
    Blocks are visited in steps of `stride`, so that those seen first are a fair sample.
    """

    slots: Floats
    vectors: Floats
    spare: Floats
    squarings: int
    ramp: float
    stride: int


@kernel
def rescale(problem: Problem, line: Timeline, order: Ints) -> None:
    """Take each scenario's largest job cost as the unit of its terms."""
    compact()
    for b in range(len(problem.jobs)):
        time, worst = repeated(0.0), repeated(_LEAST_SCALE)
        for at in range(len(order)):
            time = finish_after(problem, b, order[at], time)
            worst = larger(worst, cost_at(problem, b, order[at], time))
        store(line.vectors, (SCALE, WIDTH * b), worst)
    # A scenario with no cost now must still tell a small one from a large one.
    mean = 0.0
    for i in range(line.vectors.shape[1]):
        mean += line.vectors[SCALE, i] / line.vectors.shape[1]
    for i in range(line.vectors.shape[1]):
        line.vectors[SCALE, i] = max(line.vectors[SCALE, i], 0.1 * mean)


@strict_inner_kernel
def replay(
    problem: Problem,
    line: Timeline,
    order: Ints,
    first: int,
    last: int,
    limit: float,
    keep: bool,
    fresh: bool,
) -> tuple[float, int]:
    """Fill the trial values, and return their weighted change and the steps taken.

    It runs from `first` until, at `last` or beyond, the machine is free when it was before. The
    change is ``inf`` if a sample of the scenarios puts it clearly above `limit`. `keep` makes the
    order the current one, and `fresh` disregards the one before.
    """
    compact()
    slots, vectors, blocks = line.slots, line.vectors, len(problem.jobs)
    reach, steepness = 1.0, 1.0 / line.ramp if line.ramp > 0 else 0.0
    if not problem.summed:
        reach = 2.0 ** (_EXPONENT_RANGE / (1 << line.squarings))
    changes, squares = repeated(0.0), repeated(0.0)
    b, look, steps = (first + last) % blocks, _FIRST_LOOK, 0
    for seen in range(1, blocks + 1):
        i = WIDTH * b
        time, added = load(slots, (b, first, END)), repeated(0.0)
        scale = load(vectors, (SCALE, i))
        unit = scale if problem.summed else 1.0 / scale
        for at in range(first, len(order)):
            time = finish_after(problem, b, order[at], time)
            term = cost_at(problem, b, order[at], time + line.ramp)
            if line.ramp > 0:
                risen = (time + line.ramp - load(problem.jobs, (b, order[at], D))) * steepness
                risen = smaller(larger(risen, 0.0), 1.0)
                term = term * risen * risen
            if not problem.summed:
                term = smaller(larger(term * unit, 1.0 / reach), reach)
                for _ in range(line.squarings):
                    term = term * term
            added = added + (term if fresh else term - load(slots, (b, at + 1, TERM)))
            before = load(slots, (b, at + 1, END))
            if keep:
                store(slots, (b, at + 1, END), time)
                store(slots, (b, at + 1, TERM), term)
            steps += 1
            if at >= last and not exceeds(larger(time, before), smaller(time, before) * SAME_TIME):
                break
        terms = added if fresh else added + load(vectors, (SUM, i))
        value = terms
        if not problem.summed:
            terms = value = larger(terms, load(vectors, (SUM, i)) * (0.0 if fresh else RESIDUE))
            for _ in range(line.squarings):
                value = square_root(value)
            value = value * scale
            steps += 2 * line.squarings
        value = value - load(vectors, (OFFSET, i))
        change = (value - load(vectors, (VALUES, i))) * load(vectors, (WEIGHTS, i))
        changes, squares = changes + change, squares + change * change
        store(vectors, (TRIAL_VALUES, i), value)
        if keep:
            store(vectors, (SUM, i), terms)
            store(vectors, (VALUES, i), value)
        if seen == look:
            look *= 4
            error = _STANDARD_ERRORS * math.sqrt(total(squares))
            if total(changes) - error > limit * seen / blocks:
                return math.inf, steps
        b += line.stride
        b -= blocks if b >= blocks else 0
    return total(changes), steps + 2 * blocks
