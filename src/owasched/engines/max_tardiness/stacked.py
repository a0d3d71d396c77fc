"""Min-max for many instances of one shape, with no Python object for each."""

import numpy as np

from owasched.engines.max_tardiness.minmax import NARROW, MinMax
from owasched.kernels.max_tardiness.costs import order_costs
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import Problem, lawler_stacked
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph


def solve_minmax(
    p: Floats, d: Floats, w: Floats, graph: Graph, orders: Ints, costs: Floats
) -> None:
    """Fill `orders` (B×n) and `costs` (B×K) from checked data that broadcasts to B×K×n."""
    shape = (*costs.shape, orders.shape[1])
    p, d, w = (np.ascontiguousarray(np.broadcast_to(array, shape)).view() for array in (p, d, w))
    for array in (p, d, w):
        array.flags.writeable = False  # as an instance's are, so that one compiled form serves

    def problem(b: int) -> Problem:
        offset = np.zeros(shape[1])
        return Problem(p[b], d[b], w[b], offset, graph.pred_start, graph.pred, graph.succ_start)

    if len(orders) and shape[2] <= NARROW:
        lawler_stacked(problem(0), p, d, w, orders, costs)
        return
    for b in range(len(orders)):
        order = MinMax(problem(b), np.zeros(1, np.int64)).minimise().order
        assert order is not None
        orders[b] = order
        order_costs(p[b], d[b], w[b], orders[b], costs[b])
