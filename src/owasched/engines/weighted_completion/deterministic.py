"""The deterministic solver that Theorem 11 takes as given."""

import math

from owasched.engines.weighted_completion import auto
from owasched.engines.weighted_completion.one_scenario.orders import cost
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.under_arcs.subproblem import ONE_SCENARIO
from owasched.instance import Instance
from owasched.model.arrays import Floats
from owasched.result import TOLERANCE

_EXACT_JOBS = 40  # above this, orders that are not series-parallel are solved within a factor 2


def solve_scenario(problem: Problem, p: Floats, w: Floats) -> tuple[float, float]:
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
    inner = Problem(own)
    auto.close(inner)
    run.offer(inner.best)
    if own.bound >= own.value * (1 - TOLERANCE):
        return own.bound, 1.0
    return own.bound, 2.0 if 2 * own.bound >= own.value else math.inf
