"""Theorems 12 and 13: order the jobs by their completion times in the relaxation of (13)."""

import math
from collections.abc import Callable

from owasched.engines.weighted_completion.bounds.dual import Dual
from owasched.engines.weighted_completion.bounds.oracles import Sequencing
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.methods import is_certain
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.paper.inversion import invert
from owasched.engines.weighted_completion.paper.model13 import Model, objection
from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Ints
from owasched.result import TOLERANCE
from owasched.runtime.run import Run

_PATIENCE = 100  # steps of the dual without real progress
_CONVERGED = TOLERANCE / 10
_MODELLED_JOBS = 200  # above this, HiGHS runs only where the dual's limit is not the relaxation


def solve(run: Run) -> None:
    inverted = not is_certain(run.instance.processing)
    own = run.sibling(instance=invert(run.instance)) if inverted else run.sibling()
    problem, chains = Problem(own), Chains(run.rule)
    problem.start()
    guesses = [()] if run.rule.convex else [(i,) for i in range(problem.k)]
    bounds = [0.0] * len(guesses)

    for at, chain in enumerate(guesses):

        def report(order: Ints, bound: float, at: int = at) -> None:
            own.offer(order)
            run.offer(order[::-1] if inverted else order)
            bounds[at] = max(bounds[at], bound)
            run.raise_bound(min(bounds))

        if run.stopped:
            return
        with own.phase(run.timer.remaining / (len(guesses) - at)):
            _relax(problem, chains.piece(chain), report)
    if run.value <= 2 * run.bound * (1 + TOLERANCE):
        run.guarantee = 2.0


def _relax(problem: Problem, piece: Piece, report: Callable[[Ints, float], None]) -> None:
    """Report the rounded relaxation of one piece with its value: by the dual, and else by HiGHS."""
    run, dual, oracle = problem.run, Dual(problem, piece), Sequencing(problem)
    gap, marked, converged = math.inf, 0, False
    while not (converged or run.stopped or dual.steps - marked > _PATIENCE):
        dual.step(oracle)
        converged = dual.ceiling - dual.bound <= _CONVERGED * dual.ceiling
        if dual.ceiling - dual.bound < 0.9 * gap:
            gap, marked = dual.ceiling - dual.bound, dual.steps
        if converged or not dual.steps & (dual.steps - 1):
            report(dual.rounded(), dual.bound)
    if converged:
        return
    if dual.steps:
        report(dual.rounded(), dual.bound)
    if run.stopped or objection(run) or (problem.polynomial and problem.n > _MODELLED_JOBS):
        return
    model = Model(problem, piece)
    y, bound, _ = model.relax()
    if y is not None:
        report(feasible_by(problem.instance, model.ordering.priority(y, problem.p[0])), bound)
