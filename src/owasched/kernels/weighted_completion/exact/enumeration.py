"""Branch and bound over the first jobs of the order, for any criterion and few jobs.

With a before b, a pair of jobs costs p_a·w_b in a scenario. A prefix settles each pair that has a
job in it, and every other pair costs at least its cheaper side. That gives K bounds, which are the
costs themselves once at most one job is left.
"""

from typing import NamedTuple

from owasched.kernels.criterion import criterion_value
from owasched.kernels.screening import AT_CUTOFF, BELOW, Histogram, compare_by_histogram, mass_from
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import RuleData


class Prefixes(NamedTuple):
    """A depth-first search that can be resumed."""

    p: Floats  # n×K
    w: Floats
    bounds: Floats  # (n + 1)×K: for each length of the prefix, the K bounds less offsets
    price: Floats  # n×n: an order's value is at least a constant, plus price[a, b] for a before b
    paid: Floats  # for each length: that constant, and the prices of the prefix
    order: Ints  # the prefix, whose last entry is the job tried last, or −1
    waiting: Ints  # each job's unplaced predecessors, or −1 once it is placed
    depth: Ints
    ranking: Ints
    best: Ints
    part: int  # it takes the orders whose first three jobs add up to this, modulo `parts`
    parts: int


@kernel
def add_cheaper_sides(p: Floats, w: Floats, bounds: Floats) -> None:
    """Add the K bounds of the empty prefix. `p` and `w` are n×K."""
    for a in range(len(p)):
        for b in range(a + 1):
            for i in range(len(bounds)):
                bounds[i] += min(p[a, i] * w[b, i], p[b, i] * w[a, i])


@inline_kernel
def _swap_is_no_worse(p: Floats, w: Floats, graph: Graph, a: int, b: int) -> bool:
    """Whether b may go just before a at no loss. Of two jobs that tie, only the lower may."""
    gains = b < a
    for i in range(p.shape[1]):
        kept, swapped = p[a, i] * w[b, i], p[b, i] * w[a, i]
        if swapped > kept:
            return False
        gains |= swapped < kept
    for e in range(graph.pred_start[b], graph.pred_start[b + 1]):
        gains &= graph.pred[e] != a
    return gains


@inline_kernel
def _place_next(p: Floats, w: Floats, j: int, waiting: Ints, before: Floats, f: Floats) -> None:
    """Fill `f` with the bounds `before`, plus what j adds by preceding all unplaced jobs."""
    filled = False
    for later in range(len(p)):
        if waiting[later] >= 0:
            for i in range(len(f)):
                added = max(p[j, i] * w[later, i] - p[later, i] * w[j, i], 0.0)
                f[i] = (f[i] if filled else before[i]) + added
            filled = True
    if not filled:
        for i in range(len(f)):
            f[i] = before[i]


@kernel
def extend(
    search: Prefixes,
    graph: Graph,
    rule: RuleData,
    mass: Floats,
    tail: float,
    histogram: Histogram,
    cutoff: float,
    work: int,
) -> bool:
    """Search on for about `work` steps, and return whether `best` got an order below `cutoff`.

    The depth is −1 when the search is over. A prefix is dropped on the cheapest test that applies:
    its prices, a swap of its last two jobs, more than `tail` of the `mass` at or above the cutoff,
    the `histogram` of its bounds, or their criterion.
    """
    p, w, bounds, order, waiting = search.p, search.w, search.bounds, search.order, search.waiting
    n, k = p.shape
    depth, found = search.depth[0], False
    while depth >= 0 and work > 0:
        # Take back the job that was last tried in this position, and place the next one.
        j = order[depth]
        if j >= 0:
            waiting[j] = 0
            for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
                waiting[graph.succ[e]] += 1
        j += 1
        while j < n and waiting[j]:
            j += 1
        if j == n:
            order[depth] = -1
            depth -= 1
            continue
        order[depth], waiting[j] = j, -1
        for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
            waiting[graph.succ[e]] -= 1

        work -= 2 * n
        if depth == 2 and (order[0] + order[1] + j) % search.parts != search.part:
            continue
        paid = search.paid[depth]
        for later in range(n):
            paid += search.price[j, later] * (waiting[later] >= 0)
        if paid >= cutoff or (depth and _swap_is_no_worse(p, w, graph, order[depth - 1], j)):
            continue
        work -= k * (n + 10)
        search.paid[depth + 1], before, f = paid, bounds[depth], bounds[depth + 1]
        _place_next(p, w, j, waiting, before, f)
        if tail < 1 and mass_from(mass, f, cutoff) > tail:
            continue
        left = n - 1 - depth  # with one job left, the order is complete
        if left > 1 and (tail < 1 or (histogram.coarse and left == 2)):
            depth += 1  # a further test would cost more than it could save
            continue
        if histogram.coarse:
            verdict = compare_by_histogram(histogram, f, cutoff)
            if verdict == AT_CUTOFF:
                continue
            if verdict == BELOW and left > 1:
                depth += 1
                continue
        bound = criterion_value(rule, f, search.ranking)
        if bound < cutoff and left > 1:
            depth += 1
        elif bound < cutoff:
            cutoff, found = bound, True
            for at in range(n):
                if at <= depth:
                    search.best[at] = order[at]
                if waiting[at] >= 0:
                    search.best[n - 1] = at
    search.depth[0] = depth
    return found
