"""The children of a node: which of them are needed, and a lower bound for each.

`state` defines the rows of a node, such as START, END, ALONE and PAY.
"""

import math

from owasched.kernels.criterion import criterion_value
from owasched.kernels.general.lanes import (
    WIDTH,
    Lanes,
    exceeds,
    interpolate,
    larger,
    load,
    repeated,
    smaller,
    store,
    total,
)
from owasched.kernels.general.prices import CELLS_PER_TIME, ORIGIN, Prices
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import P, PackedProblem, R, cost_at, finish_after
from owasched.kernels.general.tree.state import (
    AFTER,
    ALONE,
    BACKWARD,
    BEFORE,
    COST,
    COVERED,
    CUTOFF,
    END,
    FLOOR,
    FORWARD,
    JOB,
    LOW,
    MIX,
    OFFSET,
    PAY,
    REST,
    SIDE,
    START,
    TABLE,
    Guide,
    TreePath,
    has_arc,
    list_rest,
)
from owasched.kernels.precision import CANCELLING, CLEAR_GAIN, EPSILON
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData

NODE_WORK, CRITERION_WORK_PER_SCENARIO = 20, 3
FOREVER = 1e151  # past any time that an instance can hold


@inline_kernel
def worth_until(prices: Prices, i: int, time: Lanes) -> Lanes:
    """What the machine's time up to `time` is worth, in the block of scenarios from `i` on."""
    x = (time - load(prices.grid, (ORIGIN, i))) * load(prices.grid, (CELLS_PER_TIME, i))
    return interpolate(prices.worth, i, smaller(larger(x, 0.0), prices.worth.shape[1] - 2.0))


@inline_kernel
def survey(
    problem: PackedProblem, guide: Guide, path: TreePath, depth: int, m: int, changeovers: float
) -> bool:
    """Fill a node's END, ALONE and PAY, and return whether one of its m jobs may have to wait.

    No set of jobs is done before its earliest release plus all its times. END takes the best such
    bound over the tails of the list, which is sorted by mean release. `changeovers` is time that
    the machine is sure to need for the whole list, beyond the times of the jobs.
    """
    compact()
    vectors, waits = path.vectors, False
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        start = load(vectors, (depth, START, i))
        end, work, alone, pay = start, repeated(0.0), repeated(0.0), repeated(0.0)
        earliest = repeated(math.inf)
        for at in range(m - 1, -1, -1):
            j = path.jobs[REST, at]
            release = load(problem.jobs, (b, j, R))
            waits |= exceeds(release, start)
            earliest, work = smaller(earliest, release), work + load(problem.jobs, (b, j, P))
            end = larger(end, earliest + work)
            own = cost_at(problem, b, j, finish_after(problem, b, j, start))
            alone = alone + own if problem.summed else larger(alone, own)
            if guide.priced:
                pay = pay + load(guide.prices.pay, (j, i))
        store(vectors, (depth, END, i), larger(end, start + changeovers + work))
        store(vectors, (depth, ALONE, i), alone)
        store(vectors, (depth, PAY, i), pay)
    return waits


@inline_kernel
def _swap_gains(
    problem: PackedProblem, path: TreePath, depth: int, j: int, mix: Floats, linear: bool
) -> bool:
    """Whether the order is clearly better with `j` and the job placed just before it exchanged.

    The machine must be free no later, and the two must cost less in sum. Unless the criterion is
    `linear`, they must also cost no more in any scenario.
    """
    compact()
    vectors, other = path.vectors, path.frames[depth - 1, JOB]
    kept, swapped = repeated(0.0), repeated(0.0)
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        # When j and the other job end now, and when they would after the swap.
        if path.frames[depth, SIDE] == BACKWARD:
            own, others = load(vectors, (depth, END, i)), load(vectors, (depth - 1, END, i))
            new_own = others
            # This time is found by subtraction, so it is rounded up.
            new_others = others * (1 + len(path.frames) * EPSILON) - load(problem.jobs, (b, j, P))
        else:
            free = load(vectors, (depth - 1, START, i))
            others = finish_after(problem, b, other, free)
            own, new_own = finish_after(problem, b, j, others), finish_after(problem, b, j, free)
            new_others = finish_after(problem, b, other, new_own)
            if exceeds(new_others, own):
                return False
        before = cost_at(problem, b, j, own) + cost_at(problem, b, other, others)
        after = cost_at(problem, b, j, new_own) + cost_at(problem, b, other, new_others)
        if not linear and exceeds(after, before):
            return False
        share = load(mix, (i,)) if linear else repeated(1.0)
        kept, swapped = kept + share * before, swapped + share * after
    return total(swapped) < CLEAR_GAIN * total(kept)


@inline_kernel
def _fits_before(problem: PackedProblem, path: TreePath, depth: int, other: int, j: int) -> bool:
    """Whether `other`, if it is next, ends before the release of `j` in every scenario.

    An order that goes on with j then loses nothing if `other` is moved in front of it.
    """
    compact()
    for b in range(len(problem.jobs)):
        end = finish_after(problem, b, other, load(path.vectors, (depth, START, WIDTH * b)))
        if exceeds(load(problem.jobs, (b, j, R)) <= end, 0.0):
            return False
    return True


@inline_kernel
def criterion_bound(
    rule: RuleData, convex: bool, worst_weight: float, low: Floats, mixed: float, ranking: Ints
) -> float:
    """A bound on the criterion, from bounds `low` on the K costs and a bound `mixed` on their mix.

    A criterion is monotone, so it turns `low` into a bound. A convex one is also at least the mix.
    For any other, the mix still shows how large the largest cost must be.
    """
    compact()
    value = criterion_value(rule, low, ranking)
    if convex or mixed <= value:
        return max(mixed, value)
    largest = -math.inf
    for i in range(len(low)):
        largest = max(largest, low[i])
    return value + worst_weight * max(mixed - largest, 0.0)


@inline_kernel
def expand(
    problem: PackedProblem,
    rule: RuleData,
    guide: Guide,
    path: TreePath,
    depth: int,
    side: int,
    changeovers: float,
) -> tuple[int, bool]:
    """Fill the node's row of `path.bounds`. Return the work done, and whether a job may wait.

    A child places one more job. If no job can have to wait for its release, the children extend
    the back of the order. Otherwise they extend that `side`. `changeovers` goes to `survey`.

    A child's bound is the cost of the jobs placed, plus a bound on those that are left to it. In
    each scenario they cost at least what they would alone, what their prices say, and what a table
    says. A table also bounds the mix of the costs.

    Four rules leave children out. `_fits_before` and `_swap_gains` are two. The others hold at the
    back, because moving a job to the last place delays no other job:

    - A job that costs no more there than it must anyway, in every scenario, is the only child.
    - Where only the largest cost of all counts, the cheapest last job is the only child. This is
      Lawler's rule.
    """
    compact()
    vectors, jobs, frames, prices = path.vectors, path.jobs, path.frames, guide.prices
    m, k, blocks = list_rest(path, depth), len(path.ranking), len(problem.jobs)
    waits = survey(problem, guide, path, depth, m, changeovers)
    side = frames[depth, SIDE] = side if waits else BACKWARD
    backward, cutoff = side == BACKWARD, path.values[CUTOFF]

    # Find the row for the remaining jobs in the table of the ancestor at depth `owner`, if any.
    owner, row = frames[depth, TABLE], 0
    if owner >= 0 and frames[owner, SIDE] != side:
        owner = frames[depth, TABLE] = -1
    if owner >= 0:
        row = 1 << frames[owner, COVERED]
        for at in range(m):
            row += path.bits[owner, jobs[REST, at]]

    # Jobs that run from s to t cost at least their pay, plus the worth of the time until s, less
    # that until t. One of s and t is the same for all children, so its part goes into PAY now.
    table_is_exact = backward and owner >= 0 and frames[owner, COVERED] == m + depth - owner
    priced = guide.priced and m > 1 and not table_is_exact
    sign = 1.0 if backward else -1.0
    for i in range(0, WIDTH * blocks if priced else 0, WIDTH):
        fixed = load(vectors, (depth, START, i)) if backward else repeated(FOREVER)
        pay = load(vectors, (depth, PAY, i)) + worth_until(prices, i, fixed) * sign
        store(vectors, (depth, PAY, i), pay)

    # Keep the jobs that the arcs allow at this side, and note the one that could end soonest.
    # That is judged by scenario 0 alone, which is safe because `_fits_before` tests them all.
    for j in range(path.bounds.shape[1]):
        path.bounds[depth, j] = math.inf
    candidates, soonest, least_end, in_the_way = 0, 0, math.inf, AFTER if backward else BEFORE
    for at in range(m):
        j, blocked = jobs[REST, at], 0
        for word in range(guide.arcs.shape[2]):
            blocked |= guide.arcs[in_the_way, j, word] & path.keys[depth, word]
        if not blocked:
            jobs[REST, candidates] = j
            candidates += 1
            end = problem.jobs[0, j, R] + problem.jobs[0, j, P]
            if end < least_end:
                soonest, least_end = j, end

    swappable = problem.summed and depth > 0 and frames[depth - 1, SIDE] == side
    lawler_applies = backward and not problem.summed and guide.worst_weight == 1
    work, only_child, its_bound = NODE_WORK + 3 * m * blocks, -1, math.inf
    for at in range(candidates):
        j = jobs[REST, at]
        if side == FORWARD and _fits_before(problem, path, depth, soonest, j):
            continue

        # Bound the child's cost in each scenario. `own` is what j costs where the child puts it,
        # and `unavoidable` is what it would cost at best.
        child_row = row - path.bits[owner, j] if owner >= 0 else 0
        free_if_last, mixed_low, mixed_cost = backward, repeated(0.0), repeated(0.0)
        for b in range(blocks):
            i = WIDTH * b
            finish = finish_after(problem, b, j, load(vectors, (depth, START, i)))
            own = unavoidable = cost_at(problem, b, j, finish)
            cost, rest = load(vectors, (depth, COST, i)), load(vectors, (depth, ALONE, i))
            if backward:
                finish = load(vectors, (depth, END, i))
                own = cost_at(problem, b, j, finish)
            share, offset = load(guide.vectors, (MIX, i)), load(guide.vectors, (OFFSET, i))
            if problem.summed:
                cost, rest = cost + own, rest - unavoidable
                if owner >= 0:
                    rest = larger(rest, load(path.tables, (child_row, i)))
                if priced:
                    edge = finish - load(problem.jobs, (b, j, P)) if backward else finish
                    pay = load(vectors, (depth, PAY, i)) - load(prices.pay, (j, i))
                    rest = larger(rest, pay - worth_until(prices, i, edge) * sign)
                low = cost + rest
                mixed_cost = mixed_cost + share * (cost - offset)
            else:
                unavoidable = larger(cost, rest)
                low = larger(unavoidable, own)
            free_if_last = free_if_last and not exceeds(own, unavoidable)
            low = larger(low, load(guide.vectors, (FLOOR, i))) - offset
            store(vectors, (depth, LOW, i), low)
            mixed_low = mixed_low + share * low
        work += 3 * blocks

        # Bound the mix of the costs. A table knows that all scenarios share one order.
        bound = total(mixed_low)
        if owner >= 0:
            so_far = total(mixed_cost)  # below 0 under regret, where it cancels most of the table's
            so_far += CANCELLING * min(so_far, 0.0)
            bound = max(bound, so_far + path.tables[child_row, WIDTH * blocks])

        # Bound the criterion, unless a cheaper test already rules the child out.
        needed = not (guide.convex and bound >= cutoff)
        if needed and swappable and not has_arc(guide.arcs, in_the_way, j, frames[depth - 1, JOB]):
            needed = not _swap_gains(problem, path, depth, j, guide.vectors[MIX], guide.linear)
        if not needed:
            bound = math.inf
        elif not guide.linear:
            work += CRITERION_WORK_PER_SCENARIO * k
            lows = vectors[depth, LOW, :k]
            bound = criterion_bound(
                rule, guide.convex, guide.worst_weight, lows, bound, path.ranking
            )
        path.bounds[depth, j] = bound
        if free_if_last or (lawler_applies and bound < its_bound):
            only_child, its_bound = j, bound
        if free_if_last:
            break

    if only_child >= 0:
        for at in range(candidates):
            j = jobs[REST, at]
            path.bounds[depth, j] = its_bound if j == only_child else math.inf
    return work, waits
