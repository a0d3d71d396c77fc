"""The costs of an order, and the feasible order nearest to a list of priorities."""

from owasched.kernels.support.jit import inline_kernel, kernel, summing_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph


@kernel
def order_costs(p: Floats, w: Floats, order: Ints, costs: Floats) -> None:
    """Fill `costs` with Σ w_j·C_j in each of the K scenarios of the K×n arrays."""
    for i in range(len(costs)):
        time, cost = 0.0, 0.0
        for j in order:
            time += p[i, j]
            cost += w[i, j] * time
        costs[i] = cost


@summing_kernel
def blend(weights: Floats, rows: Floats, out: Floats) -> None:
    """``out = weights @ rows``, without the threads of a BLAS."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(weights)):
        weight = weights[i]
        if weight:
            for j in range(len(out)):
                out[j] += weight * rows[i, j]


@inline_kernel
def sift_down(keys: Floats, items: Ints, size: int, at: int) -> None:
    """Restore a binary heap, least key first, in which only entry `at` may be too large."""
    key, item = keys[at], items[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = key, item


@kernel
def list_schedule(
    graph: Graph, priority: Floats, orders: Ints, waiting: Ints, keys: Floats, ready: Ints
) -> None:
    """For each row, always place next the job of least priority whose predecessors are placed.

    The last three arrays are scratch, of n entries. O(n log n + arcs) a row.
    """
    n = len(waiting)
    for i in range(len(orders)):
        size = 0
        for j in range(n):
            waiting[j] = graph.pred_start[j + 1] - graph.pred_start[j]
            if not waiting[j]:
                keys[size], ready[size] = priority[i, j], j
                size += 1
        for at in range(size // 2 - 1, -1, -1):
            sift_down(keys, ready, size, at)
        for position in range(n):
            j = orders[i, position] = ready[0]
            size -= 1
            keys[0], ready[0] = keys[size], ready[size]
            sift_down(keys, ready, size, 0)
            for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
                after = graph.succ[e]
                waiting[after] -= 1
                if not waiting[after]:
                    at = size
                    while at and keys[(at - 1) // 2] > priority[i, after]:
                        keys[at], ready[at] = keys[(at - 1) // 2], ready[(at - 1) // 2]
                        at = (at - 1) // 2
                    keys[at], ready[at] = priority[i, after], after
                    size += 1


@kernel
def levels(graph: Graph, order: Ints, level: Ints) -> None:
    """Raise `level` from 0 to the length of the longest path into each job. `order` is feasible."""
    for j in order:
        for e in range(graph.pred_start[j], graph.pred_start[j + 1]):
            level[j] = max(level[j], level[graph.pred[e]] + 1)
