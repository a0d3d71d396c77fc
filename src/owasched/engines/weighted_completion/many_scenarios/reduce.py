"""Which reduction serves a problem with many scenarios."""

from collections.abc import Iterator

from owasched.engines.weighted_completion.limits import MANY_SCENARIOS
from owasched.engines.weighted_completion.many_scenarios.generation import generate_scenarios
from owasched.engines.weighted_completion.many_scenarios.hurwicz import search_hurwicz
from owasched.engines.weighted_completion.many_scenarios.pair_costs import PairCosts
from owasched.engines.weighted_completion.many_scenarios.relaxations import Mixtures, ScenarioSubset
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.model.rule import Rule
from owasched.runtime.searches import Search, SearchTable

_TOP_RANKS = 12  # weights on no more than these are served by a subset of the scenarios
# With more jobs, the model is too large unless the dual first fixes most pairs.
_PAIR_COST_JOBS, _PAIR_COST_JOBS_WITH_ARCS = 120, 60
_CUTTING_PLANE_SCENARIOS = 700  # with fewer, one search on all of them beats a search for each cut


def _top_heavy(rule: Rule) -> bool:
    """Whether only the first few ranks carry weight, and not the last: a subset may raise that."""
    return rule.weights is not None and not (rule.weights[_TOP_RANKS:].any() or rule.weights[-1])


def has_many_scenarios(problem: CompletionProblem) -> bool:
    """Whether a reduction should come before any search on all the scenarios."""
    rule = problem.run.rule
    if problem.k < MANY_SCENARIOS:
        return False
    return (
        problem.k >= _CUTTING_PLANE_SCENARIOS or rule.linear or not rule.convex or _top_heavy(rule)
    )


def _suits_pair_costs(problem: CompletionProblem) -> bool:
    return problem.n <= (_PAIR_COST_JOBS_WITH_ARCS if problem.has_arcs else _PAIR_COST_JOBS)


def has_reduction(problem: CompletionProblem) -> bool:
    """Whether some small problem can stand for this one."""
    rule = problem.run.rule
    if rule.alpha is not None or _top_heavy(rule):
        return True
    return rule.convex and (problem.one_certain or _suits_pair_costs(problem))


def search_reduced(
    problem: CompletionProblem, searches: SearchTable[CompletionProblem]
) -> Iterator[float]:
    """Generate scenarios, with `searches` for the small problems. It may stop short of a proof."""
    rule = problem.run.rule
    if rule.convex and problem.one_certain and rule.rank != 1:
        yield from generate_scenarios(Mixtures(problem), searches)
    elif _top_heavy(rule):
        yield from generate_scenarios(ScenarioSubset(problem), searches)
    elif rule.convex and _suits_pair_costs(problem):
        matrices = PairCosts(problem)
        on_matrices = SearchTable(Search("branch_and_cut", matrices.branch_and_cut))
        yield from generate_scenarios(matrices, on_matrices)
    else:
        yield from search_hurwicz(problem, searches)
