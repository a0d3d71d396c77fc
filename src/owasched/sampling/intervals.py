"""A criterion's value on independent costs, and its confidence interval.

Throughout, `miss` is the chance that the true value lies beyond one given end of the interval.
"""

import math

import numpy as np

from owasched.host.imports import load
from owasched.model.arrays import Floats
from owasched.model.rule import rounding_slack
from owasched.sampling.corners import Reach
from owasched.sampling.measure import Measure

Interval = tuple[float, float]

# While the skewness of the sample mean is below this, a 95% Student's interval still holds the
# truth over 94.7% of the time, and is left as it is.
_MILD_SKEW = 0.1
# Where all costs but fewer than this many are equal, the sample says nothing of how large the other
# costs can be.
FEW = 3
# With this many costs above VaR, the doubt about VaR adds next to nothing to that about CVaR.
_THIN_TAIL = 10


class Costs:
    """A sample of costs in rising order, with their probabilities.

    Unequal probabilities are weights of independent draws. `size` is then the number of equally
    likely draws that would be as precise: Kish's effective sample size.
    """

    def __init__(self, costs: Floats, probability: Floats | None = None) -> None:
        if probability is None:
            self.values, self.mass = np.sort(costs), np.full(len(costs), 1 / len(costs))
            self.size = float(len(costs))
            self.reached = np.arange(1, len(costs) + 1) / len(costs)
        else:
            rising = np.argsort(costs)
            self.values, self.mass = costs[rising], probability[rising]
            self.size = 1 / float(np.square(probability).sum())
            self.reached = np.cumsum(self.mass)

    def quantile(self, level: float) -> float:
        """The least cost t with P(cost ≤ t) ≥ `level`."""
        at = np.searchsorted(self.reached, level - rounding_slack(len(self.values)))
        return float(self.values[min(int(at), len(self.values) - 1)])

    def mean(self, terms: Floats) -> float:
        """The mean of a term for each cost."""
        # Summing differences from the first term makes the mean of equal terms exact.
        return float(terms[0] + (self.mass * (terms - terms[0])).sum())


def estimate(
    costs: Costs, measure: Measure, confidence: float, reach: Reach
) -> tuple[float, Interval]:
    """The value of `measure` and its two-sided interval."""
    miss = (1 - confidence) / 2
    if measure.kind == "extremes":
        return _extremes(costs, measure.level, reach)
    if measure.kind == "quantile":
        value = costs.quantile(measure.level)
        low, high = _order_statistics(costs, measure.level, miss)
    else:
        value, (low, high) = _tail_mean(costs, measure.level, miss, reach)
    return value, (min(max(low, reach.least), value), max(min(high, reach.most), value))


def tail_terms(costs: Floats, threshold: float, level: float) -> Floats:
    """Rockafellar and Uryasev's terms, whose mean is CVaR where `threshold` is VaR.

    At any other threshold their mean is larger.
    """
    return threshold + np.maximum(costs - threshold, 0) / (1 - level) if level else costs


def unseen_share(seen: int, size: float, miss: float) -> float:
    """Clopper and Pearson's upper limit on the chance of what happened `seen` times."""
    if seen >= size:
        return 1.0
    return float(load("scipy.special").betaincinv(seen + 1, size - seen, 1 - miss))


def _extremes(costs: Costs, alpha: float, reach: Reach) -> tuple[float, Interval]:
    """`alpha` × the worst cost + (1 − `alpha`) × the best.

    It is exact where the costs have a known bound. Otherwise the sample only shows that the worst
    is at least its greatest cost, and the best at most its least.
    """
    best, worst = float(costs.values[0]), float(costs.values[-1])
    if math.isfinite(reach.most):
        best, worst = reach.least, reach.most

    def blend(high: float, low: float) -> float:
        return alpha * high + (1 - alpha) * low if alpha else low

    return blend(worst, best), (blend(worst, reach.least), blend(reach.most, best))


def _order_statistics(costs: Costs, level: float, miss: float) -> Interval:
    """Limits on a quantile that hold for any distribution, infinite where costs are too few."""
    size = round(costs.size)
    first, last = load("scipy.stats").binom.ppf([miss, 1 - miss], size, level)
    low = costs.quantile(first / size) if first >= 1 else -math.inf
    return low, costs.quantile((last + 1) / size) if last < size else math.inf


def _tail_mean(costs: Costs, level: float, miss: float, reach: Reach) -> tuple[float, Interval]:
    """CVaR at `level`, which at level 0 is the mean."""
    threshold = costs.quantile(level)
    terms = tail_terms(costs.values, threshold, level)
    ends = tail_terms(np.array([reach.least, max(reach.far, costs.values[-1])]), threshold, level)
    low, high = _mean_limits(costs, terms, miss, *ends)
    if level:
        # Where the tail is thin, or tied at the threshold, its terms hide that the true VaR may be
        # a whole step lower. CVaR is the least mean over thresholds, so that one is tried too.
        lower = max(_order_statistics(costs, level, miss)[0], reach.least)
        thin = np.count_nonzero(costs.values > threshold) < _THIN_TAIL
        if lower < threshold and (thin or np.count_nonzero(costs.values == threshold) > 1):
            others = tail_terms(costs.values, lower, level)
            low = min(low, _mean_limits(costs, others, miss, lower, others[-1])[0])
        low = max(low, lower)  # CVaR is never below VaR
    return costs.mean(terms), (low, high)


def _mean_limits(costs: Costs, terms: Floats, miss: float, least: float, far: float) -> Interval:
    """Limits on the mean of `terms`, which are in rising order.

    Often most terms are equal, as when most scenarios have no late job. Only the others then tell
    of the spread. If they are very few, the limits also allow for outcomes that the sample lacks,
    which may lie anywhere from `least` to `far`.
    """
    if len(terms) == 1 or costs.size == 1:
        return -math.inf, math.inf
    mean, usual = costs.mean(terms), terms[len(terms) // 2]
    unusual = int(np.count_nonzero(terms != usual))
    mostly_equal = 2 * unusual < len(terms)
    low, high = mean, mean
    if unusual:
        freedom = min(costs.size - 1, unusual) if mostly_equal else costs.size - 1
        low, high = _student(costs, terms, mean, freedom, miss)
    if mostly_equal and unusual < FEW:
        share = unseen_share(unusual, costs.size, miss)
        low, high = (
            min(low, mean - share * (usual - least)),
            max(high, mean + share * (far - usual)),
        )
    return float(low), float(high)


def _student(costs: Costs, terms: Floats, mean: float, freedom: float, miss: float) -> Interval:
    """Student's interval, corrected by Hall's (1992) transformation where the mean is skewed."""
    width = float(terms[-1] - terms[0])  # as the unit, so that cubes neither overflow nor vanish
    shares = costs.mass * ((terms - mean) / width)
    squares = shares * shares
    spread = math.sqrt(squares.sum())
    if not (spread**3):
        return mean, mean
    skew = float((squares * shares).sum()) / spread**3
    error = width * spread * math.sqrt(costs.size / (costs.size - 1))
    t = load("scipy.special").stdtrit(freedom, 1 - miss) * np.array([1.0, -1.0])
    if abs(skew) > _MILD_SKEW:
        corrected = 3 / skew * (np.cbrt(1 + skew * (t - skew / 6)) - 1)
        # On the side of the long tail, never go below Student's width, as a few costs could ask.
        t = np.where(t * skew < 0, np.copysign(np.maximum(abs(corrected), abs(t)), t), corrected)
    return mean - error * t[0], mean - error * t[1]
