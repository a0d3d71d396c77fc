"""Theorems 12 and 13: order the jobs by their completion times in the relaxation of (13)."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.bounds.dual import BundleMethod
from owasched.engines.weighted_completion.bounds.oracles import Sequencing
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.limits import model_objection
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.paper.inversion import invert
from owasched.engines.weighted_completion.paper.model13 import Model13
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.tables import is_certain
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Floats
from owasched.result import TOLERANCE
from owasched.runtime.run import Run

_PATIENCE = 100  # steps of the dual without progress
_PROGRESS = 0.9  # its gap must fall to this share for a step to count as progress
_CONVERGED = TOLERANCE / 10
_MODELLED_JOBS = 200  # above this, HiGHS runs only where the dual's limit is not the relaxation


def _solve_relaxation(problem: CompletionProblem, piece: Piece) -> Iterator[tuple[Floats, float]]:
    """Yield ever better solutions for certain times: their completion times, and a bound.

    The dual in K dimensions usually reaches the optimum. Where it does not, HiGHS gets the model.
    """
    run, dual, oracle = problem.run, BundleMethod(problem, piece), Sequencing(problem)
    gap, marked, converged = math.inf, 0, False
    while not (converged or run.stopped or dual.steps - marked > _PATIENCE):
        dual.step(oracle)
        converged = dual.ceiling - dual.bound <= _CONVERGED * dual.ceiling
        if dual.ceiling - dual.bound < _PROGRESS * gap:
            gap, marked = dual.ceiling - dual.bound, dual.steps
        if converged or dual.steps.bit_count() == 1:
            yield dual.finish_times(), dual.bound
    if converged:
        return
    if dual.steps:
        yield dual.finish_times(), dual.bound
    if run.stopped or model_objection(run) or (problem.polynomial and problem.n > _MODELLED_JOBS):
        return
    model = Model13(problem, piece)
    y, bound, _ = model.relax()
    if y is not None:
        yield model.ordering.priority(y, problem.p[0]), bound


def solve(run: Run) -> None:
    # The theorems are for certain times. Certain weights become those in the inversion.
    inverted = not is_certain(run.instance.processing)
    own = run.sibling(instance=invert(run.instance)) if inverted else run.sibling()
    problem, chains = CompletionProblem(own), Chains(run.rule)
    problem.start()
    # Theorem 12 has one relaxation. Theorem 13 has one for each guess at the cheapest scenario.
    bounds = np.zeros(1 if run.rule.convex else problem.k)
    for guess in range(len(bounds)):
        if run.stopped:
            return
        piece = chains.piece(() if run.rule.convex else (guess,))
        with own.phase(run.timer.remaining / (len(bounds) - guess)):
            for finish, bound in _solve_relaxation(problem, piece):
                order = feasible_by(own.instance, finish)
                own.offer(order)
                run.offer(order[::-1] if inverted else order)
                bounds[guess] = max(bounds[guess], bound)
                run.raise_bound(bounds.min())
    if run.value <= 2 * run.bound * (1 + TOLERANCE):
        run.guarantee = 2.0
