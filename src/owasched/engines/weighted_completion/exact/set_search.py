"""The search over sets of jobs, as `auto` uses it: one short try, and more for identical jobs."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.exact.by_sets import (
    MOST_JOBS,
    NONCONVEX_FACTOR,
    budget_for,
    is_compiled,
    search_sets,
)
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.model.precedence import Graph, build_graph
from owasched.runtime.searches import growing

# Where the pieces are few, the branch and cut takes only some milliseconds. So this search first
# gets a trial, and gets its full budget only if the trial has left a very small gap.
_TRIAL_BUDGET, _NEARLY_CLOSED_GAP = 2_500_000, 0.002

_BRIEF_JOBS, _BRIEF_SCENARIOS = 24, 6  # up to here, the search takes about a millisecond

_IDENTICAL_JOBS_SCENARIOS = 64  # up to here, this search serves where most jobs are identical
_IDENTICAL_JOBS_BUDGET, _GROWTH = 10_000_000, 3

# The search takes its rounding off its bound last. So it leaves open only this share of the gap or
# unit that it could, and the bound still meets them.
_SLACK_USED = 0.95


def mostly_identical_jobs(problem: CompletionProblem) -> bool:
    """Whether the jobs are mostly copies, which this search merges and branch and cut cannot.

    A mean needs no help, since its relaxation has no fractional mixtures of copies to branch on.
    """
    if problem.n > MOST_JOBS or problem.k > _IDENTICAL_JOBS_SCENARIOS or problem.run.rule.linear:
        return False
    return 2 * (problem.copies.kind.max() + 1) <= problem.n


def _graph(problem: CompletionProblem) -> Graph:
    """The arcs, and more that put twins in order. Any order can be relabelled to keep those."""
    if not (problem.has_arcs and problem.copies.twins):
        return problem.instance._graph
    more = [np.column_stack((rows[:-1].ravel(), rows[1:].ravel())) for rows in problem.copies.twins]
    return build_graph(np.concatenate([problem.instance.precedence, *more]), problem.n)


def _search(problem: CompletionProblem, budget: int) -> float:
    """Search for about `budget` steps, and return that work."""
    run = problem.run
    found = search_sets(
        problem.p[None],
        problem.w[None],
        run.offset[None],
        _graph(problem),
        run.rule,
        budget,
        run.timer.flag,
        cutoff=run.value - _SLACK_USED * (run.value - problem.cutoff),
        gap=_SLACK_USED * run.gap,
        margin=_SLACK_USED * max(problem.precision.resolution, problem.slack or 0.0),
    )
    if np.isfinite(found.values[0]):
        problem.offer(found.orders[0])
    problem.raise_bound(float(found.bounds[0]))
    return budget


def _budget(problem: CompletionProblem) -> int:
    run = problem.run
    return budget_for(problem.k, problem.n, run.rule, arcs=problem.has_arcs, gap=run.gap)


def fits_a_set(problem: CompletionProblem) -> bool:
    return problem.n <= MOST_JOBS


def sets_may_pay(problem: CompletionProblem) -> bool:
    """Whether a short search is likely to prove the optimum. `min` is served by its floors."""
    return problem.run.rule.alpha != 0 and (_budget(problem) > 0 or mostly_identical_jobs(problem))


def sets_are_brief(problem: CompletionProblem) -> bool:
    """Whether the search is compiled, and will end before a thread to watch it would pay."""
    few = problem.n <= _BRIEF_JOBS and problem.k <= _BRIEF_SCENARIOS
    return few and is_compiled() and math.isinf(problem.run.timer.remaining)


def try_sets(problem: CompletionProblem) -> Iterator[float]:
    """Search for a moment."""
    run, rule, budget = problem.run, problem.run.rule, _budget(problem)
    trial = _TRIAL_BUDGET * (1 if rule.convex else NONCONVEX_FACTOR)
    if mostly_identical_jobs(problem):
        budget = max(budget, _IDENTICAL_JOBS_BUDGET)
    elif (rule.convex or rule.alpha is not None) and budget > trial:
        yield _search(problem, trial)
        if problem.cutoff - run.bound > _NEARLY_CLOSED_GAP * run.value:
            return
    yield _search(problem, budget)


def retry_sets(problem: CompletionProblem) -> Iterator[float]:
    """Search again with ever more work. It never ends."""
    for budget in growing(_GROWTH * _IDENTICAL_JOBS_BUDGET, _GROWTH):
        yield _search(problem, int(budget))
