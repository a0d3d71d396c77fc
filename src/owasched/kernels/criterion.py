"""The criterion, as every kernel applies it."""

from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import DISTORTED, MEAN, RANKED, RuleData


@inline_kernel
def rank_scenarios(f: Floats, ranking: Ints) -> None:
    """Sort the permutation `ranking` by falling cost, ties by index.

    Insertion sort takes O(K) where `ranking` is left over from similar costs, as in any search.
    Wider Shell passes come first once the moves show that it is not.
    """
    k = len(f)
    step, budget = 1, 16 * k
    while step > 0:
        for r in range(step, k):
            i = ranking[r]
            at = r
            while at >= step:
                above = ranking[at - step]
                if f[above] > f[i] or (f[above] == f[i] and above < i):
                    break
                ranking[at] = above
                at -= step
                budget -= 1
            ranking[at] = i
            if budget < 0:
                break
        if budget < 0:
            step, budget = k, 1 << 62
        step = 1 if step == 2 else step * 5 // 11


@inline_kernel
def _distortion(rule: RuleData, mass: float, knot: int) -> tuple[float, int]:
    """The weight of the worst `mass` of the probability, searching on from segment `knot`."""
    x, y = rule.x, rule.y
    while knot + 2 < len(x) and x[knot + 1] < mass:
        knot += 1
    share = min((mass - x[knot]) / (x[knot + 1] - x[knot]), 1.0)
    return y[knot] + share * (y[knot + 1] - y[knot]), knot


@inline_kernel
def _quantile_scenario(rule: RuleData, ranking: Ints) -> int:
    mass = 0.0
    for r in range(len(ranking) - 1):
        mass += rule.v[ranking[r]]
        if mass > rule.tail:
            return ranking[r]
    return ranking[len(ranking) - 1]


@kernel
def criterion_value(rule: RuleData, f: Floats, ranking: Ints) -> float:
    """The criterion of the finite costs `f`. `ranking` is scratch: any permutation of 0…K−1."""
    k, v = len(f), rule.v
    value = 0.0
    if rule.kind == MEAN:
        for i in range(k):
            value += v[i] * f[i]
        return value / rule.total
    rank_scenarios(f, ranking)
    if rule.kind == RANKED:
        for r in range(k):
            value += v[r] * f[ranking[r]]
        return value / rule.total
    if rule.kind == DISTORTED:
        mass, before, knot = 0.0, 0.0, 0
        for r in range(k):
            mass += v[ranking[r]]
            upto, knot = _distortion(rule, mass, knot)
            value += (upto - before) * f[ranking[r]]
            before = upto
        return value
    return f[_quantile_scenario(rule, ranking)]


@kernel
def criterion_weights(rule: RuleData, f: Floats, ranking: Ints, weights: Floats) -> None:
    """Fill `weights` with the share of each scenario in the criterion of `f`.

    They sum to 1, and ``weights @ f`` is the criterion. Under a convex rule ``weights @ g`` is at
    most the criterion of any other costs g.
    """
    rank_scenarios(f, ranking)
    mass, before, knot = 0.0, 0.0, 0
    for r in range(len(f)):
        i = ranking[r]
        if rule.kind == MEAN:
            weights[i] = rule.v[i] / rule.total
        elif rule.kind == RANKED:
            weights[i] = rule.v[r] / rule.total
        elif rule.kind == DISTORTED:
            mass += rule.v[i]
            first = knot
            upto, knot = _distortion(rule, mass, knot)
            # For a very rare scenario the difference is all rounding, so the slope caps it.
            steepest = 0.0
            for s in range(first, knot + 1):
                steepest = max(steepest, (rule.y[s + 1] - rule.y[s]) / (rule.x[s + 1] - rule.x[s]))
            weights[i] = min(upto - before, rule.v[i] * steepest)
            before = upto
        else:
            weights[i] = 1.0 if i == _quantile_scenario(rule, ranking) else 0.0
