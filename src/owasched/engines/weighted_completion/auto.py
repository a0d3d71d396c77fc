"""The searches that `auto` runs, in order, and when each of them does.

`runtime.searches.Search` explains the columns of the table. `Rule.alpha` is the Hurwicz parameter,
so it is 0 for `min`, and None for a criterion that weighs more than the two extremes.
"""

import math
from collections.abc import Iterator

from owasched.engines.enumeration import MOST_ENUMERATED_JOBS
from owasched.engines.weighted_completion.annealing import anneal, polish
from owasched.engines.weighted_completion.bounds.floors import bound_by_own_times, wait_and_see
from owasched.engines.weighted_completion.exact.best_first import search_pieces
from owasched.engines.weighted_completion.exact.enumeration import enumerate_orders
from owasched.engines.weighted_completion.exact.set_search import (
    fits_a_set,
    mostly_identical_jobs,
    retry_sets,
    sets_are_brief,
    sets_may_pay,
    try_sets,
)
from owasched.engines.weighted_completion.limits import MATRIX_JOBS
from owasched.engines.weighted_completion.many_scenarios.reduce import (
    has_many_scenarios,
    has_reduction,
    search_reduced,
)
from owasched.engines.weighted_completion.many_scenarios.smoothing import descend_smoothly
from owasched.engines.weighted_completion.one_scenario.orders import cost, cost_of_ties
from owasched.engines.weighted_completion.precision import mixing_rounding
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.under_arcs.sidney import search_blocks
from owasched.runtime.searches import Search, SearchTable, Turns

_FEW_JOBS = 8  # up to here, trying the orders beats setting up any relaxation
_FEW_SCENARIOS = 20  # up to here, trying the orders of few jobs takes only a moment
_SMALL_SIZE = 20_000  # K·n up to which a sort or a descent takes only a moment
_LARGE_SIZE = 1_000_000  # K·n from which any good bound takes a noticeable time
_FIRST_SWEEPS = 3  # of the first descent
_SURE_SHARE = 30.0  # of enumeration where the orders are few, so that it is sure to end soon
_HEAD_START = 3e6  # the work that the first of the searches that take turns gets alone


def _is_one_mean(problem: CompletionProblem) -> bool:
    """Whether the criterion is the cost in one scenario: the mean of them all."""
    return problem.run.rule.linear and problem.one_certain


def _smith_applies(problem: CompletionProblem) -> bool:
    return not problem.has_arcs and _is_one_mean(problem)


def _lawler_applies(problem: CompletionProblem) -> bool:
    return problem.has_arcs and _is_one_mean(problem) and problem.polynomial


def _sidney_applies(problem: CompletionProblem) -> bool:
    return _is_one_mean(problem) and not problem.polynomial


def _is_min_without_arcs(problem: CompletionProblem) -> bool:
    """For `min`, the best of the scenarios' own optimal orders is optimal."""
    return problem.run.rule.alpha == 0 and not problem.has_arcs


def _is_min_series_parallel(problem: CompletionProblem) -> bool:
    return problem.run.rule.alpha == 0 and problem.has_arcs and problem.polynomial


def _is_small(problem: CompletionProblem) -> bool:
    return problem.p.size <= _SMALL_SIZE


def _starts_at_once(problem: CompletionProblem) -> bool:
    """Whether the first order is quick to find, and the next row is likely to be brief too."""
    ends_soon = problem.run.rule.alpha == 0 or sets_are_brief(problem)
    return _is_tiny(problem) or (ends_soon and _is_small(problem) and not problem.has_arcs)


def _is_tiny(problem: CompletionProblem) -> bool:
    return problem.n <= _FEW_JOBS and problem.k <= _FEW_SCENARIOS


def _has_many_pieces(problem: CompletionProblem) -> bool:
    return not problem.run.rule.convex and problem.run.rule.alpha is None


def _enumeration_is_best(problem: CompletionProblem) -> bool:
    """Whether jobs are few, or the orders are few while the criterion has very many pieces."""
    many_pieces = _has_many_pieces(problem) and problem.k > _FEW_SCENARIOS
    return problem.n <= _FEW_JOBS or (many_pieces and problem.few_orders)


def _enumeration_may_win(problem: CompletionProblem) -> bool:
    return problem.n <= MOST_ENUMERATED_JOBS


def _few_orders_many_scenarios(problem: CompletionProblem) -> bool:
    return has_many_scenarios(problem) and problem.few_orders


def _needs_early_bound(problem: CompletionProblem) -> bool:
    """Whether the branch and cut needs the floors, or its own first bound may come too late."""
    run = problem.run
    slow = has_many_scenarios(problem) or problem.n > MATRIX_JOBS
    return slow or not run.rule.convex or math.isfinite(run.timer.remaining)


def _descent_pays(problem: CompletionProblem) -> bool:
    """Whether a descent is cheap, or neither the dual nor smoothing will give a good order soon."""
    well_served = problem.run.rule.convex and (problem.one_certain or has_many_scenarios(problem))
    return _is_small(problem) or not well_served


def _annealing_share(problem: CompletionProblem) -> float:
    """With too many pieces to search, the schedule is all that can improve."""
    return 5.0 if has_many_scenarios(problem) and not problem.run.rule.convex else 0.2


def _enumeration_share(problem: CompletionProblem) -> float:
    """Many pieces take about three times as long as their counted work, being mostly Python."""
    if problem.few_orders:
        return _SURE_SHARE
    return max(_annealing_share(problem), 3.0 if _has_many_pieces(problem) else 1.0)


def _first_order(problem: CompletionProblem) -> None:
    problem.start()
    if problem.p.size > _LARGE_SIZE:
        bound_by_own_times(problem)


def _solve_mean(problem: CompletionProblem) -> bool:
    """Solve a mean as one scenario, and return whether nothing is left to search."""
    run = problem.run
    p, w = problem.mixed(run.rule.probability)
    order = problem.sequence(p, w)[0]
    run.offer(order)
    if not run.regret or problem.k == 1:
        run.prove()
        return True
    # The mean is rounded. That is nothing beside a cost, but may be much beside a regret.
    error = mixing_rounding(problem.k)
    exposed = cost(p, w, order) if problem.has_arcs else cost_of_ties(p, w, order, error)
    problem.raise_bound(run.value - error * exposed)
    return problem.n > MATRIX_JOBS  # too many jobs for the branch and cut to close what is left


def _enumerate(problem: CompletionProblem) -> Turns:
    """Try the orders, on several threads where the scenarios are many."""
    many = has_many_scenarios(problem)
    if many and not problem.run.rule.convex:  # the search itself bounds a convex rule at once
        wait_and_see(problem)
    return enumerate_orders(problem, problem.run.threads if many else 1)


def _descend(problem: CompletionProblem) -> Iterator[float]:
    return polish(problem, problem.best, _FIRST_SWEEPS)


def _generate_scenarios(problem: CompletionProblem) -> Iterator[float]:
    return search_reduced(problem, _FOR_FEW_SCENARIOS)


def _split_into_blocks(problem: CompletionProblem) -> Iterator[float]:
    return search_blocks(problem, _FOR_ONE_BLOCK)


# fmt: off
SEARCHES = SearchTable[CompletionProblem](
    Search("smith", _solve_mean, applies=_smith_applies, brief=_is_small),
    Search("first_order", _first_order, brief=_starts_at_once),
    Search("lawler", _solve_mean, applies=_lawler_applies, brief=_is_tiny),
    Search("enumeration", _enumerate, when=_enumeration_is_best, brief=_is_tiny),
    # `wait_and_see` solves each scenario alone and offers the cheapest order, which settles `min`.
    Search("smith", wait_and_see, applies=_is_min_without_arcs, brief=_is_small),
    Search("lawler", wait_and_see, applies=_is_min_series_parallel),

    # These two take turns.
    Search("scenario_generation", _generate_scenarios, applies=has_reduction,
           when=has_many_scenarios, share=1),
    Search("enumeration", _enumerate, when=_few_orders_many_scenarios,
           share=_SURE_SHARE, delay=3 * _HEAD_START),

    Search("sidney", _split_into_blocks, applies=_sidney_applies),
    Search("set_search", try_sets, applies=fits_a_set, when=sets_may_pay, brief=sets_are_brief),
    Search("wait_and_see", wait_and_see, when=_needs_early_bound),
    Search("smoothing", descend_smoothly, when=has_many_scenarios),
    Search("descent", _descend, when=_descent_pays),

    # These take turns until the run is done.
    Search("branch_and_cut", search_pieces, share=1),
    Search("annealing", anneal, share=_annealing_share, delay=_HEAD_START),
    Search("enumeration", enumerate_orders, when=_enumeration_may_win,
           share=_enumeration_share, delay=2 * _HEAD_START),
    Search("set_search", retry_sets, applies=fits_a_set, when=mostly_identical_jobs,
           share=0.5, delay=2 * _HEAD_START),
    new_state=CompletionProblem,
)
# fmt: on


def _without(*names: str) -> SearchTable[CompletionProblem]:
    return SearchTable(*(row for row in SEARCHES.rows if row.name not in names))


# Two searches solve smaller problems on their way. Those get the table without that search.
_FOR_FEW_SCENARIOS = _without("scenario_generation")
_FOR_ONE_BLOCK = _without("scenario_generation", "sidney")
