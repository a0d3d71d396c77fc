"""Theorem 11: solve one aggregated scenario, for the instance and for its inversion."""

import math

import numpy as np

from owasched.engines.weighted_completion import auto
from owasched.engines.weighted_completion.one_scenario.orders import cost
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.under_arcs.subproblem import ONE_SCENARIO
from owasched.instance import Instance
from owasched.model.arrays import Floats
from owasched.result import TOLERANCE
from owasched.runtime.run import Run

_EXACT_JOBS = 40  # above this, orders that are not series-parallel are solved within a factor 2


def _solve_scenario(problem: CompletionProblem, p: Floats, w: Floats) -> tuple[float, float]:
    """Offer an order for one scenario. Return a bound there, and the factor that was proved."""
    run = problem.run
    if problem.polynomial:
        order = problem.sequence(p, w)[0]
        run.offer(order)
        return cost(p, w, order), 1.0
    own = run.sibling(
        instance=Instance(p, weight=w, precedence=run.instance.precedence),
        rule=ONE_SCENARIO,
        gap=0.0 if problem.n <= _EXACT_JOBS else 0.5,
    )
    auto.SEARCHES.solve(own)
    assert own.order is not None
    run.offer(own.order)
    if own.bound >= own.value * (1 - TOLERANCE):
        return own.bound, 1.0
    return own.bound, 2.0 if 2 * own.bound >= own.value else math.inf


def solve(run: Run) -> None:
    problem, v = CompletionProblem(run), run.rule.weights
    assert v is not None

    def owa(values: Floats) -> Floats:
        return np.einsum("i,ij->j", v[::-1], np.sort(values, axis=0))

    # The inversion swaps the two roles and reverses the order, so it is solved in place. Times are
    # averaged, not summed, which changes no order and gives f̂ / K.
    p, w = problem.p, problem.w
    guarantee = math.inf
    for turns_left, times, weights, spread in (
        (2, p.mean(axis=0), owa(w), _spread(w)),
        (1, owa(p), w.mean(axis=0), _spread(p)),
    ):
        with run.phase(run.timer.remaining / turns_left):
            bound, factor = _solve_scenario(problem, times, weights)
        # Inequalities (6) and (7): f̂(π) ≤ K·spread·OWA(π) for every order.
        run.raise_bound(bound * (1 - problem.rounding) / spread)
        guarantee = min(guarantee, factor * problem.k * spread)
    run.guarantee = guarantee if math.isfinite(guarantee) else None


def _spread(values: Floats) -> float:
    return float(values.max()) / float(values.min()) if values.min() else math.inf
