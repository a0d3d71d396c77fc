"""Drives the compiled branch and cut for one piece."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.exact.ordering import Ordering
from owasched.engines.weighted_completion.exact.searcher import Searcher
from owasched.engines.weighted_completion.exact.team import Team
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import GRAIN_STEP
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.kernels.weighted_completion.exact.branch_and_cut import EXHAUSTED, FOUND
from owasched.kernels.weighted_completion.exact.branching import new_pseudocosts
from owasched.model.arrays import Ints

_MOST_ROWS = 2500
_SLICE = 8_000_000  # work between yields
_ALONE = 24_000_000  # work in the tree before other threads join
_MOST_THREADS = 16  # each has its own basis, and all share the interpreter
_SWEEPS = 2  # of local search, from each order found

_FIRST_STRIDE = 1 / 8  # of the gap at the root
_GROWTH = 5.0  # of the tree, from one aim to the next
_FEW_NODES = 30  # added to each tree, since the growth of a tiny one says little


def _next_stride(stride: float, nodes: int, nodes_before: int) -> float:
    """The stride that would make a tree grow by `_GROWTH`, within a factor 2 of the last."""
    growth = math.log((nodes + _FEW_NODES) / (nodes_before + _FEW_NODES), _GROWTH)
    return stride / min(max(growth, 0.5), 2.0)


class Brancher:
    """The search of one piece over the open pairs.

    Attributes
    ----------
    bound
        No order that beats the best one offered is below it, whether the pairs allow it or not.
    rounded
        The order nearest to the relaxation's solution.
    """

    def __init__(self, problem: Problem, piece: Piece, ordering: Ordering, left_out: float) -> None:
        """`left_out` bounds the orders that fixing by cost has taken from the pairs."""
        self.problem, self.bound, self.left_out = problem, -math.inf, left_out
        history = new_pseudocosts(ordering.change[:, np.unique(piece.scenario)])
        self.first = Searcher(ordering, piece, history, _MOST_ROWS)
        self.team = Team(self.first)
        self.rounded, self.root_work, self.misplaced = ordering.reference, 0, 0

    @property
    def stale(self) -> bool:
        """Whether the search is long, and slowed by a reference that is far from the solutions."""
        return self._work > 4 * self.root_work + _SLICE and self.misplaced > self.problem.n

    @property
    def _work(self) -> int:
        return sum(member.work for member in self.team.members)

    @property
    def _nodes(self) -> int:
        return sum(member.nodes for member in self.team.members)

    def _order(self, searcher: Searcher) -> Ints:
        return feasible_by(self.problem.instance, searcher.places().astype(float))

    def relax(self) -> Iterator[None]:
        """Solve the relaxation, and round it."""
        problem, first = self.problem, self.first
        while True:
            bound, finished = first.relax(problem.cutoff, _SLICE, problem.run.timer.flag)
            self.bound = max(self.bound, min(bound, self.left_out))
            problem.work += first.work - self.root_work
            self.root_work = first.work
            if finished:
                break
            yield
        if self.bound < problem.cutoff:
            self.rounded, self.misplaced = self._order(first), int(first.lp.y.sum())
            yield from polish(problem, self.rounded, _SWEEPS)

    def close(self) -> Iterator[None]:
        """Search below a rising aim until it reaches the cutoff.

        A low aim fixes far more pairs than a poor first schedule would, and each search that ends
        raises the bound. The aims are spaced so that each tree is a few times the one before.
        """
        problem = self.problem
        stride, last_tree = (problem.cutoff - self.bound) * _FIRST_STRIDE, 0
        while self.bound < problem.cutoff:
            aim, before = self._aim(stride), self._nodes
            yield from self._exhaust(aim)
            self.bound = min(aim, problem.cutoff)
            tree = self._nodes - before
            stride, last_tree = _next_stride(stride, tree, last_tree), tree
            yield

    def _aim(self, stride: float) -> float:
        aim, cutoff = self.bound + stride, self.problem.cutoff
        if grain := self.problem.grain:  # just above a value that an order can have
            aim = (max(aim // grain, self.bound // grain + 1) + 1 - GRAIN_STEP) * grain
        return aim if self.bound < aim and aim + stride / 2 < cutoff else cutoff

    def _exhaust(self, aim: float) -> Iterator[None]:
        """Offer orders until none is left below both `aim` and the cutoff."""
        problem, first, team = self.problem, self.first, self.team
        threads = min(problem.run.threads, _MOST_THREADS)

        def cutoff() -> float:
            return min(aim, problem.cutoff)

        def score(searcher: Searcher) -> None:
            for _ in polish(problem, self._order(searcher), _SWEEPS):
                pass

        while threads == 1 or first.work < self.root_work + _ALONE:
            before = first.work
            outcome = first.explore(cutoff(), _SLICE, problem.run.timer.flag)
            problem.work += first.work - before
            if outcome == EXHAUSTED:
                return
            if outcome == FOUND:
                yield from polish(problem, self._order(first), _SWEEPS)
            yield

        team.grow(threads)
        team.busy.add(first)
        while team.busy:
            before = self._work
            team.take_turn(problem.run, cutoff, score)
            # While another search has its share, all threads but one stand idle. So it gets less.
            problem.work += (self._work - before) // (2 * threads)
            yield
