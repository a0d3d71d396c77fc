"""Bounds that rise to the optimum: best first over the pieces, and stage by stage within one."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.bounds.dual import Dual
from owasched.engines.weighted_completion.bounds.oracles import (
    MATRIX_JOBS,
    Oracle,
    PairMatrix,
    oracles,
)
from owasched.engines.weighted_completion.bounds.pieces import Chain, Chains, tangent
from owasched.engines.weighted_completion.exact.branch_and_cut import Brancher
from owasched.engines.weighted_completion.exact.ordering import build_ordering, open_pairs
from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Floats, Ints

_DIRECT = 150_000  # pairs × (K + 10) up to which the simplex method needs no dual to prepare it
_LARGEST_MODEL = 12_000_000  # in the same unit
_PATIENCE = 25
_MOST_WAITING = 200_000


class PieceSearch:
    """Everything that bounds one piece. Its generators yield between slices of work."""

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
            self.problem.run.offer(order)
        self.reference = min(order, self.problem.best, key=self._value)

    def _ascend(self, oracle: Oracle) -> Iterator[None]:
        """Improve λ until the bound can gain little beside the gap that is left."""
        problem = self.problem
        dual = self.dual = self.dual or Dual(problem, self.piece)
        mark, marked, next_rounding = dual.bound, dual.steps, 2 * dual.steps + 4
        while self.open:
            if (order := dual.step(oracle)) is not None and problem.has_arcs:
                problem.run.offer(order)
            problem.work += oracle.work
            yield
            gap = problem.cutoff - dual.bound
            if dual.bound > mark + 0.01 * gap:
                mark, marked = dual.bound, dual.steps
            settled = dual.ceiling - dual.bound <= 0.02 * gap
            # Once λ has converged, only an oracle that is itself iterative can add to the bound.
            steering = dual.ceiling - dual.height > 0.02 * gap
            patience = _PATIENCE + marked // 2 if steering else 6 * problem.has_arcs
            stalled = dual.steps - marked > patience
            if self.open and (settled or stalled or dual.steps >= next_rounding):
                yield from self._round(dual, settled or stalled)
                next_rounding = 2 * dual.steps
                if stalled or dual.ceiling - dual.bound <= 0.02 * (problem.cutoff - dual.bound):
                    return

    def _build(self) -> None:
        problem, prices = self.problem, None
        if problem.n > MATRIX_JOBS:
            return
        if self.dual:
            last = self.sources[-1]
            prices = (
                last if isinstance(last, PairMatrix) else PairMatrix(problem),
                self.dual.weights,
            )
        pairs = open_pairs(problem, self.reference, prices)
        if np.count_nonzero(pairs) * (problem.k + 10) <= _LARGEST_MODEL and not problem.run.stopped:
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
            if problem.cutoff - self.bound < 0.7 * tried:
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


def search_pieces(problem: Problem, floor: Floats | None) -> Iterator[None]:
    """Raise the bound to the cutoff. `floor` bounds each scenario, and convex rules need none."""
    run = problem.run
    direct = problem.n**2 // 2 * (problem.k + 10) <= _DIRECT / (12 if problem.has_arcs else 1)
    sources = [] if direct else list(oracles(problem))
    chains = Chains(run.rule, None if floor is None else np.argsort(-floor).tolist())

    def settle(chain: Chain, bound: float, others: float, close: bool) -> Iterator[float]:
        search = PieceSearch(problem, chains.piece(chain), sources)
        for stage in (search.relax, search.close) if close else (search.relax,):
            for _ in stage():
                problem.raise_bound(min(max(bound, search.bound), others))
                yield max(bound, search.bound)
        yield max(bound, search.bound)

    if floor is None:
        for bound in settle((), -math.inf, math.inf, close=True):
            problem.raise_bound(bound)
            yield
        return

    # The piece that touches the best schedule leads to a better one, until it is its own best.
    touched = set[Chain]()
    while run.costs is not None and (chain := chains.of(run.costs)) not in touched:
        touched.add(chain)
        for _ in settle(chain, -math.inf, -math.inf, close=False):
            yield

    # An entry is (bound, tie-break, chain, relaxed). A full heap spills onto a stack, depth first.
    heap: list[tuple[float, int, Chain, bool]] = [(-math.inf, 0, (), True)]
    stack: list[tuple[float, int, Chain, bool]] = []
    tick = count(-1, -1)
    while heap or stack:
        bound, _, chain, relaxed = stack.pop() if stack else heapq.heappop(heap)
        others = min([entry[0] for entry in (*heap[:1], *stack)] + [problem.cutoff])
        problem.raise_bound(min(bound, others))
        if bound >= problem.cutoff:
            continue
        fresh = []
        if relaxed and not chains.complete(chain):
            for child in chains.children(chain):
                least = tangent(chains.piece(child), floor)[0]
                fresh.append((max(bound, least - problem.rounding * abs(least)), child))
                yield
        else:
            for reached in settle(chain, bound, others, close=relaxed):
                fresh = [] if relaxed else [(reached, chain)]
                yield
        for least, child in fresh:
            entry = (least, next(tick), child, not relaxed)
            if len(heap) < _MOST_WAITING:
                heapq.heappush(heap, entry)
            else:
                stack.append(entry)
    problem.raise_bound(problem.cutoff)
