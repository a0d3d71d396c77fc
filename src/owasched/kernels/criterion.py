"""The criterion, as every kernel applies it."""

import math

from owasched.kernels.ranking import rank_around, resort
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import DISTORTED, MEAN, QUANTILE, RANKED, RuleData

# Up to this many scenarios a corner of the rule, keeping all sorted beats selecting afresh.
_SORTED_PER_CORNER = 24
_EPSILON = 2.0**-52


@inline_kernel
def rank_scenarios(f: Floats, ranking: Ints) -> None:
    """Sort the permutation `ranking` by falling cost, ties by index."""
    if not resort(f, ranking):
        rank_around(f, ranking, f[:0], f[:1], math.inf)


@inline_kernel
def _rank_for(rule: RuleData, f: Floats, ranking: Ints) -> None:
    """Order `ranking` as far as `rule` can tell. The outcome depends on `f` alone."""
    k, slack = len(f), math.inf
    if k > _SORTED_PER_CORNER * len(rule.x):
        slack = 2 * k * _EPSILON
        for i in range(k):
            ranking[i] = i
    elif resort(f, ranking):
        return
    mass = rule.v[: 0 if rule.kind == RANKED else k]
    rank_around(f, ranking, mass, rule.x[1 : max(len(rule.x) - 1, 2)], slack)


@inline_kernel
def _distorted_weight(rule: RuleData, before: float, own: float, knot: int) -> tuple[float, int]:
    """The weight of the mass `own` that follows the worst mass `before`, and its last segment.

    It is a slope times a mass, since a difference of weights loses a very rare scenario.
    """
    x, y = rule.x, rule.y
    weight = 0.0
    while True:
        slope = (y[knot + 1] - y[knot]) / (x[knot + 1] - x[knot])
        room = max(x[knot + 1] - before, 0.0)
        if own <= room or knot + 2 == len(x):
            return weight + slope * own, knot
        weight, before, own, knot = weight + slope * room, before + room, own - room, knot + 1


@inline_kernel
def _quantile_scenario(rule: RuleData, ranking: Ints) -> int:
    mass = 0.0
    for r in range(len(ranking) - 1):
        mass += rule.v[ranking[r]]
        if mass > rule.tail:
            return ranking[r]
    return ranking[len(ranking) - 1]


@inline_kernel
def _only_extremes(rule: RuleData) -> bool:
    """Whether the second rank has no weight, and no corner follows it but at the last rank."""
    k, x = len(rule.v), rule.x
    if k < 3 or rule.v[1] > 0:
        return False
    corner = 2 if rule.v[0] > 0 else 1
    return x[corner] * k > k - 1.5


@kernel
def criterion_value(rule: RuleData, f: Floats, ranking: Ints) -> float:
    """The criterion of the finite costs `f`. `ranking` is scratch: any permutation of 0…K−1.

    It takes O(K) where the weights have few steps, and O(K log K) otherwise.
    """
    k, v = len(f), rule.v
    value = 0.0
    if rule.kind == MEAN:
        for i in range(k):
            value += v[i] * f[i]
        return value / rule.total
    if rule.kind == RANKED and _only_extremes(rule):
        high = low = f[0]
        for i in range(k):
            high, low = max(high, f[i]), min(low, f[i])
        return (v[0] * high + v[k - 1] * low) / rule.total
    _rank_for(rule, f, ranking)
    if rule.kind == RANKED:
        for r in range(k):
            value += v[r] * f[ranking[r]]
        return value / rule.total
    if rule.kind == DISTORTED:
        mass, knot = 0.0, 0
        for r in range(k):
            i = ranking[r]
            weight, knot = _distorted_weight(rule, mass, v[i], knot)
            value += weight * f[i]
            mass += v[i]
        return value
    return f[_quantile_scenario(rule, ranking)]


@kernel
def criterion_weights(rule: RuleData, f: Floats, ranking: Ints, weights: Floats) -> None:
    """Fill `weights` with the share of each scenario in the criterion of `f`.

    They sum to 1, and ``weights @ f`` is the criterion. Under a convex rule ``weights @ g`` is at
    most the criterion of any other costs g.
    """
    k, v = len(f), rule.v
    if rule.kind == MEAN:
        for i in range(k):
            weights[i] = v[i] / rule.total
        return
    _rank_for(rule, f, ranking)
    mass, knot = 0.0, 0
    for r in range(k):
        i = ranking[r]
        weights[i] = 0.0
        if rule.kind == RANKED:
            weights[i] = v[r] / rule.total
        elif rule.kind == DISTORTED:
            weights[i], knot = _distorted_weight(rule, mass, v[i], knot)
            mass += v[i]
    if rule.kind == QUANTILE:
        weights[_quantile_scenario(rule, ranking)] = 1.0
