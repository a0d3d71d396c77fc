"""Algorithm 1 on many instances of one shape."""

import numpy as np

from owasched.kernels.max_tardiness.costs import full_load, order_costs
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import Work, copy_order, lawler
from owasched.kernels.max_tardiness.problem import Problem
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def lawler_stack(
    first: Problem,
    work: Work,
    p: Floats,
    d: Floats,
    w: Floats,
    offsets: Floats,
    scenarios: Ints,
    orders: Ints,
    costs: Floats,
    proved: np.ndarray,
    flag: Ints,
) -> None:
    """Minimise the largest cost over ``scenarios[b]`` for B×K×n data with the arcs of `first`."""
    for b in range(len(orders)):
        offset = offsets[b]
        problem = Problem(p[b], d[b], w[b], offset, first.pred_start, first.pred, first.succ_start)
        full_load(problem.p, work.full)
        lawler(problem, work, scenarios[b], offset[:0], np.float64(np.inf), flag)
        if stopped(flag):
            return
        copy_order(work.order, orders[b])
        order_costs(problem.p, problem.d, problem.w, work.order, costs[b])
        for i in range(len(offset)):
            costs[b, i] -= offset[i]
        proved[b] = True
