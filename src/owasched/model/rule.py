"""A criterion as solvers see it: bound to K scenarios and their probabilities.

Every criterion reduces to its simplest form here, so methods are chosen by what the weights are
and never by how they were spelled.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from owasched.model.arrays import Floats, frozen

RANKED = 0  # Σ v_r · (r-th largest cost) / total
MEAN = 1  # Σ v_i · cost_i / total
DISTORTED = 2  # weighted OWA: the worst share x of the probability carries the weight y
QUANTILE = 3  # the largest cost with more than the probability `tail` at or above it

_EPSILON = float(np.finfo(float).eps)
_NONE = frozen(np.zeros(0))


class RuleData(NamedTuple):
    """What the kernels take. Weights stay unscaled so that whole ones give exact sums."""

    kind: int
    v: Floats  # rank weights for RANKED, and scenario masses otherwise
    total: float
    x: Floats  # the knots of the piecewise-linear distortion, from (0, 0) to (1, 1)
    y: Floats
    tail: float


@dataclass(frozen=True, eq=False)
class Rule:
    """A monotone criterion over K costs, with the facts that decide which methods apply.

    Attributes
    ----------
    weights
        Plain OWA weights that sum to 1, or None where unequal probabilities matter.
    probability
        The mass of each scenario under this rule: equal where it goes by rank alone.
    rank
        k where the rule is the k-th largest cost, and 0 otherwise.
    alpha
        The Hurwicz parameter where the rule is one (1 for max, 0 for min), or None.
    convex
        Whether worse outcomes never weigh less (nonincreasing weights, a mean, CVaR).
    """

    data: RuleData
    weights: Floats | None
    probability: Floats
    rank: int = 0
    alpha: float | None = None
    convex: bool = False

    @property
    def linear(self) -> bool:
        """Whether the rule is ``probability @ costs``."""
        return self.data.kind == MEAN

    @property
    def quantile(self) -> bool:
        """Whether the value is always one of the costs: a k-th largest or a VaR."""
        return self.rank > 0 or self.data.kind == QUANTILE


def rounding_slack(k: int) -> float:
    """How far rounding can move a sum of `k` probabilities. A level this near a step is on it."""
    return (k + 4) * _EPSILON


def ranked(weights: Floats) -> Rule:
    """The plain OWA with these non-negative weights, the first for the largest cost."""
    k = len(weights)
    used = np.flatnonzero(weights)
    if np.ptp(weights[used]):
        v = np.ldexp(weights, -np.frexp(weights.max())[1])
    else:
        v = (weights > 0).astype(np.float64)
    total = float(v.sum())
    share = frozen(v / total)
    x, y = _knots(share)
    return Rule(
        RuleData(RANKED if np.ptp(v) else MEAN, frozen(v), total, x, y, 0.0),
        weights=share,
        probability=frozen(np.full(k, 1 / k)),
        rank=int(used[0]) + 1 if len(used) == 1 else 0,
        alpha=None if v[1:-1].any() else float(share[0]),
        convex=bool((np.diff(v) <= 0).all()),
    )


def kth_largest(rank: int, k: int) -> Rule:
    """The `rank`-th largest of `k` costs."""
    return ranked((np.arange(1, k + 1) == rank).astype(np.float64))


def weighted(weights: Floats, probability: Floats) -> Rule:
    """Torra's weighted OWA."""
    plain = ranked(weights)
    if not np.ptp(probability):
        return plain
    if plain.linear:
        line = frozen(np.array([0.0, 1.0]))
        data = RuleData(MEAN, probability, 1.0, line, line, 0.0)
        return Rule(data, None, probability, convex=True)
    return _distorted(plain.data.x, plain.data.y, probability, plain.convex)


def tail_mean(tail: float, probability: Floats) -> Rule:
    """The mean of the worst `tail` of the probability."""
    k = len(probability)
    if tail <= probability.min() + rounding_slack(k):
        return kth_largest(1, k)
    if tail == 1:
        return weighted(np.ones(k), probability)
    if np.ptp(probability):
        x, y = frozen(np.array([0.0, tail, 1.0])), frozen(np.array([0.0, 1.0, 1.0]))
        return _distorted(x, y, probability, convex=True)
    count = tail * k
    if abs(count - round(count)) <= k * rounding_slack(min(k, 100)):
        count = round(count)
    return ranked(np.clip(count - np.arange(k, dtype=np.float64), 0, 1))


def quantile(level: float, probability: Floats) -> Rule:
    """The least cost t with P(cost ≤ t) ≥ `level`."""
    k = len(probability)
    tail = 1 - level + rounding_slack(k)
    if level == 1 or tail < probability.min():
        return kth_largest(1, k)
    if tail >= 1 - probability.min():
        return kth_largest(k, k)
    if not np.ptp(probability):
        return kth_largest(int(tail * k) + 1, k)
    step = frozen(np.array([0.0, tail, 1.0]))
    return Rule(RuleData(QUANTILE, probability, 1.0, step, _NONE, tail), None, probability)


def reweighted(rule: Rule, probability: Floats) -> Rule:
    """The curve of weights of a `rule` that is no quantile, over other scenarios."""
    return _distorted(rule.data.x, rule.data.y, probability, rule.convex)


def _distorted(x: Floats, y: Floats, probability: Floats, convex: bool) -> Rule:
    return Rule(RuleData(DISTORTED, probability, 1.0, x, y, 0.0), None, probability, convex=convex)


def _knots(share: Floats) -> tuple[Floats, Floats]:
    """The corners of the cumulative weights, against the share of scenarios passed."""
    corners = np.concatenate(([0], np.flatnonzero(np.diff(share)) + 1, [len(share)]))
    passed = np.concatenate(([0.0], np.cumsum(share)))
    return frozen(corners / len(share)), frozen(passed[corners] / passed[-1])
