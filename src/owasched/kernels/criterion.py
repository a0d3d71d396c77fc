"""The criterion, as every kernel applies it. `model.rule` defines its kinds and `RuleData`."""

import numpy as np

from owasched.kernels.ranking import rank_around
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import DISTORTED, MEAN, QUANTILE, RANKED, RuleData

_NONE = frozen(np.zeros(0))


@inline_kernel
def rank_scenarios(f: Floats, ranking: Ints) -> None:
    """Sort the permutation `ranking` by falling cost, ties by index."""
    rank_around(f, ranking, _NONE, _NONE)


@inline_kernel
def _distorted(x: Floats, y: Floats, before: float, own: float, knot: int) -> tuple[float, int]:
    """The weight of the mass `own` that follows the worst mass `before`, and its last segment.

    It is a slope times a mass, since a difference of weights loses a very rare scenario.
    """
    weight = 0.0
    while True:
        slope, room = (y[knot + 1] - y[knot]) / (x[knot + 1] - x[knot]), x[knot + 1] - before
        if own <= room or knot + 2 == len(x):
            return weight + slope * own, knot
        if room > 0:
            weight, before, own = weight + slope * room, before + room, own - room
        knot += 1


@kernel
def criterion_value(rule: RuleData, f: Floats, ranking: Ints) -> float:
    """The criterion of the finite costs `f`. `ranking` is scratch: any permutation of 0…K−1.

    It takes O(K) where the weights have few steps, and O(K log K) otherwise.
    """
    k, kind, v, x = len(f), rule.kind, rule.v, rule.x
    value = 0.0
    if kind == MEAN:
        for i in range(k):
            value += v[i] * f[i]
        return value / rule.total
    # Only the two extremes count if the ranks of no weight run from the second to the last but one.
    # `x` has the shares of the ranks at which the weight changes. That run ends at x[1], or at x[2]
    # if the first rank has weight.
    if kind == RANKED and k > 2 and v[1] == 0 and x[1 + (v[0] > 0)] * k > k - 1.5:
        high = low = f[0]
        for i in range(k):
            high = f[i] if f[i] > high else high
            low = f[i] if f[i] < low else low
        return (v[0] * high + v[k - 1] * low) / rule.total
    rank_around(f, ranking, _NONE if kind == RANKED else v, x)
    if kind == RANKED:
        for r in range(k):
            value += v[r] * f[ranking[r]]
        return value / rule.total
    mass, knot = 0.0, 0
    for r in range(k):
        i = ranking[r]
        if kind == DISTORTED:
            weight, knot = _distorted(x, rule.y, mass, v[i], knot)
            value += weight * f[i]
        elif mass <= rule.tail:
            value = f[i]
        mass += v[i]
    return value


@kernel
def criterion_weights(rule: RuleData, f: Floats, ranking: Ints, weights: Floats) -> None:
    """Fill `weights` with the share of each scenario in the criterion of `f`.

    They sum to 1, and ``weights @ f`` is the criterion. Under a convex rule ``weights @ g`` is at
    most the criterion of any other costs g.
    """
    k, kind, v = len(f), rule.kind, rule.v
    if kind != MEAN:
        rank_around(f, ranking, _NONE if kind == RANKED else v, rule.x)
    mass, knot = 0.0, 0
    for r in range(k):
        i = r if kind == MEAN else ranking[r]
        if kind == DISTORTED:
            weights[i], knot = _distorted(rule.x, rule.y, mass, v[i], knot)
        elif kind == QUANTILE:
            weights[i] = mass <= rule.tail and (mass + v[i] > rule.tail or r == k - 1)
        else:
            weights[i] = v[r] / rule.total
        mass += v[i]
