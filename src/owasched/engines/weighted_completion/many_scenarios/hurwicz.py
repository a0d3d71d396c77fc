"""Hurwicz: bound all K guesses at the cheapest scenario at once, and search those that can win.

An order whose cheapest scenario is i has the value α·max f + (1 − α)·f_i. For any scenario weights
λ, that is at least α·λ·f + (1 − α)·f_i. The guesses that this leaves below the cutoff are searched
a batch at a time, from the least bound up. Every order has a right guess, so the run's bound is the
least of three: that of the batches searched, of the current batch, and of the next guess.
"""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.bounds.dual import BundleMethod
from owasched.engines.weighted_completion.bounds.floors import floors_of
from owasched.engines.weighted_completion.bounds.oracles import TransitiveClosure, oracles
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.bounds.tangents import cheaper_sides, pair_matrix
from owasched.engines.weighted_completion.many_scenarios.generation import generate_scenarios
from owasched.engines.weighted_completion.many_scenarios.relaxations import (
    ScenarioSubset,
    costliest,
    small_problem,
)
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.tables import batches
from owasched.model.arrays import Floats
from owasched.model.rule import kth_largest
from owasched.runtime.searches import SearchTable

# λ comes from the dual of min-max on a few scenarios, which is solved in rounds.
_ROUNDS, _SCENARIOS_PER_ROUND, _STEPS_PER_ROUND = 3, 12, 15
_PAIRED_JOBS = 300  # above this, the O(n²) bound of a guess costs as much as its search
_FIRST_BATCH, _LARGEST_BATCH = 2, 64  # guesses in one small problem


def _worst_case(problem: CompletionProblem) -> tuple[float, Floats]:
    """A bound on min-max, with its λ."""
    run, rows, order = problem.run, list[int](), problem.best
    for _ in range(_ROUNDS):
        rows = sorted({*rows, *costliest(problem.costs(order) - run.offset, _SCENARIOS_PER_ROUND)})
        rule, offset = kth_largest(1, len(rows)), run.offset[rows]
        small = small_problem(problem, problem.p[rows], problem.w[rows], offset=offset, rule=rule)
        dual, oracle = BundleMethod(small, Chains(rule).piece(())), next(oracles(small))
        while not dual.steps or (dual.steps < _STEPS_PER_ROUND and not run.stopped):
            dual.step(oracle)
        problem.offer(order := dual.rounded())
    weights = np.zeros(problem.k)
    weights[rows] = dual.weights
    return dual.bound, weights


def _bound_by_pairs(
    problem: CompletionProblem, alpha: float, weights: Floats, bounds: Floats
) -> None:
    """Raise the bound of each open guess to that of its pairs' cheaper sides."""
    run, guesses = problem.run, np.flatnonzero(bounds < problem.cutoff)
    worst, shared = alpha * pair_matrix(problem, weights), alpha * (weights * run.offset).sum()
    worst[TransitiveClosure(problem).precedes.T] = np.inf
    for batch in batches(len(guesses), problem.n**2):
        if run.stopped:
            return
        rows = guesses[batch]
        least = cheaper_sides(
            worst + (1 - alpha) * problem.p[rows, :, None] * problem.w[rows, None]
        )
        offset = shared + (1 - alpha) * run.offset[rows]
        bounds[rows] = np.maximum(
            bounds[rows], least - offset - problem.rounding * (least + offset)
        )


def search_hurwicz(
    problem: CompletionProblem, searches: SearchTable[CompletionProblem]
) -> Iterator[float]:
    """Work until the problem is done, or scenario generation gives up."""
    alpha, floors = problem.run.rule.alpha, floors_of(problem)
    assert alpha is not None
    bounds = floors.copy()  # for each guess at the cheapest scenario
    if alpha:
        least, weights = _worst_case(problem)
        bounds = np.maximum(floors, alpha * least + (1 - alpha) * floors)
        problem.raise_bound(bounds.min())
        if problem.n <= _PAIRED_JOBS:
            _bound_by_pairs(problem, alpha, weights, bounds)

    guesses, subset = np.argsort(bounds), ScenarioSubset(problem)
    bounds = np.append(bounds[guesses], np.inf)
    first, count, searched = 0, _FIRST_BATCH, np.inf  # `searched` bounds the batches so far
    while True:
        problem.raise_bound(min(searched, bounds[first]))
        end = min(first + count, int(np.searchsorted(bounds, problem.cutoff)))
        if problem.done or end <= first or searched < problem.cutoff:
            return
        subset.guesses = guesses[first:end].tolist()
        reached = yield from generate_scenarios(subset, searches, min(searched, bounds[end]))
        searched = min(searched, max(reached, bounds[first]))
        first, count = end, min(2 * count, _LARGEST_BATCH)
