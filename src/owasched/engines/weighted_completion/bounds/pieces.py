"""Any criterion as the least of several convex ones, called pieces.

Take the median of five costs. It is the largest cost among the three cheapest scenarios. We do not
know which three those are, but the largest among any other three is no smaller. So the median is
the least of ten convex criteria, one for each guess at the three.

In general, lay the scenarios out from the costliest to the cheapest, each as wide as its
probability. Cut this line wherever the weights rise, so that between two cuts they only fall. The
scenarios on the cheap side of a cut are a *level*. Falling weights on the worst of a known set are
convex, and a wrong set of the same mass can only give more. So a piece is a guess at every level.

A *chain* makes those guesses one scenario at a time, from the cheapest level up. The order within
a level does not matter, so it is fixed, except that a scenario that straddles a cut comes last.
Each order of the jobs has a right chain. At that order, the piece of the right chain equals the
criterion, and the piece of any start of that chain is no larger.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from owasched.engines.screening import negligible_mass
from owasched.kernels.weighted_completion.bounds.piece import Piece, support
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import QUANTILE, Rule

Chain = tuple[int, ...]
Term = tuple[Sequence[int] | Ints, Floats, Floats, Floats]  # scenarios, masses, and knots x and y


def assemble(terms: Sequence[Term]) -> Piece:
    scenarios, masses, xs, ys = zip(*terms, strict=True)
    start = np.cumsum([0, *map(len, scenarios)])
    return Piece(
        start=start,
        scenario=np.concatenate(scenarios, dtype=np.int64),
        mass=np.concatenate(masses),
        knots=np.cumsum([0, *map(len, xs)]),
        x=np.concatenate(xs),
        y=np.concatenate(ys),
        ranking=np.concatenate([np.arange(len(members)) for members in scenarios]),
        share=np.empty(start[-1]),
    )


def tangent(piece: Piece, costs: Floats) -> tuple[float, Floats]:
    """The piece's value at `costs`, and the scenario weights that give it."""
    weights = np.empty(len(costs))
    return support(piece, costs, weights), weights


def _largest(chain: Chain, weight: float) -> Term:
    size = len(chain)
    return chain, np.full(size, 1 / size), np.array([0, 1 / size]), np.array([0, weight])


def _falling(scenarios: Chain | Ints, mass: Floats, x: Floats, weights: Floats) -> Term:
    """The term with these `weights` between the knots `x`, from the worst of the scenarios down."""
    total = mass.sum()
    return scenarios, mass / total, (x - x[0]) / total, np.append(0.0, np.cumsum(weights))


class Chains:
    """The tree of chains for one rule.

    Positions on the line are masses, counted from its costly end.

    Attributes
    ----------
    sequence
        The order of scenarios within a level: highest floor first, so that bounds rise early.
    rises
        The knots at which the weights rise, from the cheap end.
    """

    def __init__(self, rule: Rule, floor: Floats | None = None) -> None:
        self.rule, self.mass, data = rule, rule.probability, rule.data
        if rule.convex:
            return
        self.floor = np.zeros(len(self.mass)) if floor is None else floor
        self.sequence = np.argsort(-self.floor, kind="stable")
        self.negligible = negligible_mass(len(self.mass))
        self.quantile = data.kind == QUANTILE
        if self.quantile:  # its tail allows for rounding already
            self.filled_at = np.array([data.tail])
            return
        self.weights, self.widths = np.diff(data.y), np.diff(data.x)
        self.slopes = self.weights / self.widths
        self.rises = np.flatnonzero(np.diff(self.slopes) > 0)[::-1] + 1
        self.filled_at = data.x[self.rises] + self.negligible

    def _levels(self, chain: Chain) -> tuple[Floats, Ints]:
        """The mass outside each start of the chain, and the lengths at which it fills levels."""
        members = list(chain)
        outside = np.delete(self.mass, members).sum() if chain else 1.0
        left = np.cumsum(np.append(outside, self.mass[members[::-1]]))[::-1]
        lengths = np.maximum(np.searchsorted(-left, -self.filled_at), 1)
        return left, lengths[lengths <= len(chain)]

    def complete(self, chain: Chain) -> bool:
        return self.rule.convex or len(self._levels(chain)[1]) == len(self.filled_at)

    def has_piece(self, chain: Chain) -> bool:
        """Whether the chain has enough scenarios to carry the weights of its last level."""
        return self.quantile or self._terms(chain) is not None

    def piece(self, chain: Chain) -> Piece:
        data = self.rule.data
        if self.rule.convex:
            return assemble([(np.arange(len(self.mass)), self.mass, data.x, data.y)])
        terms = [_largest(chain, 1.0)] if self.quantile else self._terms(chain)
        assert terms is not None
        return assemble([term for term in terms if term[3][-1] > 0])

    def _terms(self, chain: Chain) -> list[Term] | None:
        x, masses = self.rule.data.x, self.mass[list(chain)]
        left, lengths = self._levels(chain)
        terms, end = [], len(x) - 1
        for rise, length in zip(self.rises.tolist(), lengths.tolist(), strict=False):
            mass = masses[:length].copy()
            if left[length] < x[rise] - self.negligible:  # the last one straddles the rise
                mass[-1] = left[length - 1] - x[rise]
            terms.append(_falling(chain[:length], mass, x[rise : end + 1], self.weights[rise:end]))
            end = rise

        # Of the weights before `end`, a part that never rises needs no guess.
        lowest = np.minimum.accumulate(self.slopes[:end])
        rest = (self.slopes[:end] - lowest) * self.widths[:end]
        everyone = np.arange(len(self.mass))
        terms.append(_falling(everyone, self.mass, x[: end + 1], self.weights[:end] - rest))
        if len(lengths) == len(self.rises):
            return terms
        if len(chain) > lengths.max(initial=0):
            # The level that is begun holds the chain, so its worst are no better than the chain's.
            rise = self.rises[len(lengths)]
            if rest[rise:][x[rise + 1 : end + 1] - x[rise] > masses.sum() + self.negligible].any():
                return None
            terms.append(_falling(chain, masses, x[rise : end + 1], rest[rise:]))
            rest = rest[:rise]
        # All other weights fall on scenarios that are no cheaper than any of the chain.
        return [*terms, _largest(chain, rest.sum())]

    def _unused(self, chain: Chain, begun: bool) -> tuple[Ints, int]:
        """The other scenarios in `sequence`, and how many of them a begun level has skipped."""
        free = np.ones(len(self.mass), bool)
        free[list(chain)] = False
        free = free[self.sequence]
        return self.sequence[free], int(
            free[: (self.sequence == chain[-1]).argmax()].sum()
        ) if begun else 0

    def children(self, chain: Chain) -> Iterator[Chain]:
        """The chains one longer that can still fill their level."""
        left, lengths = self._levels(chain)
        unused, passed = self._unused(chain, len(chain) > lengths.max(initial=0))
        mass, missing = self.mass[unused], left[-1] - self.filled_at[len(lengths)]
        straddles = (mass > missing + 2 * self.negligible) & (not self.quantile)
        within_reach = np.cumsum(mass[::-1])[::-1] + self.negligible
        if self.rule.weights is None and not self.quantile:
            within_reach += mass.max()  # one that was passed may yet straddle
        in_sequence = (np.arange(len(unused)) >= passed) & (within_reach >= missing)
        return ((*chain, i) for i in unused[in_sequence | straddles].tolist())

    def floors(self, chain: Chain) -> Floats:
        """The floors of the orders for which the chain is right: none is below a cheaper level."""
        floor, members, lengths = self.floor.copy(), list(chain), self._levels(chain)[1]
        highest = np.append(-np.inf, np.maximum.accumulate(floor[members]))
        below = np.zeros(len(chain) + 1, np.int64)  # how many are in the levels below each place
        below[lengths] = lengths
        lift = highest[np.maximum.accumulate(below)]
        unused, passed = self._unused(chain, not below[-1])
        floor[members] = np.maximum(floor[members], lift[:-1])
        floor[unused] = np.maximum(floor[unused], lift[-1])
        floor[unused[:passed]] = np.maximum(floor[unused[:passed]], highest[-1])
        return floor

    def of(self, costs: Floats) -> Chain:
        """A complete chain whose piece equals the criterion at `costs`."""
        rising = tuple(np.argsort(costs).tolist())
        return () if self.rule.convex else rising[: self._levels(rising)[1].max(initial=0)]
