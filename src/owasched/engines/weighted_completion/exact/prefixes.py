"""Exact search over prefixes of the order. It needs no model and suits every criterion."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import SLICE
from owasched.engines.weighted_completion.one_scenario.orders import ratios
from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.weighted_completion.exact.prefixes import Prefixes, extend


def enumerate_orders(problem: Problem) -> Iterator[None]:
    """Yield between slices of work. At the end the best order is proved."""
    run, n, k, graph = problem.run, problem.n, problem.k, problem.instance._graph
    smith = np.argsort(ratios(problem.p, problem.w), kind="stable")
    search = Prefixes(
        problem.p,
        problem.w,
        offset=np.array(run.offset),
        smith=smith,
        rank=np.argsort(smith),
        order=np.full(n, -1),
        waiting=np.diff(graph.pred_start),
        depth=np.zeros(1, np.int64),
        costs=np.empty(k),
        ranking=np.arange(k),
        best=np.empty(n, np.int64),
    )
    nodes = max(1, SLICE // (k * (n + 10)))
    while True:
        if extend(search, graph, run.rule.data, run.value, nodes):
            problem.offer(search.best)
        if search.depth[0] < 0:
            return run.prove()
        problem.work += SLICE
        yield
