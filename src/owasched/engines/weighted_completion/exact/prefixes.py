"""Exact search over prefixes of the order. It needs no model and suits every criterion."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import SLICE
from owasched.engines.weighted_completion.bounds.tangents import (
    cheaper_sides,
    pair_matrix,
    weights_at,
)
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import sure_tail
from owasched.kernels.weighted_completion.exact.prefixes import Prefixes, add_cheaper_sides, extend
from owasched.model.arrays import Floats

_PRICED_SCENARIOS = 50  # with fewer, a node's own bounds cost little more than its prices


def _prices(problem: Problem) -> tuple[float, Floats]:
    """A bound on the value of every order, and what each pair adds to it on its dearer side."""
    run = problem.run
    if not run.rule.convex or problem.k < _PRICED_SCENARIOS:
        return -np.inf, np.zeros((problem.n, problem.n))
    assert run.costs is not None
    weights = weights_at(run.rule, run.costs)
    matrix = pair_matrix(problem, weights) * (1 - 2 * problem.rounding)
    least = cheaper_sides(matrix) - (weights * run.offset).sum() * (1 + problem.rounding)
    problem.raise_bound(least)
    return least, np.maximum(matrix - matrix.T, 0)


def enumerate_orders(problem: Problem) -> Iterator[None]:
    """Yield between slices of work. At the end the best order is proved."""
    run, n, k, graph = problem.run, problem.n, problem.k, problem.instance._graph
    least, price = _prices(problem)
    search = Prefixes(
        *problem.by_job,
        bounds=np.zeros((n + 1, k)),
        price=price,
        paid=np.full(n + 1, least),
        order=np.full(n, -1),
        waiting=np.diff(graph.pred_start),
        depth=np.zeros(1, np.int64),
        ranking=np.arange(k),
        best=np.empty(n, np.int64),
    )
    add_cheaper_sides(search.p, search.w, search.bounds[0])
    search.bounds[0] -= run.offset
    mass, tail = np.array(run.rule.probability), sure_tail(run.rule)
    while True:
        if extend(search, graph, run.rule.data, mass, tail, run.value, SLICE):
            problem.offer(search.best)
        if search.depth[0] < 0:
            return run.prove()
        problem.work += SLICE
        yield
