"""The search over sets of jobs, as `auto` uses it: first of all, and for copies again and again."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.exact.by_sets import (
    MOST_JOBS,
    PIECES,
    budget_for,
    search_sets,
)
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import SHORT_AIM
from owasched.model.precedence import Graph, build_graph

# Where the pieces are few, the branch and cut takes some milliseconds. So more work than this is
# spent only where this much has left no more than this share of the value open.
_TRIAL_BUDGET, _NEARLY_CLOSED = 2_500_000, 0.002

_SHOP_SCENARIOS = 64
_SHOP_BUDGET, _GROWTH, _MOST_BUDGET = 10_000_000, 3, 10**15


def is_shop(problem: Problem) -> bool:
    """Whether the jobs are mostly copies, which this search merges and branch and cut cannot.

    A mean needs no help, since its relaxation has no fractional mixtures of copies to branch on.
    """
    if problem.n > MOST_JOBS or problem.k > _SHOP_SCENARIOS or problem.run.rule.linear:
        return False
    return 2 * (problem.copies.kind.max() + 1) <= problem.n


def _graph(problem: Problem) -> Graph:
    """The arcs, and more that put twins in order. Any order can be relabelled to keep those."""
    if not (problem.has_arcs and problem.copies.twins):
        return problem.instance._graph
    more = [np.column_stack((rows[:-1].ravel(), rows[1:].ravel())) for rows in problem.copies.twins]
    return build_graph(np.concatenate([problem.instance.precedence, *more]), problem.n)


def _search(problem: Problem, budget: int) -> None:
    run = problem.run
    found = search_sets(
        problem.p[None],
        problem.w[None],
        run.offset[None],
        _graph(problem),
        run.rule,
        budget,
        run.timer.flag,
        cutoff=run.value - SHORT_AIM * (run.value - problem.cutoff),
        gap=SHORT_AIM * run.gap,
        margin=SHORT_AIM * max(problem.precision.resolution, problem.slack or 0.0),
    )
    if np.isfinite(found.values[0]):
        problem.offer(found.orders[0])
    problem.raise_bound(float(found.bounds[0]))
    problem.work += budget


def try_sets(problem: Problem) -> None:
    """Search for a moment, if that is likely to pay. There must be a schedule already."""
    run, rule = problem.run, problem.run.rule
    budget = budget_for(problem.k, problem.n, rule, arcs=problem.has_arcs, gap=run.gap)
    if is_shop(problem):
        budget = max(budget, _SHOP_BUDGET)
    elif rule.convex or rule.alpha is not None:
        trial = _TRIAL_BUDGET * (1 if rule.convex else PIECES)
        if budget > trial and not problem.done:
            _search(problem, trial)
            if problem.cutoff - run.bound > _NEARLY_CLOSED * run.value:
                return
    if budget and not problem.done:
        _search(problem, budget)


def retry_sets(problem: Problem) -> Iterator[None]:
    """Search again with ever more work. It never ends."""
    budget = _SHOP_BUDGET
    while True:
        budget = min(_GROWTH * budget, _MOST_BUDGET)
        _search(problem, budget)
        yield
