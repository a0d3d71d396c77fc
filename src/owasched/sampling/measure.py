"""What a criterion means for a distribution of costs, which has no K."""

from typing import Literal, NamedTuple

from owasched.criteria import Average, Criterion, CVaR, Hurwicz, Max, Median, Min, VaR
from owasched.errors import InputError


class Measure(NamedTuple):
    """A criterion in its simplest form.

    Attributes
    ----------
    kind
        "tail" is CVaR, and the mean at level 0. "quantile" is VaR. "extremes" is Hurwicz.
    level
        The level, or the weight of the worst case.
    """

    kind: Literal["tail", "quantile", "extremes"]
    level: float


def measure_of(criterion: Criterion) -> Measure:
    match criterion:
        case Average():
            return Measure("tail", 0.0)
        case Median():
            return Measure("quantile", 0.5)
        case Max() | VaR(level=1.0) | CVaR(level=1.0):
            return Measure("extremes", 1.0)
        case Min():
            return Measure("extremes", 0.0)
        case Hurwicz():
            return Measure("extremes", criterion.alpha)
        case VaR():
            return Measure("quantile", criterion.level)
        case CVaR():
            return Measure("tail", criterion.level)
    raise InputError(
        f"the criterion {criterion!s:.40} depends on the number of scenarios, so it says "
        "nothing about fresh ones. Use average, median, var:0.9 or cvar:0.9."
    )
