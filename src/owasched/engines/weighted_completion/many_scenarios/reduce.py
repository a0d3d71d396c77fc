"""Which reduction serves a problem with many scenarios."""

from owasched.engines.weighted_completion.bounds.floors import raise_floor
from owasched.engines.weighted_completion.many_scenarios.generation import Mixtures, Subset, settle
from owasched.engines.weighted_completion.many_scenarios.hurwicz import close_hurwicz
from owasched.engines.weighted_completion.many_scenarios.smoothing import descend_smoothly
from owasched.engines.weighted_completion.problem import Close, Problem

_TOP_RANKS = 12  # weights on no more than these are served by a subset of the scenarios


def close_by_reduction(problem: Problem, close: Close) -> None:
    """Improve the order and the bound, with `close` for small problems. It may stop short."""
    rule = problem.run.rule
    top_heavy = rule.weights is not None and not rule.weights[_TOP_RANKS:].any()
    if rule.convex and problem.one_certain and rule.rank != 1:
        settle(Mixtures(problem), close, problem.raise_bound)
    elif top_heavy:
        settle(Subset(problem), close, problem.raise_bound)
    elif rule.alpha is not None:
        close_hurwicz(problem, raise_floor(problem), close)
    if not problem.done:
        problem.follow(descend_smoothly(problem))
