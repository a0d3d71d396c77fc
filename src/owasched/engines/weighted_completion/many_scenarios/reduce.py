"""Which reduction serves a problem with many scenarios."""

from owasched.engines.weighted_completion.bounds.floors import raise_floor
from owasched.engines.weighted_completion.limits import MANY_SCENARIOS
from owasched.engines.weighted_completion.many_scenarios.generation import settle
from owasched.engines.weighted_completion.many_scenarios.hurwicz import close_hurwicz
from owasched.engines.weighted_completion.many_scenarios.pair_costs import PairCosts
from owasched.engines.weighted_completion.many_scenarios.relaxations import Mixtures, Subset
from owasched.engines.weighted_completion.problem import Close, Problem
from owasched.model.rule import Rule

_TOP_RANKS = 12  # weights on no more than these are served by a subset of the scenarios
_PAIRED_JOBS = (120, 60)  # without arcs and with. Beyond these, the model needs the dual first.
_CUT_SCENARIOS = 700  # with fewer, one search on all of them beats a search for each cut


def _top_heavy(rule: Rule) -> bool:
    return rule.weights is not None and not rule.weights[_TOP_RANKS:].any()


def has_many_scenarios(problem: Problem) -> bool:
    """Whether a reduction should come before any search on all the scenarios."""
    rule = problem.run.rule
    if problem.k < MANY_SCENARIOS:
        return False
    return problem.k >= _CUT_SCENARIOS or rule.linear or not rule.convex or _top_heavy(rule)


def close_by_reduction(problem: Problem, close: Close) -> None:
    """Improve the order and the bound, with `close` for small problems. It may stop short."""
    rule = problem.run.rule
    if rule.convex and problem.one_certain and rule.rank != 1:
        settle(Mixtures(problem), close, problem.raise_bound)
    elif _top_heavy(rule):
        settle(Subset(problem), close, problem.raise_bound)
    elif rule.convex and problem.n <= _PAIRED_JOBS[problem.has_arcs]:
        matrices = PairCosts(problem)
        settle(matrices, matrices.close, problem.raise_bound)
    elif rule.alpha is not None:
        close_hurwicz(problem, raise_floor(problem), close)
