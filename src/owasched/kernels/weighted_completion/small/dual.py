"""Finds a λ of a piece that makes the pair bound high, by the pairwise Frank–Wolfe method.

λ is always a mixture of answers from `support`, so it belongs to the piece however poor it is. As a
function of λ, the pair bound has a kink wherever a pair's cheaper order changes. The method smooths
these kinks, and smooths them less as it converges.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.small.chains import ChainPiece, WeightCurve, support
from owasched.kernels.weighted_completion.small.pairs import ContestedPairs
from owasched.model.arrays import Floats

STEPS = 64
_HALVINGS = 8  # of the search along a line
# A pair counts as undecided while its margin is within 1 / (2·focus) of its typical change.
_FIRST_FOCUS, _LAST_FOCUS = 2.0, 40.0


class FrankWolfe(NamedTuple):
    vertices: Floats  # the answers from `support`
    mixture: Floats
    costs: Floats  # K: of the smoothed solution
    margin: Floats  # by pair: λ·change
    rate: Floats  # by pair: how the margin changes along the step
    y: Floats


@inner_kernel
def _smoothed(
    pairs: ContestedPairs, dual: FrankWolfe, count: int, step: float, focus: float
) -> tuple[float, float]:
    """Fill `y` for a step along the line. Return the pairs' part of the bound and of its slope."""
    pair_bound, slope = 0.0, 0.0
    for v in range(count):
        margin = dual.margin[v] + step * dual.rate[v]
        y = 0.5 - focus * margin * pairs.sharpness[v]
        y = y if y > 0 else 0.0
        dual.y[v] = y = y if y < 1 else 1.0
        pair_bound += margin if margin < 0 else 0.0
        slope += y * dual.rate[v]
    return pair_bound, slope


@inner_kernel
def ascend(
    criterion: WeightCurve,
    piece: ChainPiece,
    pairs: ContestedPairs,
    count: int,
    dual: FrankWolfe,
    cutoff: float,
    weights: Floats,
) -> int:
    """Put λ in `weights`, and return the number of steps. It stops at a bound of `cutoff`."""
    vertices, mixture, costs = dual.vertices, dual.mixture, dual.costs
    k, focus = len(costs), _FIRST_FOCUS
    # Vertex 0 is the origin, from which the first step goes all the way.
    for i in range(k):
        vertices[0, i] = weights[i] = 0.0
    for v in range(count):
        dual.margin[v], dual.y[v] = 0.0, 0.5
    mixture[0], size, pair_bound = 1.0, 1, np.nan  # no comparison holds before the first step
    for steps in range(STEPS):
        for i in range(k):
            cost = pairs.base[i]
            for v in range(count):
                cost += pairs.change[i, v] * dual.y[v]
            costs[i] = cost
        ceiling = support(criterion, piece, costs)

        # Weight moves from the lowest vertex in use to the highest of all.
        source, target, lowest, mean = 0, size, np.inf, 0.0
        for c in range(size):
            height, distance = 0.0, 0.0
            for i in range(k):
                height += vertices[c, i] * costs[i]
                distance += abs(vertices[c, i] - criterion.weights[i])
            mean += mixture[c] * height
            if mixture[c] > 0 and height < lowest:
                source, lowest = c, height
            if distance <= criterion.negligible:
                target = c
        if ceiling - mean <= mean - pair_bound:  # the smoothing costs more than λ can gain
            focus *= 2
        if (pair_bound >= cutoff) | (focus > _LAST_FOCUS):
            return steps
        if target == size:
            mixture[size] = 0.0
            size += 1

        for v in range(count):
            dual.rate[v] = 0.0
        base_slope = 0.0
        for i in range(k):
            vertices[target, i] = criterion.weights[i]
            move = vertices[target, i] - vertices[source, i]
            base_slope += move * pairs.base[i]
            if move:
                for v in range(count):
                    dual.rate[v] += move * pairs.change[i, v]
        step = stride = mixture[source]
        pair_bound, slope = _smoothed(pairs, dual, count, step, focus)
        if steps and base_slope + slope < 0:
            for _ in range(_HALVINGS):
                stride /= 2
                step += stride if base_slope + slope > 0 else -stride
                pair_bound, slope = _smoothed(pairs, dual, count, step, focus)

        mixture[source] -= step
        mixture[target] += step
        for i in range(k):
            weights[i] += step * (vertices[target, i] - vertices[source, i])
            pair_bound += weights[i] * pairs.base[i]
        for v in range(count):
            dual.margin[v] += step * dual.rate[v]
    return STEPS
