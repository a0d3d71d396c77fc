"""One thread's copy of the compiled branch and cut: its arrays, and the calls into it."""

import numpy as np

from owasched.engines.weighted_completion.exact.ordering import Ordering
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.kernels.weighted_completion.exact import lp as relaxation
from owasched.kernels.weighted_completion.exact import tree as path
from owasched.kernels.weighted_completion.exact.branch_and_cut import explore
from owasched.kernels.weighted_completion.exact.branching import Pseudocosts
from owasched.kernels.weighted_completion.exact.certificate import Certificate
from owasched.kernels.weighted_completion.exact.lp import (
    END,
    PERTURBATION,
    STALE,
    UNFIXED,
    WORK,
    Lp,
    SimplexScratch,
)
from owasched.kernels.weighted_completion.exact.simplex import bound_node
from owasched.kernels.weighted_completion.exact.tree import (
    CLOSED,
    DEPTH,
    SAVED,
    UNTRIED,
    BranchPath,
)
from owasched.model.arrays import Ints

_MOST_NUMBERS = 10_000_000  # in the active cuts, and in the saved bases
_SAVED_BASES = 50  # of the largest size; most are far smaller
_POOL = 1000
_GOLDEN = 0.6180339887498949  # its multiples have fractional parts that stay far apart


def _new_lp(ordering: Ordering, rows: int) -> Lp:
    size, k = ordering.change.shape
    lp = Lp(
        change=ordering.change,
        base=ordering.base,
        costs=np.empty(k),
        t=np.zeros(1),
        counts=np.zeros(relaxation.COUNTS, np.int64),
        variables=np.arange(1, size),
        y=np.zeros(size),
        fixed=np.full(size, UNFIXED),
        column=np.full(size, relaxation.NONBASIC),
        reduced=np.zeros(size),
        rows=np.empty((rows, 4), np.int64),
        cuts=np.empty((rows, k)),
        dual=np.empty(rows),
        inverse=np.empty((rows, rows | 1)),  # an odd width spreads a column over the cache
        basic=np.empty(rows, np.int64),
    )
    lp.fixed[0], lp.counts[END], lp.counts[STALE] = 0, size - 1, True
    return lp


def _new_scratch(size: int, k: int, rows: int) -> SimplexScratch:
    perturbation = PERTURBATION * (1 + np.arange(size, dtype=np.float64) * _GOLDEN % 1)
    perturbation[0] = 0
    return SimplexScratch(
        perturbation=perturbation,
        spike=np.empty(rows),
        shift=np.empty(rows),
        direction=np.empty(rows),
        rates=np.zeros(size),
        weights=np.empty(k),
        ratios=np.empty(size),
        flipping=np.empty(size, np.int64),
        entries=np.empty(rows),
        columns=np.empty(rows, np.int64),
        wanted=np.empty(rows, np.int64),
        pool=np.zeros((min(size, _POOL), 4), np.int64),
    )


def _new_tree(ordering: Ordering, rows: int) -> BranchPath:
    (size, k), n = ordering.change.shape, len(ordering.reference)
    saved = min(rows * min(size, _SAVED_BASES), _MOST_NUMBERS // (k + 5))
    forbidden = np.tri(n, k=-1, dtype=bool) & (ordering.model.variable.T == 0)
    return BranchPath(
        state=np.zeros(path.STATES, np.int64),
        frames=np.zeros((size + 1, path.FRAME), np.int64),
        bounds=np.zeros(size),
        moved=np.zeros(size),
        saved_rows=np.empty((saved, 4), np.int64),
        saved_cuts=np.empty((saved, k)),
        saved_basic=np.empty(saved, np.int64),
        slot=np.arange(-1, size - 1),
        extra=np.where(forbidden, np.inf, 0.0),
        tied=np.empty(n, np.int64),
    )


class TreeWorker:
    """Cutoffs and bounds are in the problem's units. The basis holds at most `most_rows` rows."""

    def __init__(
        self, ordering: Ordering, piece: Piece, history: Pseudocosts, most_rows: int
    ) -> None:
        size, k = ordering.change.shape
        rows = min(size + 2, most_rows, _MOST_NUMBERS // k + 2)
        self.ordering, self.piece, self.history = ordering, piece, history
        model = ordering.model
        self.model = model._replace(earliest=model.earliest.copy(), last=model.last.copy())
        self.lp, self.scratch = _new_lp(ordering, rows), _new_scratch(size, k, rows)
        self.proof = Certificate(np.empty(rows), np.empty(k), np.zeros(size))
        self.tree = _new_tree(ordering, rows)

    def partner(self) -> "TreeWorker":
        """A worker for another thread. Pseudocosts are shared: a lost update does no harm."""
        piece = Piece._make(part.copy() if part.flags.writeable else part for part in self.piece)
        return TreeWorker(self.ordering, piece, self.history, len(self.lp.basic))

    @property
    def work(self) -> int:
        return int(self.lp.counts[WORK])

    def relax(self, cutoff: float, work: int, flag: Ints) -> tuple[float, bool]:
        """Before any search: a bound on the whole model, and whether more work would not help."""
        scale, state = self.ordering.scale, (self.lp, self.scratch, self.proof)
        budget = self.work + work
        bound, finished = bound_node(*state, self.piece, self.model, cutoff / scale, budget, flag)
        return bound * scale, finished

    def explore(self, cutoff: float, work: int, flag: Ints) -> int:
        state = self.lp, self.scratch, self.proof, self.tree, self.history
        cutoff /= self.ordering.scale
        return explore(*state, self.piece, self.model, cutoff, self.work + work, flag)

    def places(self) -> Ints:
        """For each job, how many jobs it follows when the variables are rounded."""
        lp, model, n = self.lp, self.model, len(self.model.last)
        inverted = np.flatnonzero(np.where(lp.fixed == UNFIXED, lp.y > 0.5, lp.fixed))
        later = np.bincount(model.first[inverted], minlength=n)
        earlier = np.bincount(model.second[inverted], minlength=n)
        places = np.empty(n, np.int64)
        places[self.ordering.reference] = np.arange(n) + later - earlier
        return places

    def hand_over(self, other: "TreeWorker") -> bool:
        """Give an idle partner the untried side nearest the root. Return whether there was one.

        The partner gets a copy of the path, with its node closed and that side alone untried.
        """
        lp, tree = self.lp, self.tree
        untried = np.flatnonzero(tree.frames[: tree.state[DEPTH], UNTRIED])
        if not len(untried):
            return False
        frame = untried[0]
        for name in ("variables", "fixed", "y", "column", "basic"):
            np.copyto(getattr(other.lp, name), getattr(lp, name))
        for name in ("bounds", "moved", "slot", "extra"):
            np.copyto(getattr(other.tree, name), getattr(tree, name))
        saved = tree.frames[frame + 1, SAVED]
        for name in ("saved_rows", "saved_cuts", "saved_basic"):
            getattr(other.tree, name)[:saved] = getattr(tree, name)[:saved]
        other.model.earliest[:], other.model.last[:] = self.model.earliest, self.model.last
        other.lp.counts[relaxation.ACTIVE] = lp.counts[relaxation.ACTIVE]
        other.tree.frames[: frame + 2] = tree.frames[: frame + 2]
        other.tree.state[DEPTH], other.tree.state[CLOSED] = frame + 1, True
        tree.frames[frame, UNTRIED] = False
        return True
