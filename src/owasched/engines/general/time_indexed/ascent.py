"""The search for the multipliers that give a relaxation its best bound."""

import numpy as np

from owasched.engines.general.time_indexed.multipliers import Penalties
from owasched.engines.general.time_indexed.relaxations import Relaxation
from owasched.kernels.general.time_indexed.dilation import turn
from owasched.model.arrays import Floats, Ints

_LONGER = 1.2  # the step grows by this factor while the bound keeps rising in one direction
_SHORTER = 0.95  # and shrinks by this one where the first step in a direction went too far


class Ascent:
    """Maximises a concave function by Shor's r-algorithm.

    Plain subgradient steps zigzag across the function's ridges. Each time that a step crosses one,
    this shortens all later steps in that direction, so that they follow the ridge instead.

    Parameters
    ----------
    axes
        A square matrix whose rows are the directions and relative lengths of the first steps. The
        ascent changes it.
    point
        Where to start.
    boldness
        The first step would close this share of the gap, if the slope held.

    Attributes
    ----------
    point
        The multipliers to try next.
    best, bound
        The best multipliers so far, and their bound.
    """

    def __init__(self, axes: Floats, point: Floats, boldness: float) -> None:
        self.point, self.best, self.bound = point, point, -np.inf
        self.axes, self.boldness = axes, boldness
        self.slope, self.direction = np.zeros((2, len(point)))
        self.step, self.streak = 0.0, 0

    def advance(self, bound: float, slope: Floats, gap: float) -> None:
        """Take the bound at `point`, its subgradient and its `gap` to the goal, and move on."""
        if bound > self.bound:
            self.best, self.bound = self.point, bound
        if not self.step:
            steepness = turn(self.axes, np.zeros_like(slope), slope, self.direction)
            self.step, self.slope = self.boldness * gap / (steepness or np.inf), slope
        elif self.direction @ slope > 0:
            self.step *= _LONGER if self.streak else 1.0
            self.streak += 1
        else:
            self.step *= 1.0 if self.streak else _SHORTER
            turn(self.axes, slope - self.slope, slope, self.direction)
            self.slope, self.streak = slope, 0
        self.point = self.point + self.step * self.direction


def ascend(
    relaxation: Relaxation,
    penalties: Penalties,
    multipliers: Floats,
    goal: float,
    flag: Ints,
    steps: int,
    boldness: float,
) -> Floats:
    """The best multipliers of an ascent towards the bound `goal`. Nothing is pruned."""
    ascent = Ascent(penalties.axes(), multipliers, boldness)
    for _ in range(steps):
        price, constant = penalties.prices(ascent.point)
        cost, path = relaxation.cheapest(price)
        if cost == np.inf or flag[0]:
            break
        slope = penalties.subgradient(ascent.point, path)
        ascent.advance(cost + constant, slope, abs(goal - cost - constant))
        if not slope.any():
            break
    return ascent.best
