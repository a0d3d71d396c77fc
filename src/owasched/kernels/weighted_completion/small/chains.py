"""Any criterion as the least of several convex pieces, one for each guess at the cheap scenarios.

The worst share m of the probability carries the weight W(m). The criterion is convex if W is
concave. Otherwise we guess which scenario is cheapest, which is next, and so on: that is a *chain*.

The chain's *piece* takes the weight that the guess gives to each member, and puts it on the
costliest of the members up to that one. The other scenarios are weighed by the largest concave part
of W, and the weight that this leaves goes to the costliest of the whole chain. All of this is
convex. Where the guess is right, no weight has moved to a higher cost, so the piece is a bound.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.model.arrays import Floats, Ints

# Rows of `WeightCurve.curve`.
MASS, WEIGHT, CONCAVE = range(3)
# What a chain needs next: a λ, its children, or a search of its orders.
RELAX, EXTEND, SEARCH = range(3)


class WeightCurve(NamedTuple):
    """The criterion, as the piecewise-linear function W."""

    mass: Floats  # of each scenario
    curve: Floats  # knots: m, W(m) and its concave part. The last lies beyond m = 1.
    negligible: float  # a weight this small may be the rounding of a sum of masses
    ranking: Ints  # scratch: any permutation of the scenarios
    weights: Floats  # what `weigh` last gave each scenario


class ChainTable(NamedTuple):
    """A table with a row for each chain. Row 0 is the empty one."""

    members: Ints  # the chain, and after it the other scenarios by index
    length: Ints
    stage: Ints
    bound: Floats  # on the chain's orders; infinite once its children have taken them
    weights: Floats  # its λ
    least: Floats  # the least λ·f of any order, or the pair bound while that is not known


class ChainPiece(NamedTuple):
    """The piece of one chain."""

    members: Ints
    links: Floats  # the weight on the costliest of the first 1, 2, … members
    length: int
    left: float  # the mass outside the chain


@inner_kernel
def _height(curve: Floats, row: int, knot: int, mass: float) -> float:
    """A row of the curve at a mass that lies just before this knot."""
    share = (mass - curve[MASS, knot - 1]) / (curve[MASS, knot] - curve[MASS, knot - 1])
    return curve[row, knot - 1] + share * (curve[row, knot] - curve[row, knot - 1])


@inner_kernel
def weigh(criterion: WeightCurve, row: int, costs: Floats, limit: float) -> float:
    """Weigh the worst `limit` of the probability by a row of the curve, and return the total.

    It takes O(K) for each scenario down to the last with any weight.
    """
    curve, ranking, weights, k = criterion.curve, criterion.ranking, criterion.weights, len(costs)
    for i in range(k):
        weights[i] = 0.0
    total, passed, before, knot, r = 0.0, 0.0, 0.0, 1, 0
    while (r < k) & (before < curve[row, -1]):
        chosen, highest = r, -np.inf
        for at in range(r, k):
            cost = costs[ranking[at]]
            if cost > highest:
                chosen, highest = at, cost
        i = ranking[chosen]
        ranking[chosen], ranking[r] = ranking[r], i
        passed = min(passed + criterion.mass[i], limit)
        while curve[MASS, knot] < passed:
            knot += 1
        upto = _height(curve, row, knot, passed)
        weights[i] = upto - before
        total, before, r = total + (upto - before) * highest, upto, r + 1
    return total


@inner_kernel
def link_chain(
    criterion: WeightCurve, members: Ints, length: int, links: Floats
) -> tuple[float, bool, bool]:
    """Fill a chain's `links`. Return the mass outside it, and whether it is complete, and idle.

    It is *complete* if W is concave on that mass, and *idle* if its last member has no weight.
    """
    curve = criterion.curve
    passed, before, knot = 0.0, 0.0, 1
    left, rest = 0.0, 0.0
    for at in range(len(criterion.mass) - 1, -1, -1):
        passed += criterion.mass[members[at]]
        while curve[MASS, knot] < passed:
            knot += 1
        upto = _height(curve, WEIGHT, knot, passed)
        links[at], before = upto - before, upto
        if at == length:
            left, rest = passed, upto - _height(curve, CONCAVE, knot, passed)
    idle = False
    if length:
        idle = links[length - 1] <= criterion.negligible
        links[length - 1] += rest
    return left, rest <= criterion.negligible, idle


@inner_kernel
def support(criterion: WeightCurve, piece: ChainPiece, costs: Floats) -> float:
    """The piece at `costs`. The λ that gives this is left in ``criterion.weights``."""
    value, costliest = weigh(criterion, CONCAVE, costs, piece.left), piece.members[0]
    for at in range(piece.length):
        i = piece.members[at]
        costliest = i if costs[i] > costs[costliest] else costliest
        criterion.weights[costliest] += piece.links[at]
        value += piece.links[at] * costs[costliest]
    return value


@inner_kernel
def extend(chains: ChainTable, chain: int, idle: bool, count: int) -> int:
    """Put the chains that are one longer in place of this one, and return the new `count`.

    After an idle member only later scenarios are tried. No order is lost: of the scenarios that
    cost no more than the next one with weight, it can always take the first by index.
    """
    members, length = chains.members, chains.length[chain]
    for chosen in range(length, members.shape[1]):
        if not idle or members[chain, chosen] > members[chain, length - 1]:
            for at in range(members.shape[1]):
                members[count, at] = members[chain, at - (length < at <= chosen)]
            members[count, length] = members[chain, chosen]
            chains.length[count], chains.stage[count] = length + 1, RELAX
            chains.bound[count] = chains.bound[chain]
            count += 1
    return count
