"""Any criterion as the least of several convex ones, called pieces.

Guess the cheapest scenarios, in rising order: a *chain*. The r-th smallest cost is at most the
largest of the first r costs of the chain, and equals it where the guess is right. Putting those
maxima in place of the ranked costs gives a convex function that is never below the criterion.
A chain is complete once the weights left for the other scenarios are nonincreasing.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from owasched.kernels.weighted_completion.bounds.piece import Piece, support
from owasched.model.arrays import Floats
from owasched.model.rule import QUANTILE, Rule

Chain = tuple[int, ...]
Term = tuple[Sequence[int], Floats, Floats, Floats]  # scenarios, their masses, and knots x and y

_NEGLIGIBLE = 1e-13  # a weight this small is the rounding of a sum of masses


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


class Chains:
    """The tree of chains for one rule. `turn` lists the scenarios, best those likely to be dear."""

    def __init__(self, rule: Rule, turn: Sequence[int] | None = None) -> None:
        self.rule = rule
        self.mass = rule.probability
        self.turn = list(range(len(self.mass)) if turn is None else turn)

    def _weight(self, mass: float) -> float:
        """The weight on the worst `mass` of the probability."""
        data = self.rule.data
        if data.kind == QUANTILE:
            return float(mass > data.tail)
        return float(np.interp(mass, data.x, data.y))

    def _left(self, chain: Chain) -> Floats:
        """The mass outside the chain, before each of its scenarios and at its end."""
        outside = np.delete(self.mass, chain).sum() if chain else 1.0
        return np.minimum(np.cumsum([outside, *self.mass[list(chain[::-1])]])[::-1], 1.0)

    def _concave_part(self, mass: float) -> tuple[Floats, Floats]:
        """The knots of the largest nonincreasing weights below the rule's, on the worst `mass`."""
        data = self.rule.data
        if data.kind == QUANTILE or not mass:
            return np.array([0.0, 1.0]), np.zeros(2)
        x = np.append(data.x[data.x < mass], mass)
        slopes = np.minimum.accumulate(np.diff(data.y) / np.diff(data.x))[: len(x) - 1]
        return x, np.cumsum([0.0, *(slopes * np.diff(x))])

    def complete(self, chain: Chain) -> bool:
        if self.rule.convex:
            return True
        left = self._left(chain)[-1]
        return self._weight(left) - self._concave_part(left)[1][-1] <= _NEGLIGIBLE

    def piece(self, chain: Chain) -> Piece:
        """The chain's piece. For a part of a chain, it is below the pieces of all completions."""
        everyone, data = range(len(self.mass)), self.rule.data
        if self.rule.convex:
            return assemble([(everyone, self.mass, data.x, data.y)])
        left = self._left(chain)
        x, y = self._concave_part(left[-1])
        terms: list[Term] = [(everyone, self.mass, x, y)] if y[-1] > _NEGLIGIBLE else []
        # All that the concave part leaves falls on costs no lower than those of the chain.
        weights = -np.diff([*map(self._weight, left[:-1]), y[-1]])
        for size in np.flatnonzero(weights > _NEGLIGIBLE) + 1:
            knots = np.array([0, 1 / size]), np.array([0, weights[size - 1]])
            terms.append((chain[:size], np.full(size, 1 / size), *knots))
        return assemble(terms)

    def children(self, chain: Chain) -> Iterator[Chain]:
        """The chains one longer. Scenarios with no weight come only in the order of `turn`."""
        left = self._left(chain)
        weight = self._weight(left[-1])
        idle = bool(chain) and self._weight(left[-2]) - weight <= _NEGLIGIBLE
        turn = self.turn[self.turn.index(chain[-1]) + 1 :] if idle else self.turn
        options = [i for i in turn if i not in chain]
        for i, later in zip(options, np.cumsum(self.mass[options][::-1])[::-1], strict=True):
            if weight - self._weight(left[-1] - later - _NEGLIGIBLE) > _NEGLIGIBLE / 2:
                yield (*chain, i)

    def of(self, costs: Floats) -> Chain:
        """The complete chain whose piece equals the criterion at `costs`."""
        rising = tuple(np.argsort(costs).tolist())
        low, high = 0, len(rising)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.complete(rising[:middle]) else (middle + 1, high)
        return rising[:low]
