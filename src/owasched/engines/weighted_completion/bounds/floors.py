"""The wait-and-see bound: no order does better in a scenario than that scenario's own optimum."""

import numpy as np

from owasched.engines.weighted_completion.one_scenario.orders import (
    MOST_SWEEPS,
    lawler,
    own_costs,
    pooled,
    smith,
)
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.tables import batches
from owasched.engines.weighted_completion.under_arcs.sidney import SidneyBlocks, find_blocks
from owasched.host.threads import thread_map
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import value_of

_POOR_RATIO = 1.5  # a cost over its bound at which minimum cuts are worth their time
_MOST_CUT_SCENARIOS = 100  # scenarios that may get them
_POOLING_STEPS, _FEWEST_SWEEPS = 50_000_000, 12  # for all scenarios together, and for each


def _sequence(problem: CompletionProblem, rows: slice) -> tuple[Ints, Floats | None]:
    """As `CompletionProblem.sequence`, for these scenarios."""
    p, w, arcs = problem.p[rows], problem.w[rows], len(problem.instance.precedence)
    if not arcs:
        return smith(p, w), None
    if problem.tree is not None:
        return lawler(problem.tree, p, w), None
    sweeps = min(max(_POOLING_STEPS // (arcs * problem.k), _FEWEST_SWEEPS), MOST_SWEEPS)
    orders, least = pooled(problem.instance, p, w, np.zeros((len(p), arcs)), sweeps)
    poor = _POOR_RATIO * least < own_costs(p, w, orders)
    for i in np.flatnonzero(poor[: max(_MOST_CUT_SCENARIOS - rows.start, 0)]):
        if found := find_blocks(problem, p[i], w[i], orders[i]):
            least[i] = max(least[i], SidneyBlocks(problem, p[i], w[i], *found).first_bound)
            orders[i] = found[0]
    return orders, least


def scenario_bounds(problem: CompletionProblem) -> tuple[Floats, Floats, Ints | None]:
    """For each scenario a bound and a schedule's cost, which are equal where that is optimal.

    A scenario that time did not reach has 0 and infinity. The order that is returned belongs to
    the scenario with the least cost above its offset.
    """
    run = problem.run
    low, high = np.zeros(problem.k), np.full(problem.k, np.inf)
    cheapest: list[tuple[float, int, Ints]] = []

    def bound(rows: slice) -> None:
        if run.stopped:
            return
        orders, least = _sequence(problem, rows)
        high[rows] = own_costs(problem.p[rows], problem.w[rows], orders)
        low[rows] = high[rows] if least is None else np.maximum(least * (1 - problem.rounding), 0)
        above = high[rows] - run.offset[rows]
        i = above.argmin()
        with run.lock:
            cheapest[:] = [min([*cheapest, (above[i], rows.start, orders[i])])]

    width = problem.n + (0 if problem.polynomial else len(problem.instance.precedence))
    thread_map(bound, batches(problem.k, width), run.threads)
    return np.minimum(low, high), high, cheapest[0][2] if cheapest else None


def bound_by_own_times(problem: CompletionProblem) -> None:
    """Bound the run in one pass over the data: no job ends before its own time has passed."""
    run, own = problem.run, np.einsum("ij,ij->i", problem.p, problem.w)
    run.raise_bound(value_of(run.rule, own * (1 - problem.rounding) - run.offset))


def wait_and_see(problem: CompletionProblem) -> None:
    """Set `problem.floors` if it is not set, and bound the run by their criterion."""
    if problem.floors is not None:
        return
    low, _, order = scenario_bounds(problem)
    if order is not None:
        problem.offer(order)
    problem.floors = low * (1 - problem.rounding) - problem.run.offset
    problem.raise_bound(value_of(problem.run.rule, problem.floors))


def floors_of(problem: CompletionProblem) -> Floats:
    """Each scenario's own bound, less its offset."""
    wait_and_see(problem)
    assert problem.floors is not None
    return problem.floors
