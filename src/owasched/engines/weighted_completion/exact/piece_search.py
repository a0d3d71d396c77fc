"""One piece, stage by stage: the dual, then the fixing of pairs, then branch and cut."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.bounds.dual import BundleMethod
from owasched.engines.weighted_completion.bounds.oracles import (
    Oracle,
    PairMatrix,
    oracles,
)
from owasched.engines.weighted_completion.bounds.pieces import tangent
from owasched.engines.weighted_completion.exact.branch_and_cut import BranchAndCut
from owasched.engines.weighted_completion.exact.ordering import (
    build_ordering,
    open_pairs,
    with_copies_sorted,
)
from owasched.engines.weighted_completion.limits import MATRIX_JOBS
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Ints

# The size of a model is its number of pairs × (K + 10).
_SMALL_MODEL = 150_000  # up to this size, the simplex method needs no dual to fix pairs first
_ARCS_SLOWDOWN = 12  # under arcs, a model of the same size takes about this many times as long
_LARGEST_MODEL = 12_000_000
_PAIRS_PER_JOB = 2  # so many always fit, as the model is then no larger than the instance
_REBUILD_GAP = 0.7  # a model that was too large is tried again once the gap falls to this share

_PROGRESS = 0.01  # a step of the dual counts as progress if it closes this share of the gap
_SETTLED = 0.02  # the dual ends once it could close no more than this share
_PATIENCE = 25  # steps without progress, while λ still moves
_FLOW_PATIENCE = 6  # and after that, while only the multipliers of the arcs do


def dual_sources(problem: CompletionProblem) -> list[Oracle]:
    """The oracles of the dual, or none where the model is small enough to need no dual."""
    size = problem.n**2 // 2 * (problem.k + 10) * (_ARCS_SLOWDOWN if problem.has_arcs else 1)
    return [] if size <= _SMALL_MODEL else list(oracles(problem))


class PieceSearch:
    """Everything that bounds one piece. Its generators yield the work of each turn.

    Attributes
    ----------
    reference
        The order around which the model is written.
    proved
        The bound of a model that has been given up.
    """

    def __init__(self, problem: CompletionProblem, piece: Piece, sources: list[Oracle]) -> None:
        self.problem, self.piece, self.sources = problem, piece, sources
        self.dual: BundleMethod | None = None
        self.tree: BranchAndCut | None = None
        self.reference, self.proved = problem.best, -math.inf

    @property
    def bound(self) -> float:
        return max([self.proved] + [stage.bound for stage in (self.dual, self.tree) if stage])

    @property
    def open(self) -> bool:
        return self.bound < self.problem.cutoff

    def _value(self, order: Ints) -> float:
        return tangent(self.piece, self.problem.costs(order) - self.problem.run.offset)[0]

    def _round(self, dual: BundleMethod, settled: bool) -> Iterator[float]:
        order = dual.rounded()
        if settled:
            yield from polish(self.problem, order, 2 + dual.steps // 16)
        else:
            self.problem.offer(order)
        self.reference = min(order, self.problem.best, key=self._value)

    def _ascend(self, oracle: Oracle) -> Iterator[float]:
        """Improve λ until the bound can gain little beside the gap that is left."""
        problem = self.problem
        dual = self.dual = self.dual or BundleMethod(problem, self.piece)
        mark, marked, next_rounding = dual.bound, dual.steps, 2 * dual.steps + 4
        while self.open:
            if (order := dual.step(oracle)) is not None and problem.has_arcs:
                problem.offer(order)
            yield oracle.work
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
        most = max(_LARGEST_MODEL // (problem.k + 10), _PAIRS_PER_JOB * problem.n)
        if np.count_nonzero(pairs) <= most and not problem.run.stopped:
            ordering = build_ordering(problem, self.reference, pairs)
            left_out = problem.cutoff if prices else math.inf
            self.tree = BranchAndCut(problem, self.piece, ordering, left_out)

    def relax(self) -> Iterator[float]:
        """Bound the piece by the dual, or by the relaxation where that is small."""
        for oracle in self.sources:
            yield from self._ascend(oracle)
        if not self.sources:
            self._build()
        if self.tree:
            yield from self.tree.relax()

    def close(self) -> Iterator[float]:
        """After `relax`, go on until no order is below the cutoff. The model must first fit."""
        problem, tried = self.problem, math.inf
        if self.open and self.tree:
            # This model was written around the first schedule, so a long search starts over.
            for work in self.tree.close():
                yield work
                if self.tree.needs_new_reference:
                    self.reference, self.proved = self.tree.rounded, self.bound
                    self.tree = None
                    break
        while self.open and not self.tree:
            if (
                problem.cutoff - self.bound <= _REBUILD_GAP * tried
            ):  # true of a first, infinite gap too
                tried = problem.cutoff - self.bound
                self.reference = min(self.reference, problem.best, key=self._value)
                self._build()
            if self.tree:
                yield from self.tree.relax()
            elif self.sources:
                yield from self._ascend(self.sources[-1])
            yield 0.0
        if self.open and self.tree:
            yield from self.tree.close()
