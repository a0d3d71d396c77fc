"""Exact search over prefixes of the order. It needs no model and suits every criterion."""

import numpy as np

from owasched.engines.screening import new_histogram, sure_tail
from owasched.engines.weighted_completion.annealing import TURN
from owasched.engines.weighted_completion.bounds.tangents import (
    cheaper_sides,
    pair_matrix,
    weights_at,
)
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.host.threads import thread_map
from owasched.kernels.screening import Histogram
from owasched.kernels.weighted_completion.exact.enumeration import (
    Prefixes,
    add_cheaper_sides,
    extend,
)
from owasched.model.arrays import Floats, Ints
from owasched.runtime.searches import Turns

_PRICED_SCENARIOS = 50  # with fewer, prices save too little to be worth compiling their kernels
_MOST_THREADS = 4  # each has bounds as large as the instance
_THREAD_TURN = 16 * TURN  # long enough to be worth starting a thread


def _prices(problem: CompletionProblem) -> tuple[float, Floats]:
    """A bound on the value of every order, and what each pair adds to it on its costlier side."""
    run = problem.run
    if not run.rule.convex or problem.k < _PRICED_SCENARIOS:
        return -np.inf, np.zeros((problem.n, problem.n))
    assert run.costs is not None
    weights = weights_at(run.rule, run.costs)
    matrix = pair_matrix(problem, weights) * (1 - 2 * problem.rounding)
    least = cheaper_sides(matrix) - (weights * run.offset).sum() * (1 + problem.rounding)
    problem.raise_bound(least)
    return least, np.maximum(matrix - matrix.T, 0)


def enumerate_orders(problem: CompletionProblem, threads: int = 1) -> Turns:
    """Search all orders, and prove the best one.

    Threads exchange orders only between turns, so the outcome does not depend on their pace.
    """
    run, n, k, graph = problem.run, problem.n, problem.k, problem.instance._graph
    least, price = _prices(problem)
    root = np.zeros(k)
    add_cheaper_sides(*problem.by_job, root)
    root -= run.offset
    assert run.costs is not None
    worst = float(run.costs.max())
    mass, tail = np.array(run.rule.probability), sure_tail(run.rule)
    parts = min(threads, _MOST_THREADS)
    work = TURN if parts == 1 else _THREAD_TURN

    def begin(part: int) -> tuple[Prefixes, Histogram]:
        search = Prefixes(
            *problem.by_job,
            bounds=np.empty((n + 1, k)),
            price=price,
            paid=np.full(n + 1, least),
            order=np.full(n, -1),
            waiting=np.diff(graph.pred_start),
            depth=np.zeros(1, np.int64),
            ranking=np.arange(k),
            best=np.empty(n, np.int64),
            part=part,
            parts=parts,
        )
        search.bounds[0] = root
        return search, new_histogram(run.rule, n, float(root.min()), worst)

    def advance(state: tuple[Prefixes, Histogram]) -> Ints | None:
        search, histogram = state
        found = extend(search, graph, run.rule.data, mass, tail, histogram, run.value, work)
        return search.best if found else None

    states = [begin(part) for part in range(parts)]
    while True:
        for order in thread_map(advance, states, parts):
            if order is not None:
                problem.offer(order)
        if not (states := [state for state in states if state[0].depth[0] >= 0]):
            run.prove()
            return True
        yield work
