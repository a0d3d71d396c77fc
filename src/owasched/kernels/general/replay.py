"""Scoring a move for annealing: the K costs of an order that differs in a range of positions.

The schedule of the current order is kept, so only the jobs that a move shifts in time are run
again. Each scenario's cost is kept as a sum with one *term* for each job, and a move changes only
its own terms. A *block* is `WIDTH` scenarios, which are computed together.

Annealing cannot steer where most moves leave the cost as it is. So two kinds of cost are smoothed:

- Where the largest job cost counts, the q-norm (Σ cost^q)^(1/q) stands in for the maximum. The
  terms are then the q-th powers. q is a power of 2, so powers and roots are repeated squarings
  and square roots.
- A cost that jumps at the due date rises instead along a quadratic ramp that ends there.

The smoothed costs only steer. The run scores each order that it is offered with the true ones.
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
from owasched.kernels.general.problem import D, PackedProblem, W, cost_at, finish_after
from owasched.kernels.general.setups import has_setups, needs_setups, setup_at
from owasched.kernels.support.jit import kernel, strict_inner_kernel
from owasched.model.arrays import Floats, Ints

FINISH, TERM = 0, WIDTH  # where a job's finish times and terms begin in its row of `schedule`

# The rows of `vectors`, each with a number for every scenario.
SUM = 0  # the sum of the current order's terms
VALUES = 1  # its smoothed costs, less OFFSET
TRIAL_VALUES = 2  # the same for the order that was last scored
OFFSET = 3  # what the criterion subtracts from each cost
SCALE = 4  # what a job's cost is divided by before it is raised to the power q
WEIGHTS = 5  # the criterion's weights at VALUES
WEIGHT_SUMS = 6  # the sum of those weights over all accepted orders
VECTOR_ROWS = 7

OWN, ONWARD = range(2)  # the rows of `delay_costs`

_EXPONENT_RANGE = 600  # terms stay within 2^±600, clear of overflow and of slow subnormals
_LEAST_SCALE = 1e-100
_LEAST_SHARE_OF_MEAN_SCALE = 0.1
_SAME_TIME = 1 + 1e-12  # times within this factor differ only by the order of a sum
_RESIDUE = 1e-14  # the share of a sum that rounding may leave when its largest term is taken out
# A move is given up after this many blocks, or 4, 16… times as many, if its change so far is
# this many standard errors too high.
_FIRST_LOOK, _STANDARD_ERRORS = 24, 3.0


class SmoothedCosts(NamedTuple):
    """The current order's schedule and costs, and how they are smoothed.

    Attributes
    ----------
    schedule
        ``schedule[block, at + 1]`` belongs to the job at position `at`. Row 0 is all zeros.
    trial_weights
        The criterion's weights at the last costs that were ranked.
    squarings
        q is 2 to this power.
    ramp
        The length of the ramp, or 0 for none.
    delay_costs
        With setups, what a unit of delay costs the job at each position (OWN), and all jobs from
        there on (ONWARD), under WEIGHTS. It has no columns where the costs are not convex in it.
    stride
        Blocks are visited in steps of this many, so that those seen first are a fair sample.
    """

    schedule: Floats
    vectors: Floats
    trial_weights: Floats
    squarings: int
    ramp: float
    delay_costs: Floats
    stride: int


@kernel
def rescale(problem: PackedProblem, costs: SmoothedCosts, order: Ints) -> None:
    """Set each scenario's SCALE to its largest job cost under `order`."""
    compact()
    vectors = costs.vectors
    for b in range(len(problem.jobs)):
        time, worst = repeated(0.0), repeated(_LEAST_SCALE)
        for at in range(len(order)):
            time = finish_after(problem, b, order[at], time + setup_at(problem.setups, order, at))
            worst = larger(worst, cost_at(problem, b, order[at], time))
        store(vectors, (SCALE, WIDTH * b), worst)
    # A scenario with no cost now must still tell a small one from a large one.
    mean = 0.0
    for i in range(vectors.shape[1]):
        mean += vectors[SCALE, i] / vectors.shape[1]
    for i in range(vectors.shape[1]):
        vectors[SCALE, i] = max(vectors[SCALE, i], _LEAST_SHARE_OF_MEAN_SCALE * mean)


@strict_inner_kernel
def replay(
    problem: PackedProblem,
    costs: SmoothedCosts,
    order: Ints,
    first: int,
    last: int,
    limit: float,
    keep: bool,
    fresh: bool,
) -> tuple[float, int]:
    """Score an `order` that differs from the current one from position `first` to `last`.

    It fills TRIAL_VALUES, and returns their change under the current WEIGHTS and the steps taken.
    The change is ``inf`` if a sample of the scenarios already puts it clearly above `limit`.
    With `keep` the order becomes the current one. With `fresh` there is no current one yet.
    """
    compact()
    schedule, vectors, blocks = costs.schedule, costs.vectors, len(problem.jobs)
    largest_ratio, steepness = 1.0, 1.0 / costs.ramp if costs.ramp > 0 else 0.0
    if not problem.summed:
        largest_ratio = 2.0 ** (_EXPONENT_RANGE / (1 << costs.squarings))
    changes, squares = repeated(0.0), repeated(0.0)
    b, next_look, steps = (first + last) % blocks, _FIRST_LOOK, 0
    last += has_setups(problem.setups)  # a move also changes the setup of the job after it
    for seen in range(1, blocks + 1):
        i = WIDTH * b
        time, added = load(schedule, (b, first, FINISH)), repeated(0.0)
        scale = load(vectors, (SCALE, i))
        per_scale = scale if problem.summed else 1.0 / scale

        # Run the jobs until one past the move ends when it did before. No later one changes.
        for at in range(first, len(order)):
            time = finish_after(problem, b, order[at], time + setup_at(problem.setups, order, at))
            term = cost_at(problem, b, order[at], time + costs.ramp)
            if costs.ramp > 0:
                risen = (time + costs.ramp - load(problem.jobs, (b, order[at], D))) * steepness
                risen = smaller(larger(risen, 0.0), 1.0)
                term = term * risen * risen
            if not problem.summed:
                term = smaller(larger(term * per_scale, 1.0 / largest_ratio), largest_ratio)
                for _ in range(costs.squarings):
                    term = term * term
            added = added + (term if fresh else term - load(schedule, (b, at + 1, TERM)))
            before = load(schedule, (b, at + 1, FINISH))
            if keep:
                store(schedule, (b, at + 1, FINISH), time)
                store(schedule, (b, at + 1, TERM), term)
            steps += 1
            if at >= last and not exceeds(larger(time, before), smaller(time, before) * _SAME_TIME):
                break

        # Turn the new sum of terms into a cost.
        terms = added if fresh else added + load(vectors, (SUM, i))
        value = terms
        if not problem.summed:
            terms = value = larger(terms, load(vectors, (SUM, i)) * (0.0 if fresh else _RESIDUE))
            for _ in range(costs.squarings):
                value = square_root(value)
            value = value * scale
            steps += 2 * costs.squarings
        value = value - load(vectors, (OFFSET, i))
        change = (value - load(vectors, (VALUES, i))) * load(vectors, (WEIGHTS, i))
        changes, squares = changes + change, squares + change * change
        store(vectors, (TRIAL_VALUES, i), value)
        if keep:
            store(vectors, (SUM, i), terms)
            store(vectors, (VALUES, i), value)

        if seen == next_look:
            next_look *= 4
            error = _STANDARD_ERRORS * math.sqrt(total(squares))
            if total(changes) - error > limit * seen / blocks:
                return math.inf, steps
        b += costs.stride
        b -= blocks if b >= blocks else 0
    return total(changes), steps + 2 * blocks


@needs_setups(otherwise=0)
def update_delay_costs(
    problem: PackedProblem, costs: SmoothedCosts, order: Ints, first: int, last: int
) -> int:
    """Renew `delay_costs` after the jobs from `first` to `last` have moved. Return the steps."""
    compact()
    rates, blocks = costs.delay_costs, len(problem.jobs)
    if not rates.shape[1]:
        return 0
    for at in range(first, last + 1):
        j, rate = order[at], repeated(0.0)
        for b in range(blocks):
            tardy = load(costs.schedule, (b, at + 1, TERM)) > 0.0
            share = load(costs.vectors, (WEIGHTS, WIDTH * b))
            rate = rate + share * load(problem.jobs, (b, j, W)) * tardy
        rates[OWN, at] = total(rate)
    for at in range(last, -1, -1):
        rates[ONWARD, at] = rates[OWN, at] + rates[ONWARD, at + 1]
    return (last + 1 - first) * blocks // 2 + last // 2
