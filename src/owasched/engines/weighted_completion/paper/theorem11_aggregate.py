"""Theorem 11: solve one aggregated scenario, for the instance and for its inversion."""

import math

import numpy as np

from owasched.engines.weighted_completion.deterministic import solve_scenario
from owasched.engines.weighted_completion.problem import Problem
from owasched.model.arrays import Floats
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    problem, v = Problem(run), run.rule.weights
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
            bound, factor = solve_scenario(problem, times, weights)
        # Inequalities (6) and (7): f̂(π) ≤ K·spread·OWA(π) for every order.
        run.raise_bound(bound * (1 - problem.rounding) / spread)
        guarantee = min(guarantee, factor * problem.k * spread)
    run.guarantee = guarantee if math.isfinite(guarantee) else None


def _spread(values: Floats) -> float:
    return float(values.max()) / float(values.min()) if values.min() else math.inf
