"""Exact orders for many scenarios under any arcs, in one compiled loop."""

import numpy as np

from owasched.engines.weighted_completion.one_scenario.orders import own_costs
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import EXACT_PRODUCTS
from owasched.engines.weighted_completion.under_arcs.sidney import new_network
from owasched.kernels.weighted_completion.one_scenario.ideals import (
    LARGEST_BLOCK,
    Ideals,
    solve_rows,
)
from owasched.model.arrays import Floats, Ints

_MOST_IDEALS = 2**15  # of one block. With more, branch and cut is the faster way.


def solve_scenarios(problem: Problem, rows: Ints) -> tuple[Ints, Floats]:
    """The scenarios among `rows` whose blocks are small enough, and their optima."""
    p, w, n = problem.p[rows], problem.w[rows], problem.n
    ideals = Ideals(
        table=np.zeros(2 * _MOST_IDEALS, np.int64),
        slot=np.empty(_MOST_IDEALS, np.int64),
        members=np.empty(_MOST_IDEALS, np.int64),
        parent=np.empty(_MOST_IDEALS, np.int64),
        last=np.empty(_MOST_IDEALS, np.int64),
        time=np.empty(_MOST_IDEALS),
        cost=np.empty(_MOST_IDEALS),
        needs=np.empty(LARGEST_BLOCK, np.int64),
        place=np.empty(n, np.int64),
    )
    start, graph, flag = problem.best, problem.instance._graph, problem.run.timer.flag
    orders, solved = np.empty(p.shape, np.int64), np.zeros(len(rows), np.int64)
    solve_rows(new_network(problem, start), ideals, graph, start, p, w, orders, solved, flag)
    kept = solved > 0
    if problem.precision.whole:  # the optima must then be right to the last unit
        kept &= p.sum(axis=1) * w.sum(axis=1) <= EXACT_PRODUCTS
    return rows[kept], own_costs(p[kept], w[kept], orders[kept])
