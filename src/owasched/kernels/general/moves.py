"""Random moves that keep an order feasible: shifts of a job, and swaps of two."""

from owasched.kernels.general.primitives import compact
from owasched.kernels.support.jit import inline_kernel
from owasched.kernels.support.random import Stream, below, uniform
from owasched.model.arrays import Ints
from owasched.model.precedence import Graph

# The rows of a walk's `orders`. Between moves TRIAL equals ORDER, and TIED is all 0.
ORDER, TRIAL, BEST, POSITION, TIED, MOVED = range(6)
ORDER_ROWS = 6

_SWAPS = 0.3  # the share of moves that are swaps


@inline_kernel
def propose(graph: Graph, orders: Ints, scales: int, stream: Stream) -> tuple[int, int]:
    """Make one move in the trial order, and return the first and last position that it changes.

    A shifted job takes along the jobs on its way that precedence ties to it. A swap that would
    break an arc changes nothing, and the range is then empty. The distance is at most 2, 4…
    or 2^`scales`, each as likely.
    """
    compact()
    n = orders.shape[1]
    distance = 1 + below(stream, min(2 << below(stream, scales), n - 1))
    first = below(stream, n - distance)
    last = first + distance
    draw = uniform(stream)
    if draw < _SWAPS:
        early, late = orders[ORDER, first], orders[ORDER, last]
        for arc in range(graph.succ_start[early], graph.succ_start[early + 1]):
            if orders[POSITION, graph.succ[arc]] <= last:
                return first, -1
        for arc in range(graph.pred_start[late], graph.pred_start[late + 1]):
            if orders[POSITION, graph.pred[arc]] >= first:
                return first, -1
        orders[TRIAL, first], orders[TRIAL, last] = late, early
        return first, last
    if draw < (1 + _SWAPS) / 2:
        origin, step, start, tied = first, 1, graph.succ_start, graph.succ
    else:
        origin, step, start, tied = last, -1, graph.pred_start, graph.pred
    orders[TIED, origin] = 1
    put, moved = origin, 0
    for passed in range(distance + 1):
        at = origin + step * passed
        j = orders[ORDER, at]
        if orders[TIED, at]:
            orders[TIED, at], orders[MOVED, moved] = 0, j
            moved += 1
            for arc in range(start[j], start[j + 1]):
                if first <= orders[POSITION, tied[arc]] <= last:
                    orders[TIED, orders[POSITION, tied[arc]]] = 1
        else:
            orders[TRIAL, put] = j
            put += step
    for at in range(moved):
        orders[TRIAL, put + step * at] = orders[MOVED, at]
    return first, last


@inline_kernel
def settle(orders: Ints, first: int, last: int, accepted: bool) -> None:
    """Keep or undo the move that changed these positions."""
    compact()
    source = TRIAL if accepted else ORDER
    for at in range(first, last + 1):
        j = orders[source, at]
        orders[ORDER, at], orders[TRIAL, at], orders[POSITION, j] = j, j, at
