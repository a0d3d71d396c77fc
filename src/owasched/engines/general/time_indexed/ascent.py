"""The search for the multipliers that give a relaxation its best bound."""

import numpy as np

from owasched.engines.general.time_indexed.pricing import Pricing
from owasched.engines.general.time_indexed.relaxations import OnNetwork, OnTimeline
from owasched.kernels.general.time_indexed.dilation import turn
from owasched.model.arrays import Floats, Ints

_LONGER = 1.2  # the step, while a line search goes on
_SHORTER = 0.95  # and where it ended at once


class Ascent:
    """Shor's r-algorithm: subgradient steps in a space that shrinks across the ridges it meets.

    Attributes
    ----------
    point
        The multipliers to try next.
    best, height
        The best ones so far, and their bound.
    """

    def __init__(self, axes: Floats, point: Floats, boldness: float) -> None:
        """The first step would rise by `boldness` times the gap, if the slope held."""
        self.point, self.best, self.height = point, point, -np.inf
        self.boldness = boldness
        self.space = axes
        self.slope, self.direction = np.zeros((2, len(point)))
        self.step, self.streak = 0.0, 0

    def advance(self, height: float, slope: Floats, gap: float) -> None:
        """Take the bound and the subgradient at `point`, and move on."""
        if height > self.height:
            self.best, self.height = self.point, height
        if not self.step:
            steepness = turn(self.space, np.zeros_like(slope), slope, self.direction)
            self.step, self.slope = self.boldness * gap / (steepness or np.inf), slope
        elif self.direction @ slope > 0:
            self.step *= _LONGER if self.streak else 1.0
            self.streak += 1
        else:
            self.step *= 1.0 if self.streak else _SHORTER
            turn(self.space, slope - self.slope, slope, self.direction)
            self.slope, self.streak = slope, 0
        self.point = self.point + self.step * self.direction


def climb(
    relaxation: OnTimeline | OnNetwork,
    pricing: Pricing,
    point: Floats,
    steps: int,
    boldness: float,
    goal: float,
    flag: Ints,
) -> Floats:
    """The best multipliers of an ascent towards the bound `goal`, with nothing pruned."""
    ascent = Ascent(pricing.axes(), point, boldness)
    for _ in range(steps):
        price, base = pricing.prices(ascent.point)
        cost, path = relaxation.cheapest(price)
        slope = pricing.slope(ascent.point, path)
        if cost == np.inf or flag[0]:
            break
        ascent.advance(cost + base, slope, abs(goal - cost - base))
        if not slope.any():
            break
    return ascent.best
