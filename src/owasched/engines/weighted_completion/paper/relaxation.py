"""The solver of the relaxation of (13) that Theorems 12 and 13 take as given."""

import math
from collections.abc import Iterator

from owasched.engines.weighted_completion.bounds.dual import Dual
from owasched.engines.weighted_completion.bounds.oracles import Sequencing
from owasched.engines.weighted_completion.limits import model_objection
from owasched.engines.weighted_completion.paper.model13 import Model
from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Floats
from owasched.result import TOLERANCE

_PATIENCE = 100  # steps of the dual without progress
_PROGRESS = 0.9  # its gap must fall to this share for a step to count as progress
_CONVERGED = TOLERANCE / 10
_MODELLED_JOBS = 200  # above this, HiGHS runs only where the dual's limit is not the relaxation


def solve_relaxation(problem: Problem, piece: Piece) -> Iterator[tuple[Floats, float]]:
    """Yield ever better solutions for certain times: their completion times, and a bound.

    The dual in K dimensions usually reaches the optimum. Where it does not, HiGHS gets the model.
    """
    run, dual, oracle = problem.run, Dual(problem, piece), Sequencing(problem)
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
    model = Model(problem, piece)
    y, bound, _ = model.relax()
    if y is not None:
        yield model.ordering.priority(y, problem.p[0]), bound
