"""A schedule and a bound at once, then better ones, until the gap closes."""

import math
from functools import partial

from owasched.engines.weighted_completion.annealing import anneal, polish
from owasched.engines.weighted_completion.bounds.floors import raise_crude_floor, raise_floor
from owasched.engines.weighted_completion.bounds.oracles import MATRIX_JOBS
from owasched.engines.weighted_completion.exact.best_first import search_pieces
from owasched.engines.weighted_completion.exact.prefixes import enumerate_orders
from owasched.engines.weighted_completion.exact.quick import is_shop, retry_sets, try_sets
from owasched.engines.weighted_completion.limits import ENUMERATED_JOBS
from owasched.engines.weighted_completion.many_scenarios.reduce import (
    close_by_reduction,
    has_many_scenarios,
)
from owasched.engines.weighted_completion.many_scenarios.smoothing import descend_smoothly
from owasched.engines.weighted_completion.one_scenario.orders import cost, cost_of_ties
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import mixing_rounding
from owasched.engines.weighted_completion.under_arcs.sidney import close_by_blocks
from owasched.model.arrays import Floats
from owasched.runtime.run import Run

_RACED_JOBS = 16  # up to here, trying orders may beat many chains or an ill-scaled model
_SMALL = 20_000  # K·n up to which a descent costs less than the first steps of the dual
_FIRST_SWEEPS = 3  # of that descent
_LARGE = 1_000_000  # K·n from which any good bound takes a noticeable time
_ANNEALING_SHARE = 0.2  # of the work that the exact search gets
_SHOP_SHARE = 0.5  # the same, for the search over sets where most jobs are copies


def solve(run: Run) -> None:
    run.method_name = close(Problem(run))


def _solve_mixture(problem: Problem) -> None:
    """Solve a mean as one scenario, under arcs that `sequence` handles exactly."""
    run = problem.run
    p, w = problem.mixed(run.rule.probability)
    order = problem.sequence(p, w)[0]
    run.offer(order)
    if not run.regret or problem.k == 1:
        return run.prove()
    # The mixture is rounded. That is nothing beside a cost, but may be much beside a regret.
    error = mixing_rounding(problem.k)
    exposed = cost(p, w, order) if problem.has_arcs else cost_of_ties(p, w, order, error)
    problem.raise_bound(run.value - error * exposed)


def _search(problem: Problem, floor: Floats | None) -> None:
    """Share the work among the exact searches and annealing."""
    convex, many = problem.run.rule.convex, has_many_scenarios(problem)
    if many:
        problem.follow(descend_smoothly(problem))
    if not (convex and (problem.one_certain or many)) or problem.p.size <= _SMALL:
        problem.follow(polish(problem, problem.best, _FIRST_SWEEPS))
    # With many scenarios the chains are too many to close, and the schedule is what can improve.
    share = _ANNEALING_SHARE if convex or not many else 1 / _ANNEALING_SHARE
    searches = {search_pieces(problem, floor): 1.0, anneal(problem): share}
    if problem.n <= _RACED_JOBS:
        searches[enumerate_orders(problem)] = max(share, 1.0)
    if is_shop(problem):
        searches[retry_sets(problem)] = _SHOP_SHARE
    problem.share(searches)


def close(problem: Problem, *, is_block: bool = False) -> str:
    """Work until the problem is done, and return the name of the search that got there."""
    run, rule, many = problem.run, problem.run.rule, has_many_scenarios(problem)
    problem.start()
    exact = "lawler" if problem.has_arcs else "smith"
    one_scenario = rule.linear and problem.one_certain
    if one_scenario and problem.polynomial:
        _solve_mixture(problem)
        if run.bound >= run.value or problem.done or problem.n > MATRIX_JOBS:
            return exact
    if problem.p.size > _LARGE:
        raise_crude_floor(problem)
    if problem.n <= ENUMERATED_JOBS and not run.stopped:
        if many and not rule.convex:  # the search itself bounds a convex rule at once
            raise_floor(problem)
        problem.follow(enumerate_orders(problem, run.threads if many else 1))
        return "enumeration"
    if many:
        run.method_name = "scenario_generation"
        close_by_reduction(problem, close)
        if problem.done:
            return exact if rule.alpha == 0 and problem.polynomial else run.method_name
    elif one_scenario and not (problem.polynomial or is_block):
        run.method_name = "sidney"
        close_by_blocks(problem, partial(close, is_block=True))
        if problem.done:
            return run.method_name

    if rule.alpha != 0:  # the floors are all that `min` needs
        run.method_name = "branch_and_cut"
        try_sets(problem)
        if problem.done:
            return run.method_name

    floor = None
    if not rule.convex:
        floor = raise_floor(problem)
        if problem.done and problem.polynomial:
            return exact
    elif many or math.isfinite(run.timer.remaining) or problem.n > MATRIX_JOBS:
        raise_floor(problem)  # the first bound of the search may be some time in coming
    run.method_name = "branch_and_cut"
    _search(problem, floor)
    return run.method_name
