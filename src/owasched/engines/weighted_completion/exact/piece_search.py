"""One piece, stage by stage: the dual, then the fixing of pairs, then branch and cut."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.bounds.dual import Dual
from owasched.engines.weighted_completion.bounds.oracles import (
    MATRIX_JOBS,
    Oracle,
    PairMatrix,
    oracles,
)
from owasched.engines.weighted_completion.bounds.pieces import tangent
from owasched.engines.weighted_completion.exact.branch_and_cut import Brancher
from owasched.engines.weighted_completion.exact.ordering import (
    build_ordering,
    open_pairs,
    with_copies_sorted,
)
from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Ints

_DIRECT = 150_000  # pairs × (K + 10) up to which the simplex method needs no dual to prepare it
_ARCS_COST = 12  # under arcs, a model of the same size takes about this many times as long
_LARGEST_MODEL = 12_000_000  # open pairs × (K + 10)
_PAIRS_A_JOB = 2  # so many always fit, as the model is then no larger than the instance
_PROGRESS = 0.01  # a step of the dual counts as progress if it closes this share of the gap
_SETTLED = 0.02  # the dual ends once it could close no more than this share
_PATIENCE, _FLOW_PATIENCE = 25, 6  # steps without progress, while λ moves and once it has settled
_RETRY = 0.7  # a model that was too large is tried again once the gap has fallen to this share


def dual_sources(problem: Problem) -> list[Oracle]:
    """The oracles of the dual, or none where the model is small enough to need no dual."""
    size = problem.n**2 // 2 * (problem.k + 10) * (_ARCS_COST if problem.has_arcs else 1)
    return [] if size <= _DIRECT else list(oracles(problem))


class PieceSearch:
    """Everything that bounds one piece. Its generators yield between slices of work.

    Attributes
    ----------
    reference
        The order around which the model is written.
    proved
        The bound of a model that has been given up.
    """

    def __init__(self, problem: Problem, piece: Piece, sources: list[Oracle]) -> None:
        self.problem, self.piece, self.sources = problem, piece, sources
        self.dual: Dual | None = None
        self.brancher: Brancher | None = None
        self.reference, self.proved = problem.best, -math.inf

    @property
    def bound(self) -> float:
        return max([self.proved] + [stage.bound for stage in (self.dual, self.brancher) if stage])

    @property
    def open(self) -> bool:
        return self.bound < self.problem.cutoff

    def _value(self, order: Ints) -> float:
        return tangent(self.piece, self.problem.costs(order) - self.problem.run.offset)[0]

    def _round(self, dual: Dual, settled: bool) -> Iterator[None]:
        order = dual.rounded()
        if settled:
            yield from polish(self.problem, order, 2 + dual.steps // 16)
        else:
            self.problem.offer(order)
        self.reference = min(order, self.problem.best, key=self._value)

    def _ascend(self, oracle: Oracle) -> Iterator[None]:
        """Improve λ until the bound can gain little beside the gap that is left."""
        problem = self.problem
        dual = self.dual = self.dual or Dual(problem, self.piece)
        mark, marked, next_rounding = dual.bound, dual.steps, 2 * dual.steps + 4
        while self.open:
            if (order := dual.step(oracle)) is not None and problem.has_arcs:
                problem.offer(order)
            problem.work += oracle.work
            yield
            gap = problem.cutoff - dual.bound
            if dual.bound > mark + _PROGRESS * gap:
                mark, marked = dual.bound, dual.steps
            settled = dual.ceiling - dual.bound <= _SETTLED * gap
            # Once λ has converged, only an oracle that is itself iterative can add to the bound.
            steering = dual.ceiling - dual.height > _SETTLED * gap
            patience = _PATIENCE + marked // 2 if steering else _FLOW_PATIENCE * problem.has_arcs
            stalled = dual.steps - marked > patience
            if self.open and (settled or stalled or dual.steps >= next_rounding):
                yield from self._round(dual, settled or stalled)
                next_rounding = 2 * dual.steps
                if stalled or dual.ceiling - dual.bound <= _SETTLED * (problem.cutoff - dual.bound):
                    return

    def _build(self) -> None:
        problem, prices = self.problem, None
        if problem.n > MATRIX_JOBS:
            return
        self.reference = with_copies_sorted(problem, self.reference)
        if self.dual:
            last = self.sources[-1]
            prices = (
                last if isinstance(last, PairMatrix) else PairMatrix(problem),
                self.dual.weights,
            )
        pairs = open_pairs(problem, self.reference, prices)
        most = max(_LARGEST_MODEL // (problem.k + 10), _PAIRS_A_JOB * problem.n)
        if np.count_nonzero(pairs) <= most and not problem.run.stopped:
            ordering = build_ordering(problem, self.reference, pairs)
            left_out = problem.cutoff if prices else math.inf
            self.brancher = Brancher(problem, self.piece, ordering, left_out)

    def relax(self) -> Iterator[None]:
        """Bound the piece by the dual, or by the relaxation where that is small."""
        for oracle in self.sources:
            yield from self._ascend(oracle)
        if not self.sources:
            self._build()
        if self.brancher:
            yield from self.brancher.relax()

    def close(self) -> Iterator[None]:
        """After `relax`, go on until no order is below the cutoff. The model must first fit."""
        problem, tried = self.problem, math.inf
        if self.open and self.brancher:
            # This model was written around the first schedule, so a long search starts over.
            for _ in self.brancher.close():
                yield
                if self.brancher.stale:
                    self.reference, self.proved = self.brancher.rounded, self.bound
                    self.brancher = None
                    break
        while self.open and not self.brancher:
            if problem.cutoff - self.bound <= _RETRY * tried:  # true of a first, infinite gap too
                tried = problem.cutoff - self.bound
                self.reference = min(self.reference, problem.best, key=self._value)
                self._build()
            if self.brancher:
                yield from self.brancher.relax()
            elif self.sources:
                yield from self._ascend(self.sources[-1])
            yield
        if self.open and self.brancher:
            yield from self.brancher.close()
