"""Exact search over prefixes of the order. It needs no model and suits every criterion."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import SLICE
from owasched.engines.weighted_completion.bounds.tangents import (
    cheaper_sides,
    pair_matrix,
    weights_at,
)
from owasched.engines.weighted_completion.limits import MANY_SCENARIOS
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import UNDERFLOW, histogram_rounding, sure_tail
from owasched.host.threads import thread_map
from owasched.kernels.weighted_completion.exact.histogram import Histogram
from owasched.kernels.weighted_completion.exact.prefixes import Prefixes, add_cheaper_sides, extend
from owasched.model.arrays import Floats, Ints

_PRICED_SCENARIOS = 50  # with fewer, a node's own bounds cost little more than its prices
_SCENARIOS_A_BIN, _MOST_BINS = 2, 2**14  # more bins cost more than the sorts that they save
_MASS_STEPS = 2**14  # a histogram reads the criterion's weight at multiples of one over this
_MOST_THREADS = 4  # each has bounds as large as the instance
_SHARED_SLICE = 16 * SLICE  # long enough to be worth starting a thread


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


def _histogram(problem: Problem, low: float) -> Histogram:
    """Bins from `low` to the best order's worst cost, or none where they would save nothing."""
    run, rule = problem.run, problem.run.rule
    assert run.costs is not None
    count = min(problem.k // _SCENARIOS_A_BIN, _MOST_BINS)
    width = (float(run.costs.max()) - low) / max(count, 1)
    needs_sort = not (rule.linear or rule.quantile or rule.alpha is not None)
    if not (needs_sort and problem.k >= MANY_SCENARIOS and width > UNDERFLOW):
        none = np.zeros(0)
        return Histogram(low, width, none, none, none, np.zeros(0, np.int64))
    weight = np.interp(np.linspace(0, 1, _MASS_STEPS + 1), rule.data.x, rule.data.y)
    short = 1 - histogram_rounding(problem.k, count)
    mass = rule.probability * (_MASS_STEPS * short)
    place = np.empty(problem.k, np.int64)
    return Histogram(low, width, weight * short, mass, np.zeros(count), place)


def enumerate_orders(problem: Problem, threads: int = 1) -> Iterator[None]:
    """Yield between slices of work. At the end the best order is proved.

    Threads exchange orders only between slices, so the outcome does not depend on their pace.
    """
    run, n, k, graph = problem.run, problem.n, problem.k, problem.instance._graph
    least, price = _prices(problem)
    root = np.zeros(k)
    add_cheaper_sides(*problem.by_job, root)
    root -= run.offset
    mass, tail = np.array(run.rule.probability), sure_tail(run.rule)
    parts = min(threads, _MOST_THREADS)
    work = SLICE if parts == 1 else _SHARED_SLICE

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
        return search, _histogram(problem, float(root.min()))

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
            return run.prove()
        problem.work += work
        yield
