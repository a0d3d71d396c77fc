"""Exact orders for many scenarios under any arcs, in one compiled loop."""

import numpy as np

from owasched.engines.weighted_completion.one_scenario.orders import own_costs
from owasched.engines.weighted_completion.precision import EXACT_PRODUCTS
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.under_arcs.sidney import new_network
from owasched.kernels.weighted_completion.one_scenario.ideals import (
    LARGEST_BLOCK,
    Ideals,
    solve_rows,
)
from owasched.model.arrays import Floats, Ints

_MOST_IDEALS = 2**15  # of one block. With more, branch and cut is the faster way.


def solve_scenarios(
    problem: CompletionProblem, rows: Ints, room: int = _MOST_IDEALS
) -> tuple[Ints, Floats]:
    """The scenarios among `rows` whose blocks have at most `room` ideals, and their optima."""
    p, w, n = problem.p[rows], problem.w[rows], problem.n
    ideals = Ideals(
        table=np.zeros(2 * room, np.int64),
        slot=np.empty(room, np.int64),
        members=np.empty(room, np.int64),
        parent=np.empty(room, np.int64),
        last=np.empty(room, np.int64),
        time=np.empty(room),
        cost=np.empty(room),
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
