"""Drives the compiled branch and cut for one piece."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.exact.ordering import Ordering
from owasched.engines.weighted_completion.exact.parallel import ParallelTree
from owasched.engines.weighted_completion.exact.worker import TreeWorker
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.kernels.weighted_completion.exact.branch_and_cut import EXHAUSTED, FOUND
from owasched.kernels.weighted_completion.exact.branching import new_pseudocosts
from owasched.model.arrays import Ints
from owasched.runtime.deepening import deepen_to_the_end
from owasched.runtime.searches import Turns

_MOST_ROWS = 2500  # in the basis
_TURN = 8_000_000
_WORK_BEFORE_THREADS = 24_000_000  # a smaller tree is searched by one thread
_MOST_THREADS = 16  # each has its own basis, and all share the interpreter
_SWEEPS = 2  # of local search, from each order found
_FIRST_STEP = 1 / 8  # of the gap at the root, for the first cutoff


class BranchAndCut:
    """The search of one piece over the open pairs.

    Attributes
    ----------
    bound
        No order that beats the best one offered is below it, whether the pairs allow it or not.
    rounded
        The order nearest to the relaxation's solution.
    """

    def __init__(
        self, problem: CompletionProblem, piece: Piece, ordering: Ordering, left_out: float
    ) -> None:
        """`left_out` bounds the orders that fixing by cost has taken from the pairs."""
        self.problem, self.bound, self.left_out = problem, -math.inf, left_out
        history = new_pseudocosts(ordering.change[:, np.unique(piece.scenario)])
        self.first = TreeWorker(ordering, piece, history, _MOST_ROWS)
        self.team = ParallelTree(self.first)
        self.rounded, self.root_work, self.misplaced = ordering.reference, 0, 0

    @property
    def needs_new_reference(self) -> bool:
        """Whether the search is long, and slowed by a reference that is far from the solutions."""
        return self._work > 4 * self.root_work + _TURN and self.misplaced > self.problem.n

    @property
    def _work(self) -> int:
        return sum(member.work for member in self.team.members)

    def _order(self, worker: TreeWorker) -> Ints:
        return feasible_by(self.problem.instance, worker.places().astype(float))

    def relax(self) -> Iterator[float]:
        """Solve the relaxation, and round it."""
        problem, first = self.problem, self.first
        while True:
            bound, finished = first.relax(problem.cutoff, _TURN, problem.run.timer.flag)
            self.bound = max(self.bound, min(bound, self.left_out))
            work, self.root_work = first.work - self.root_work, first.work
            yield work
            if finished:
                break
        if self.bound < problem.cutoff:
            self.rounded, self.misplaced = self._order(first), int(first.lp.y.sum())
            yield from polish(problem, self.rounded, _SWEEPS)

    @property
    def value(self) -> float:
        """The level that the bound has to reach."""
        return self.problem.cutoff

    def close(self) -> Iterator[float]:
        """Raise the bound to the problem's cutoff, by iterative deepening.

        A low cutoff fixes far more pairs than a poor first schedule would.
        """
        return deepen_to_the_end(self, self._search_below, _FIRST_STEP, self.problem.precision.unit)

    def _search_below(self, level: float) -> Turns:
        """Offer orders until none is left below both `level` and the problem's cutoff."""
        problem, first, team = self.problem, self.first, self.team
        threads = min(problem.run.threads, _MOST_THREADS)

        def cutoff() -> float:
            return min(level, problem.cutoff)

        def score(worker: TreeWorker) -> None:
            for _ in polish(problem, self._order(worker), _SWEEPS):
                pass

        outcome = None
        while outcome != EXHAUSTED and (
            threads == 1 or first.work < self.root_work + _WORK_BEFORE_THREADS
        ):
            before = first.work
            outcome = first.explore(cutoff(), _TURN, problem.run.timer.flag)
            if outcome == FOUND:
                yield from polish(problem, self._order(first), _SWEEPS)
            elif outcome == EXHAUSTED:
                self.bound = cutoff()
            yield first.work - before
        if outcome == EXHAUSTED:
            return None

        team.grow(threads)
        team.busy.add(first)
        while team.busy:
            before = self._work
            team.take_turn(problem.run, cutoff, score)
            if not team.busy:
                self.bound = cutoff()
            # While another search has its turn, all threads but one stand idle. Counting less
            # work here gives the others fewer turns.
            yield (self._work - before) / (2 * threads)
        return None
