"""Exact search over the first jobs of the order, for any criterion and few jobs."""

from typing import NamedTuple

from owasched.kernels.criterion import criterion_value
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import RuleData


class Prefixes(NamedTuple):
    """A depth-first search that can be resumed."""

    p: Floats
    w: Floats
    offset: Floats
    smith: Ints  # each scenario's jobs by Smith's rule
    rank: Ints  # each job's place in those orders
    order: Ints  # the prefix, whose last entry is the job tried last, or −1
    waiting: Ints  # each job's unplaced predecessors, or −1 once it is placed
    depth: Ints
    costs: Floats
    ranking: Ints
    best: Ints


@inline_kernel
def _swap_is_no_worse(search: Prefixes, graph: Graph, a: int, b: int) -> bool:
    for i in range(len(search.costs)):
        if search.rank[i, a] < search.rank[i, b]:
            return False
    for e in range(graph.pred_start[b], graph.pred_start[b + 1]):  # noqa: SIM110
        if graph.pred[e] == a:
            return False
    return True


@kernel
def extend(search: Prefixes, graph: Graph, rule: RuleData, cutoff: float, nodes: int) -> bool:
    """Visit up to `nodes` prefixes, and return whether `best` got an order below `cutoff`.

    A prefix is bounded by letting each scenario finish it by Smith's rule, and dropped if every
    scenario would swap its last two jobs. The depth is −1 when the search is over.
    """
    p, w, order, waiting = search.p, search.w, search.order, search.waiting
    k, n = p.shape
    depth, found = search.depth[0], False
    while depth >= 0 and nodes > 0:
        j = order[depth]
        if j >= 0:
            waiting[j] = 0
            for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
                waiting[graph.succ[e]] += 1
        j += 1
        while j < n and (
            waiting[j] or (depth and _swap_is_no_worse(search, graph, order[depth - 1], j))
        ):
            j += 1
        if j == n:
            order[depth] = -1
            depth -= 1
            continue
        order[depth], waiting[j] = j, -1
        for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
            waiting[graph.succ[e]] -= 1
        nodes -= 1
        for i in range(k):
            time, cost = 0.0, 0.0
            for at in range(depth + 1):
                time += p[i, order[at]]
                cost += w[i, order[at]] * time
            for at in range(n):
                j = search.smith[i, at]
                if waiting[j] >= 0:
                    time += p[i, j]
                    cost += w[i, j] * time
            search.costs[i] = cost - search.offset[i]
        bound = criterion_value(rule, search.costs, search.ranking)
        if bound < cutoff and depth < n - 1:
            depth += 1
        elif bound < cutoff:
            cutoff, found = bound, True
            for at in range(n):
                search.best[at] = order[at]
    search.depth[0] = depth
    return found
