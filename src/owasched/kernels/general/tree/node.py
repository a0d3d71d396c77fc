"""The children of a node: which are needed, and a bound for each."""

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
from owasched.kernels.general.problem import P, Problem, R, cost_at, finish_after
from owasched.kernels.general.tolerances import CANCELLING, CLEAR_GAIN, EPSILON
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
    Path,
    is_tied,
    list_rest,
)
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats
from owasched.model.rule import MEAN, RuleData

_CRITERION_WORK_PER_SCENARIO = 3
_FOREVER = 1e151  # past any time that an instance can hold


@inline_kernel
def _worth(prices: Prices, i: int, time: Lanes) -> Lanes:
    x = (time - load(prices.grid, (ORIGIN, i))) * load(prices.grid, (CELLS_PER_TIME, i))
    return interpolate(prices.worth, i, smaller(larger(x, 0.0), prices.worth.shape[1] - 2.0))


@inline_kernel
def _survey(problem: Problem, guide: Guide, path: Path, depth: int, m: int) -> bool:
    """Fill the node's END and ALONE, and return whether any job that remains may have to wait.

    For any jobs, the machine is not done before their earliest release plus all their times. END
    takes the best such bound over the tails of the list, which is sorted by mean release.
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
            end = larger(end, larger(start, earliest) + work)
            own = cost_at(problem, b, j, finish_after(problem, b, j, start))
            alone = alone + own if problem.summed else larger(alone, own)
            if guide.priced:
                pay = pay + load(guide.prices.pay, (j, i))
        store(vectors, (depth, END, i), end)
        store(vectors, (depth, ALONE, i), alone)
        store(vectors, (depth, PAY, i), pay)
    return waits


@inline_kernel
def _swap_gains(problem: Problem, path: Path, depth: int, j: int, mix: Floats, mean: bool) -> bool:
    """Whether the order is clearly better with `j` and the job placed just before it exchanged.

    The machine must be free no later, and the two must cost less in sum and, unless the criterion
    is a `mean`, no more in any scenario. A time that is found by subtraction is rounded up.
    """
    compact()
    vectors, other = path.vectors, path.frames[depth - 1, JOB]
    kept, swapped = repeated(0.0), repeated(0.0)
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        if path.frames[depth, SIDE] == BACKWARD:
            own, others = load(vectors, (depth, END, i)), load(vectors, (depth - 1, END, i))
            new_own = others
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
        if not mean and exceeds(after, before):
            return False
        share = load(mix, (i,)) if mean else repeated(1.0)
        kept, swapped = kept + share * before, swapped + share * after
    return total(swapped) < CLEAR_GAIN * total(kept)


@inline_kernel
def _fits_before(problem: Problem, path: Path, depth: int, other: int, j: int) -> bool:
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
def expand(
    problem: Problem, rule: RuleData, guide: Guide, path: Path, depth: int, side: int
) -> tuple[int, bool]:
    """Bound the node's children, and return the work done and whether a job may have to wait.

    The children extend the back if no job can wait. Otherwise they extend that `side`.

    A job that costs no more in the last place than it must anyway, in every scenario, is the only
    child: moving it there delays no other. Under the maximum of maxima the cheapest last job is
    the only child, by the same move (Lawler's rule).

    In each scenario the jobs left to a child cost at least what they would alone, what their
    prices say, and what a table says. The criterion is monotone, so it turns these into a bound.
    A table also bounds the mix of the costs. That bounds a convex criterion, and the largest cost.
    """
    compact()
    vectors, jobs, frames, prices = path.vectors, path.jobs, path.frames, guide.prices
    m, k, blocks = list_rest(path, depth), len(path.ranking), len(problem.jobs)
    waits = _survey(problem, guide, path, depth, m)
    side = frames[depth, SIDE] = side if waits else BACKWARD
    backward, mean, cutoff = side == BACKWARD, rule.kind == MEAN, path.values[CUTOFF]
    source, row = frames[depth, TABLE], 0
    if source >= 0 and frames[source, SIDE] != side:
        source = frames[depth, TABLE] = -1
    if source >= 0:
        row = 1 << frames[source, COVERED]
        for at in range(m):
            row += path.bits[source, jobs[REST, at]]
    exact = backward and source >= 0 and frames[source, COVERED] == m + depth - source
    priced = guide.priced and m > 1 and not exact
    for i in range(0, WIDTH * blocks if priced else 0, WIDTH):
        fixed = load(vectors, (depth, START, i)) if backward else repeated(_FOREVER)
        pay = load(vectors, (depth, PAY, i))
        store(
            vectors, (depth, PAY, i), pay + _worth(prices, i, fixed) * (1.0 if backward else -1.0)
        )

    for j in range(path.bounds.shape[1]):
        path.bounds[depth, j] = math.inf
    open_jobs, soonest, least_end, tied = 0, 0, math.inf, AFTER if backward else BEFORE
    for at in range(m):
        j, blocked = jobs[REST, at], 0
        for word in range(path.keys.shape[1]):
            blocked |= guide.ties[tied, j, word] & path.keys[depth, word]
        if not blocked:
            jobs[REST, open_jobs] = j
            open_jobs += 1
            end = problem.jobs[0, j, R] + problem.jobs[0, j, P]
            if end < least_end:
                soonest, least_end = j, end

    swappable = problem.summed and depth > 0 and frames[depth - 1, SIDE] == side
    work, only, cheapest = 20 + 3 * m * blocks, -1, math.inf
    for at in range(open_jobs):
        j = jobs[REST, at]
        if side == FORWARD and _fits_before(problem, path, depth, soonest, j):
            continue
        left = row - path.bits[source, j] if source >= 0 else 0
        free, mixed, placed = backward, repeated(0.0), repeated(0.0)
        for b in range(blocks):
            i = WIDTH * b
            finish = finish_after(problem, b, j, load(vectors, (depth, START, i)))
            own = early = cost_at(problem, b, j, finish)
            cost, rest = load(vectors, (depth, COST, i)), load(vectors, (depth, ALONE, i))
            if backward:
                finish = load(vectors, (depth, END, i))
                own = cost_at(problem, b, j, finish)
            share, offset = load(guide.vectors, (MIX, i)), load(guide.vectors, (OFFSET, i))
            if problem.summed:
                cost, rest = cost + own, rest - early
                if source >= 0:
                    rest = larger(rest, load(path.tables, (left, i)))
                if priced:
                    edge = finish - load(problem.jobs, (b, j, P)) if backward else finish
                    pay = load(vectors, (depth, PAY, i)) - load(prices.pay, (j, i))
                    rest = larger(rest, pay + _worth(prices, i, edge) * (-1.0 if backward else 1.0))
                low = cost + rest
                placed = placed + share * (cost - offset)
            else:
                early = larger(cost, rest)
                low = larger(early, own)
            free = free and not exceeds(own, early)
            low = larger(low, load(guide.vectors, (FLOOR, i))) - offset
            store(vectors, (depth, LOW, i), low)
            mixed = mixed + share * low
        work += 3 * blocks
        bound = total(mixed)
        if source >= 0:
            so_far = total(placed)  # below 0 under regret, where it cancels most of the table's
            so_far += CANCELLING * min(so_far, 0.0)
            bound = max(bound, so_far + path.tables[left, WIDTH * blocks])
        needed = not (guide.convex and bound >= cutoff)
        if needed and swappable and not is_tied(guide.ties, tied, j, frames[depth - 1, JOB]):
            needed = not _swap_gains(problem, path, depth, j, guide.vectors[MIX], mean)
        if not needed:
            bound = math.inf
        elif not mean:
            work += _CRITERION_WORK_PER_SCENARIO * k
            value = criterion_value(rule, vectors[depth, LOW, :k], path.ranking)
            largest = -math.inf
            for i in range(k if bound > value and not guide.convex else 0):
                largest = max(largest, vectors[depth, LOW, i])
            if bound > value and not guide.convex:
                bound = value + guide.worst * max(bound - largest, 0.0)
            else:
                bound = max(bound, value)
        path.bounds[depth, j] = bound
        if free or (backward and not problem.summed and guide.worst == 1 and bound < cheapest):
            only, cheapest = j, bound
        if free:
            break
    if only >= 0:
        for at in range(open_jobs):
            path.bounds[depth, jobs[REST, at]] = cheapest if jobs[REST, at] == only else math.inf
    return work, waits
