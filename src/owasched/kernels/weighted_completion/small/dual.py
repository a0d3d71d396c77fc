"""A λ of a piece that makes the floor high, by the pairwise Frank–Wolfe method.

λ is always a mixture of answers from `support`, so it belongs to the piece however poor it is. The
floor has a kink wherever a pair changes sides. The method sees these blurred, and ever less so.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.small.chains import Criterion, Piece, support
from owasched.kernels.weighted_completion.small.pairs import Contested
from owasched.model.arrays import Floats

STEPS = 64
_HALVINGS = 8  # of the search along a line
# A pair counts as undecided while its margin is within 1 / (2·focus) of its typical change.
_FIRST_FOCUS, _LAST_FOCUS = 2.0, 40.0


class Dual(NamedTuple):
    corners: Floats  # the answers from `support`
    mixture: Floats
    costs: Floats  # K: of the blurred solution
    margin: Floats  # by pair: λ·change
    rate: Floats  # by pair: how the margin changes along the step
    y: Floats


@inner_kernel
def _blurred(
    pairs: Contested, dual: Dual, count: int, step: float, focus: float
) -> tuple[float, float]:
    """Fill `y` for a step along the line. Return the pairs' part of the floor, and of its slope."""
    floor, slope = 0.0, 0.0
    for v in range(count):
        margin = dual.margin[v] + step * dual.rate[v]
        y = 0.5 - focus * margin * pairs.sharpness[v]
        y = y if y > 0 else 0.0
        dual.y[v] = y = y if y < 1 else 1.0
        floor += margin if margin < 0 else 0.0
        slope += y * dual.rate[v]
    return floor, slope


@inner_kernel
def ascend(
    criterion: Criterion,
    piece: Piece,
    pairs: Contested,
    count: int,
    dual: Dual,
    cutoff: float,
    weights: Floats,
) -> int:
    """Put λ in `weights`, and return the number of steps. A floor at `cutoff` is high enough."""
    corners, mixture, costs = dual.corners, dual.mixture, dual.costs
    k, focus = len(costs), _FIRST_FOCUS
    # Corner 0 is the origin, from which the first step goes all the way.
    for i in range(k):
        corners[0, i] = weights[i] = 0.0
    for v in range(count):
        dual.margin[v], dual.y[v] = 0.0, 0.5
    mixture[0], size, floor = 1.0, 1, np.nan  # no comparison holds before the first step
    for steps in range(STEPS):
        for i in range(k):
            cost = pairs.base[i]
            for v in range(count):
                cost += pairs.change[i, v] * dual.y[v]
            costs[i] = cost
        ceiling = support(criterion, piece, costs)

        # Weight moves from the lowest corner in use to the highest of all.
        source, target, lowest, mean = 0, size, np.inf, 0.0
        for c in range(size):
            height, distance = 0.0, 0.0
            for i in range(k):
                height += corners[c, i] * costs[i]
                distance += abs(corners[c, i] - criterion.weights[i])
            mean += mixture[c] * height
            if mixture[c] > 0 and height < lowest:
                source, lowest = c, height
            if distance <= criterion.negligible:
                target = c
        if ceiling - mean <= mean - floor:  # the blur costs more than λ can gain
            focus *= 2
        if (floor >= cutoff) | (focus > _LAST_FOCUS):
            return steps
        if target == size:
            mixture[size] = 0.0
            size += 1

        for v in range(count):
            dual.rate[v] = 0.0
        base_slope = 0.0
        for i in range(k):
            corners[target, i] = criterion.weights[i]
            move = corners[target, i] - corners[source, i]
            base_slope += move * pairs.base[i]
            if move:
                for v in range(count):
                    dual.rate[v] += move * pairs.change[i, v]
        step = stride = mixture[source]
        floor, slope = _blurred(pairs, dual, count, step, focus)
        if steps and base_slope + slope < 0:
            for _ in range(_HALVINGS):
                stride /= 2
                step += stride if base_slope + slope > 0 else -stride
                floor, slope = _blurred(pairs, dual, count, step, focus)

        mixture[source] -= step
        mixture[target] += step
        for i in range(k):
            weights[i] += step * (corners[target, i] - corners[source, i])
            floor += weights[i] * pairs.base[i]
        for v in range(count):
            dual.margin[v] += step * dual.rate[v]
    return STEPS
