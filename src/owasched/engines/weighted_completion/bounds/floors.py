"""Each scenario on its own, by the polynomial algorithms."""

import numpy as np

from owasched.engines.weighted_completion.one_scenario.orders import cost
from owasched.engines.weighted_completion.one_scenario.sidney import Blocks, find_blocks
from owasched.engines.weighted_completion.problem import Problem
from owasched.host.threads import thread_map
from owasched.kernels.weighted_completion.orders import order_costs
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import value_of

_THREADED_JOBS = 5000
_POOR = 1.5  # a cost over its bound


def _sequence(problem: Problem, p: Floats, w: Floats) -> tuple[Ints, float | None]:
    """As `Problem.sequence`, with minimum cuts where its cheap bound has come out poor."""
    order, least = problem.sequence(p, w)
    if least is None or _POOR * least >= cost(p, w, order):
        return order, least
    if not (found := find_blocks(problem, p, w, order)):
        return order, least
    return found[0], max(least, Blocks(problem, p, w, *found).first_bound)


def scenario_bounds(problem: Problem) -> tuple[Floats, Floats, Ints | None]:
    """For each scenario a bound and a schedule's cost, which are equal where that is optimal.

    A scenario that time did not reach has 0 and infinity. The order that is returned belongs to
    the scenario with the least cost above its offset.
    """
    run = problem.run
    low, high = np.zeros(problem.k), np.full(problem.k, np.inf)
    cheapest: list[tuple[float, int, Ints]] = []

    def bound(i: int) -> None:
        if not run.stopped:
            order, least = _sequence(problem, problem.p[i], problem.w[i])
            # Summed as every schedule's costs are, so that this order's regret is exactly 0.
            order_costs(problem.p[i : i + 1], problem.w[i : i + 1], order, high[i : i + 1])
            low[i] = high[i] if least is None else max(least * (1 - problem.rounding), 0.0)
            with run.lock:
                cheapest[:] = [min([*cheapest, (high[i] - run.offset[i], i, order)])]

    threaded = problem.n >= _THREADED_JOBS and problem.polynomial
    thread_map(bound, range(problem.k), run.threads if threaded else 1)
    return np.minimum(low, high), high, cheapest[0][2] if cheapest else None


def raise_floor(problem: Problem) -> Floats:
    """Bound the run by the criterion of the scenarios' bounds less offsets, and return those."""
    run = problem.run
    low, _, order = scenario_bounds(problem)
    if order is not None:
        problem.offer(order)
    floor = low * (1 - problem.rounding) - run.offset
    problem.raise_bound(value_of(run.rule, floor))
    return floor
