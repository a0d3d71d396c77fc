"""Model (13) in HiGHS, for uncertain times and weights together and for any criterion."""

import numpy as np

from owasched.engines.highs import TOLERANCE, Program
from owasched.engines.weighted_completion.exact.ordering import build_ordering, unordered_pairs
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.kernels.weighted_completion.bounds.piece import Piece, project
from owasched.kernels.weighted_completion.exact.inversions import separate
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import QUANTILE
from owasched.runtime.run import value_of

_VIOLATED = 100 * TOLERANCE  # a row broken by less may be one that HiGHS holds already
_FAINT = 1e-6  # with a smaller coefficient in the criterion, HiGHS can end at a wrong value
_MARGIN = 1e-6  # widens the range of a cost, so that rounding cuts off no order
_SIGNS = np.array([1.0, 1.0, -1.0])


class Model13:
    """The inversions y of the best order, the K costs f, and the triangle rows met so far.

    HiGHS sees ``(cost − offset − level) / unit``, so its numbers are near 1 whatever the costs are.

    Attributes
    ----------
    doubt
        How far the solver's tolerances could move its bound, in the units of the costs. It is
        infinite where the criterion has coefficients so faint that HiGHS can end at a wrong value.
    """

    def __init__(self, problem: CompletionProblem, piece: Piece | None) -> None:
        """The objective is the piece, or else the run's rule, which is not convex."""
        run, reference = problem.run, problem.best
        self.problem, self.piece, self.program = problem, piece, Program(run)
        self.ordering = ordering = build_ordering(
            problem, reference, unordered_pairs(problem, reference)
        )
        self.level = value_of(run.rule, ordering.base) * ordering.scale
        base = ordering.base - self.level / ordering.scale
        shrink = max(np.abs(ordering.change).max(), np.abs(base).max() / 1e3) or 1.0
        base, change = base / shrink, ordering.change.T / shrink
        self.unit = shrink * ordering.scale
        k, size = change.shape

        self.y = self.program.columns(size, 0, np.arange(size) > 0)
        self.low = base + np.minimum(change, 0).sum(axis=1) - _MARGIN
        self.high = base + np.maximum(change, 0).sum(axis=1) + _MARGIN
        self.f = self.program.columns(k, -np.inf, np.inf)
        columns = np.column_stack((np.tile(self.y, (k, 1)), self.f))
        self.program.rows(columns, np.column_stack((-change, np.ones(k))), base, base)
        self.binaries = [self.y[1:]]
        self.tails: list[tuple[slice, Ints]] = []
        self.triangles = [np.empty((0, 4), np.int64)]
        reach = 1.0  # the total of the weights that multiply the solver's tolerances
        if piece:
            self._add_piece(piece)
        elif run.rule.quantile:
            self._add_quantile()
        else:
            reach += self._add_distortion(base, change.T)
        self.first_triangle = self.program.highs.getNumRow()
        spans = 2000 + self.program.highs.getNumCol()
        self.doubt = self.unit * TOLERANCE * spans * reach + problem.rounding * abs(self.level)

    def _add_tail(self, scenarios: Ints, mass: Floats, share: float, weight: float) -> Ints:
        """Add `weight` times the sum over the worst `share` of the mass, by Lemma 1."""
        program, count = self.program, len(scenarios)
        lowest = self.low[scenarios].min() - 1
        r = program.columns(1, lowest, np.inf, weight * share)
        above = program.columns(count, 0, np.inf, weight * mass)
        columns = np.column_stack((above, np.repeat(r, count), self.f[scenarios]))
        return program.rows(columns, _SIGNS, 0, np.inf)

    def _add_piece(self, piece: Piece) -> None:
        for t in range(len(piece.start) - 1):
            members, knots = slice(*piece.start[t : t + 2]), slice(*piece.knots[t : t + 2])
            for share, drop in _slope_drops(piece.x[knots], piece.y[knots]):
                if drop > 0:
                    rows = self._add_tail(piece.scenario[members], piece.mass[members], share, drop)
                    self.tails.append((members, rows))

    def _add_quantile(self) -> None:
        """t is at least every cost but those excused, whose mass is limited."""
        program, rule, k = self.program, self.problem.run.rule, len(self.f)
        t, excused = program.columns(1, self.low.min(), np.inf, 1), program.columns(k, 0, 1)
        self.binaries.append(excused)
        columns = np.column_stack((np.repeat(t, k), self.f, excused))
        values = np.column_stack((np.ones(k), -np.ones(k), self.high - self.low.min()))
        program.rows(columns, values, 0, np.inf)
        if rule.data.kind == QUANTILE:
            program.rows(excused, rule.probability, 0, rule.data.tail + _VIOLATED)
        else:
            program.rows(excused, 1.0, 0, rule.rank - 1)

    def _add_distortion(self, base: Floats, change: Floats) -> float:
        """Equation (10), in which a rise in the weights gives a tail sum a negative weight.

        Those sums add up to the largest λ·f over a polytope, so minimising chooses λ too. In
        λ·f = λ·base + Σ y·(λ·change), two rows make each product exact where y is whole.
        Returns the total of λ, or infinity if a coefficient is too faint to trust.
        """
        program, rule, k = self.program, self.problem.run.rule, len(self.f)
        mass, tails, rises = rule.probability, [], {}
        for share, drop in _slope_drops(rule.data.x, rule.data.y):
            if drop > 0:
                self._add_tail(np.arange(k), mass, share, drop)
            else:
                tails.append(program.columns(k, 0, 1))
                program.rows(tails[-1], mass, share, share)
                rises[share] = -drop
        if rule.weights is not None:  # a tail is then a whole number of scenarios
            self.binaries += tails
        shares, sizes = np.array([*rises]), np.array([*rises.values()])
        weights = program.columns(k, 0, sizes.sum() * mass, -base)
        values = np.column_stack((-np.ones(k), np.outer(mass, sizes)))
        program.rows(np.column_stack((weights, *tails)), values, 0, 0)

        knots = np.append(0.0, shares)
        curve = np.minimum.outer(knots, shares) @ sizes

        def largest(costs: Floats) -> Floats:
            worst = np.argsort(-costs)
            passed = np.interp(np.cumsum(mass[worst], axis=1), knots, curve)
            return (np.diff(passed, prepend=0) * np.take_along_axis(costs, worst, 1)).sum(axis=1)

        low, high, ones = -largest(-change), largest(change), np.ones(len(change))
        products = program.columns(len(change), np.minimum(low, 0), np.maximum(high, 0), -1)
        pairs = np.column_stack((products, self.y))
        program.rows(pairs, np.column_stack((ones, -high)), -np.inf, 0)
        columns = np.column_stack((pairs, np.tile(weights, (len(change), 1))))
        program.rows(columns, np.column_stack((ones, -low, -change)), -np.inf, -low)
        return float(sizes @ shares) if mass.min() * sizes.min(initial=1) >= _FAINT else np.inf

    def violated_triangles(self, y: Floats) -> Ints:
        found = np.empty((len(y), 4), np.int64)
        return found[: separate(self.ordering.model, y, self.y, _VIOLATED, found)]

    def add_triangles(self, triangles: Ints) -> None:
        self.triangles.append(triangles)
        values = triangles[:, 3:] * _SIGNS * (triangles[:, :3] > 0)
        self.program.rows(triangles[:, :3], values, -np.inf, triangles[:, 3] > 0)

    def inversions(self, values: Floats) -> Floats:
        return np.clip(np.asarray(values)[: len(self.y)], 0, 1)

    def relax(self) -> tuple[Floats | None, float, bool]:
        """Solve the relaxation: its last solution, a safe bound, and whether it was finished."""
        y, bound = None, -np.inf
        while self.program.solve():
            solution = self.program.solution()
            y = self.inversions(solution.col_value)
            if self.piece:
                bound = max(bound, self._safe_bound(self.piece, np.array(solution.row_dual)))
            if not len(triangles := self.violated_triangles(y)):
                return y, bound, True
            self.add_triangles(triangles)
        return y, bound, False

    def _safe_bound(self, piece: Piece, duals: Floats) -> float:
        """The Lagrangian bound of the solver's multipliers, which holds however inexact."""
        ordering, members = self.ordering, len(piece.scenario)
        shares, weights = np.zeros(members), np.empty(len(self.f))
        for term, rows in self.tails:
            shares[term] += duals[rows]
        project(piece, shares / piece.mass, np.empty(members), np.empty((members, 4)), weights)
        triangles = np.concatenate(self.triangles)
        prices = np.maximum(-duals[self.first_triangle :], 0) * (self.unit / ordering.scale)
        entries = (prices * triangles[:, 3])[:, None] * _SIGNS
        reduced = np.einsum("vi,i->v", ordering.change, weights)
        reduced += np.bincount(triangles[:, :3].ravel(), entries.ravel(), len(reduced))
        gain = np.minimum(reduced[1:], 0).sum() - prices[triangles[:, 3] > 0].sum()
        error = self.problem.rounding * (weights @ np.abs(ordering.base) - gain + 3 * prices.sum())
        return float(weights @ ordering.base + gain - error) * ordering.scale


def _slope_drops(x: Floats, y: Floats) -> list[tuple[float, float]]:
    """The v' of equation (10): at each knot, by how much the slope falls."""
    drops = -np.diff(np.diff(y) / np.diff(x), append=0.0)
    return [(share, drop) for share, drop in zip(x[1:], drops, strict=True) if drop]
