"""Sets up the quick tests of `kernels.screening`, which compare a criterion with a cutoff."""

import math

import numpy as np

from owasched.kernels.precision import EPSILON, UNDERFLOW
from owasched.kernels.screening import MASS_STEPS, STEP_BITS, Histogram
from owasched.model.rule import Rule

_FEWEST_BINNED_SCENARIOS = 64  # fewer are as quick to sort
_FEWEST_BINNED_COSTS = 100_000  # over all orders. Fewer do not repay setting up a histogram.
_FINER, _MOST_BINS = 6, 2**14  # the fine histogram has this many bins for each coarse one


def negligible_mass(k: int) -> float:
    """A probability this small may be only the rounding of a sum of K others."""
    return max(1e-13, (k + 4) * EPSILON)


def sure_tail(rule: Rule) -> float:
    """A quantile has surely reached a level if more than this mass lies at or above that level.

    For other criteria it is 1, which no mass exceeds.
    """
    k = len(rule.probability)
    if rule.rank:
        return (rule.rank - 0.5) / k
    return rule.data.tail + negligible_mass(k) if rule.quantile else 1.0


def new_histogram(rule: Rule, n: int, low: float, high: float) -> Histogram:
    """A histogram for costs of at least `low`, or one with no bins where it would save nothing."""
    k, span = len(rule.probability), high - low
    needs_sort = not (rule.linear or rule.quantile or rule.alpha is not None)
    repays = k >= _FEWEST_BINNED_SCENARIOS and k * math.factorial(n) >= _FEWEST_BINNED_COSTS
    if not (needs_sort and repays and span > UNDERFLOW):
        none = np.zeros(0, np.int64)
        return Histogram(low, span, 0, np.zeros(0), none, none, none)
    # The values of different orders lie about 1/√K of the span apart, and so should the bins.
    coarse = min(10 * math.isqrt(k), _MOST_BINS)
    bins = np.zeros(min(_FINER * coarse, _MOST_BINS), np.int64)
    weight = np.interp(np.linspace(0, 1, MASS_STEPS + 1), rule.data.x, rule.data.y)
    lowered = 1 - (k + len(bins) + 8) * EPSILON  # by the rounding of sums over masses and bins
    mass = (rule.probability * lowered * (MASS_STEPS << STEP_BITS)).astype(np.int64)
    return Histogram(low, span, coarse, weight * lowered, mass, bins, np.empty(k, np.int64))
