"""Nodes that extend the back in spite of setups: for the largest tardiness, with no releases.

The largest costs are those of the last jobs, so a search from the front learns of them too late.
From the back, it is not yet known when the placed jobs begin. But that is at a lower bound plus a
*delay*: the setup time that the remaining jobs take beyond the least that they might. The delay is
the same in all scenarios, and a node's cost in each is a convex function of it, as the largest of
one straight line for each job.

So the cost lies above its tangent at a delay of 0, which bounds the children. A node is of no use
beyond the delay at which that tangent reaches the cutoff, its DELAY_LIMIT. Up to there the cost
also lies below its chord. One node dominates another if its chord is below the other's tangent.
"""

import math

from owasched.kernels.general.lanes import (
    WIDTH,
    Lanes,
    larger,
    load,
    repeated,
    smaller,
    store,
    total,
)
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import BITS, D, P, PackedProblem, W, cost_at
from owasched.kernels.general.setups import needs_setups, setup_at, setup_before
from owasched.kernels.general.tree.node import (
    CRITERION_WORK_PER_SCENARIO,
    NODE_WORK,
    criterion_bound,
)
from owasched.kernels.general.tree.state import (
    AFTER,
    BACKWARD,
    COST,
    CUTOFF,
    DELAY_LIMIT,
    END,
    FLOOR,
    LEAST_RATE,
    LOW,
    MIX,
    MOST_RATE,
    OFFSET,
    ORDER,
    REST,
    SIDE,
    Guide,
    TreePath,
    list_rest,
)
from owasched.kernels.precision import CANCELLING, LEAST_TIME
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Ints
from owasched.model.rule import RuleData


@needs_setups(otherwise=False)
def builds_from_back(problem: PackedProblem) -> bool:
    """Whether the search of a problem with setups uses the nodes of this module."""
    return problem.setups.from_back


@inline_kernel
def _least_setups(problem: PackedProblem, path: TreePath, m: int, j: int) -> tuple[float, float]:
    """Bounds on the setups of the m listed jobs if they come first, and on that of `j` after them.

    Each job has its least setup, and one job of each family has a change, except the very first.
    Nothing is subtracted, because the change that the first job is spared may be huge.
    """
    compact()
    setups, seen = problem.setups, 0
    # The setups of the jobs so far, if one of them is the very first, and if none is.
    with_first, without_first, before_j = math.inf, 0.0, math.inf
    for at in range(m):
        family = setups.family[path.jobs[REST, at]]
        # Two families may share a bit. One of them then goes uncounted, which leaves a true bound.
        own = setups.least[family] + setups.entry[family] * (~seen >> (family % BITS) & 1)
        seen |= 1 << (family % BITS)
        with_first = min(with_first + own, without_first + setups.first[family])
        without_first += own
        before_j = min(before_j, setup_before(setups, family, j))
    return with_first, before_j


@inline_kernel
def _largest_cost(
    problem: PackedProblem, order: Ints, first: int, b: int, time: Lanes, largest: Lanes
) -> tuple[Lanes, Lanes]:
    """The largest cost from position `first` on if that job starts at `time`, and its slope.

    It is at least the given `largest`. The slope is the weight of a tardy job that has this cost.
    """
    compact()
    slope = repeated(0.0)
    for at in range(first, len(order)):
        j = order[at]
        if at > first:
            time = time + setup_at(problem.setups, order, at)
        time = time + load(problem.jobs, (b, j, P))
        cost = cost_at(problem, b, j, time)
        rate = load(problem.jobs, (b, j, W)) * (load(problem.jobs, (b, j, D)) <= time)
        slope = larger(slope * (cost <= largest), rate * (largest <= cost))
        largest = larger(largest, cost)
    return largest, slope


@needs_setups(otherwise=None)
def extend_back(problem: PackedProblem, guide: Guide, path: TreePath, depth: int, j: int) -> None:
    """Fill the node at `depth`, whose set of jobs is in place and whose first placed job is `j`.

    Its END bounds the start of j. Its COST includes what the remaining jobs are sure to cost.
    """
    compact()
    vectors, order = path.vectors, path.jobs[ORDER]
    path.keys[depth, path.keys.shape[1] - 1] = problem.setups.family[j] + 1
    m = list_rest(path, depth)
    if not m:
        return
    setup_time, before_j = _least_setups(problem, path, m, j)
    mixed_cost, mixed_slope = repeated(0.0), repeated(0.0)
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        end, cheapest_last = repeated(setup_time), repeated(math.inf)
        for at in range(m):
            end = end + load(problem.jobs, (b, path.jobs[REST, at], P))
        for at in range(m):
            cheapest_last = smaller(cheapest_last, cost_at(problem, b, path.jobs[REST, at], end))
        sure = larger(cheapest_last, load(guide.vectors, (FLOOR, i)))
        cost, slope = _largest_cost(problem, order, m, b, end + before_j, sure)
        store(vectors, (depth, END, i), end + before_j)
        store(vectors, (depth, COST, i), cost)
        store(vectors, (depth, LEAST_RATE, i), slope)
        share, offset = load(guide.vectors, (MIX, i)), load(guide.vectors, (OFFSET, i))
        mixed_cost = mixed_cost + share * (cost * (1 - CANCELLING) - offset)
        mixed_slope = mixed_slope + share * slope

    limit, room = problem.setups.spare_time, path.values[CUTOFF] - total(mixed_cost)
    if guide.convex and room < limit * total(mixed_slope):
        limit = room / total(mixed_slope) * (1 + CANCELLING) if room > 0 else 0.0
    limit = max(limit, LEAST_TIME)
    vectors[depth, DELAY_LIMIT, 0] = limit
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        cost, start = load(vectors, (depth, COST, i)), load(vectors, (depth, END, i))
        delayed, last_slope = _largest_cost(problem, order, m, b, start + limit, cost)
        # Both are upper bounds. The last slope is a weight, so it keeps exact ties between nodes.
        chord = (delayed * (1 + CANCELLING) - cost) / limit
        store(vectors, (depth, MOST_RATE, i), smaller(chord, last_slope))


@inline_kernel
def expand_back(
    problem: PackedProblem, rule: RuleData, guide: Guide, path: TreePath, depth: int
) -> int:
    """Bound the children of a node, each with one more job at the back. Return the work done."""
    compact()
    vectors, setups, order = path.vectors, problem.setups, path.jobs[ORDER]
    n, m, k, blocks = len(order), list_rest(path, depth), len(path.ranking), len(problem.jobs)
    path.frames[depth, SIDE] = BACKWARD
    following = order[m] if depth else 0
    setup_time, least_after = _least_setups(problem, path, m, following)
    for b in range(blocks):  # the row LOW of the spare last node holds when the m jobs can end
        end = repeated(setup_time)
        for at in range(m):
            end = end + load(problem.jobs, (b, path.jobs[REST, at], P))
        store(vectors, (n, LOW, WIDTH * b), end)

    for j in range(n):
        path.bounds[depth, j] = math.inf
    work = NODE_WORK + 5 * n * blocks
    for at in range(m):
        j, blocked = path.jobs[REST, at], 0
        for word in range(guide.arcs.shape[2]):
            blocked |= guide.arcs[AFTER, j, word] & path.keys[depth, word]
        if blocked:
            continue
        delay, mixed = (
            setup_before(setups, setups.family[j], following) - least_after,
            repeated(0.0),
        )
        for b in range(blocks):
            i = WIDTH * b
            if m == 1:  # the order is complete, so its costs are exact
                order[0] = j
                start, floor = (
                    repeated(setups.first[setups.family[j]]),
                    load(guide.vectors, (FLOOR, i)),
                )
                low = _largest_cost(problem, order, m - 1, b, start, floor)[0]
            else:
                low = (
                    load(vectors, (depth, COST, i)) + load(vectors, (depth, LEAST_RATE, i)) * delay
                )
                low = larger(low, cost_at(problem, b, j, load(vectors, (n, LOW, i))))
            low = low - load(guide.vectors, (OFFSET, i))
            store(vectors, (depth, LOW, i), low)
            mixed = mixed + low * load(guide.vectors, (MIX, i))
        work += 3 * blocks
        bound = total(mixed)
        if not (guide.linear or (guide.convex and bound >= path.values[CUTOFF])):
            work += CRITERION_WORK_PER_SCENARIO * k
            lows = vectors[depth, LOW, :k]
            bound = criterion_bound(
                rule, guide.convex, guide.worst_weight, lows, bound, path.ranking
            )
        path.bounds[depth, j] = bound
    return work
