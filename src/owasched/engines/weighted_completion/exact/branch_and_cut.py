"""Drives the compiled branch and cut for one piece."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.exact.ordering import Ordering
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.kernels.weighted_completion.exact import branch_and_cut as branching
from owasched.kernels.weighted_completion.exact import simplex
from owasched.model.arrays import Ints

_MOST_ROWS = 2500
_SAVED_NUMBERS = 10_000_000
_SLICE = 8_000_000
_GROWTH = 5.0  # of the tree, from one aim to the next


class Brancher:
    """The search of one piece over the open pairs.

    Attributes
    ----------
    bound
        No order that beats the best one offered is below it, whether the pairs allow it or not.
    """

    def __init__(self, problem: Problem, piece: Piece, ordering: Ordering, left_out: float) -> None:
        """`left_out` bounds the orders that fixing by cost has taken from the pairs."""
        self.problem, self.piece, self.ordering = problem, piece, ordering
        self.bound, self.left_out = -math.inf, left_out
        size, k = ordering.change.shape
        rows = min(size + 2, _MOST_ROWS, _SAVED_NUMBERS // k + 2)
        nudge = 1e-10 * (1 + np.arange(size, dtype=np.float64) * 0.6180339887498949 % 1)
        fixed = np.full(size, -1)
        nudge[0] = fixed[0] = 0
        self.lp = lp = simplex.Lp(
            change=ordering.change,
            nudge=nudge,
            y=np.zeros(size),
            fixed=fixed,
            column=np.full(size, -1),
            reduced=np.zeros(size),
            alpha=np.zeros(size),
            variables=np.arange(1, size),
            keys=np.empty(size + 2),
            items=np.empty(size + 2, np.int64),
            triangles=np.empty((rows, 4), np.int64),
            cuts=np.empty((rows, k)),
            dual=np.empty(rows),
            basic=np.empty(rows, np.int64),
            inverse=np.empty((rows, rows | 1)),
            spike=np.empty(rows),
            pool=np.empty((min(size, 1000), 4), np.int64),
            vectors=np.empty((3, k)),
            counts=np.zeros(6, np.int64),
            t=np.zeros(1),
        )
        lp.vectors[simplex.BASE], lp.counts[simplex.END] = ordering.base, size - 1
        forbidden = np.tri(problem.n, k=-1, dtype=bool) & (ordering.model.variable.T == 0)
        saved = min(rows * min(size, 50), _SAVED_NUMBERS // (k + 5))
        self.tree = branching.Tree(
            frames=np.zeros((size + 3, 6), np.int64),
            bounds=np.zeros((size + 3, 2)),
            saved_rows=np.empty((saved, 5), np.int64),
            saved_cuts=np.empty((saved, k)),
            slot=np.arange(-1, size - 1),
            gains=np.zeros((size, 2, 2)),
            spread=np.abs(ordering.change[:, np.unique(piece.scenario)]).mean(axis=1) + 1e-3,
            extra=np.where(forbidden, np.inf, 0.0),
            place=np.empty(problem.n, np.int64),
            state=np.zeros(5, np.int64),
        )
        self.tree.gains[0, 0] = 0.01, 0.1
        self.rounded, self.root_work, self.misplaced = ordering.reference, 0, 0

    @property
    def stale(self) -> bool:
        """Whether the search is long, and slowed by a reference that is far from the solutions."""
        long = self.lp.counts[simplex.WORK] > 4 * self.root_work + _SLICE
        return long and self.misplaced > self.problem.n

    def _explore(self, cutoff: float) -> int:
        problem, ordering, before = self.problem, self.ordering, self.lp.counts[simplex.WORK]
        cutoff, flag = cutoff / ordering.scale, problem.run.timer.flag
        outcome = branching.explore(
            self.lp, self.tree, self.piece, ordering.model, cutoff, _SLICE, flag
        )
        problem.work += self.lp.counts[simplex.WORK] - before
        return outcome

    def _raise(self, scaled_bound: float) -> None:
        self.bound = max(self.bound, min(scaled_bound * self.ordering.scale, self.left_out))

    def _order(self) -> Ints:
        priority = np.empty(self.problem.n)
        priority[self.ordering.reference] = self.tree.place
        return feasible_by(self.problem.instance, priority)

    def relax(self) -> Iterator[None]:
        """Solve the relaxation, and round it."""
        problem, lp = self.problem, self.lp
        while self._explore(problem.cutoff) != branching.ROOTED:
            self._raise(simplex.safe_bound(lp))
            yield
        self._raise(self.tree.bounds[0, 0])
        if self.bound < problem.cutoff:
            branching.read_places(lp, self.tree, self.ordering.model)
            self.rounded, self.root_work = self._order(), lp.counts[simplex.WORK]
            self.misplaced = int(lp.y.sum())
            yield from polish(problem, self.rounded, 2)

    def close(self) -> Iterator[None]:
        """Search below a rising aim until it reaches the cutoff.

        A low aim fixes far more pairs than a poor first schedule would, and each search that ends
        raises the bound. The aims are spaced so that each tree is a few times the one before.
        """
        problem, state = self.problem, self.tree.state
        stride, before = (problem.cutoff - self.bound) / 8, 0
        while self.bound < problem.cutoff:
            aim, state[branching.NODES] = self.bound + stride, 0
            if grain := problem.grain:  # just above a value that an order can have
                aim = (max(aim // grain, self.bound // grain + 1) + 0.01) * grain
            if not aim + stride / 2 < problem.cutoff or aim <= self.bound:
                aim = problem.cutoff
            while (outcome := self._explore(min(aim, problem.cutoff))) != branching.EXHAUSTED:
                if outcome == branching.FOUND:
                    yield from polish(problem, self._order(), 2)
                yield
            self.bound = min(aim, problem.cutoff)
            nodes = state[branching.NODES]
            growth = max((nodes + 30) / (before + 30), 1.01)
            stride *= min(max(math.log(_GROWTH) / math.log(growth), 0.5), 2.0)
            before = nodes
            yield
