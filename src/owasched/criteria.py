"""The criteria that turn K scenario costs into one value."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from owasched.errors import InputError, real_number, whole_number
from owasched.instance import Instance
from owasched.model import rule
from owasched.model.arrays import Floats, as_floats, as_written, frozen
from owasched.model.rule import Rule

_MOST_CACHED = 10_000  # scenarios. A larger rule holds too much memory to keep.


class Criterion(ABC):
    """The base of all criteria, each of which turns an order's K scenario costs into one value.

    Wherever a criterion is asked for, you may give an object, its string or a list of K OWA
    weights. ``str(criterion)`` is its string. Criteria are immutable, and compare with ``==``.

    Examples
    --------
    >>> import owasched as ow
    >>> str(ow.CVaR(0.5))
    'cvar:0.5'
    >>> one_job = ow.Instance([[10], [20], [30], [100]])  # these are its four costs
    >>> for criterion in ["max", "min", "average", "median", "linear", "kth:2", [1, 1, 0, 0]]:
    ...     print(criterion, ow.evaluate(one_job, [0], "weighted_completion", criterion).value)
    max 100.0
    min 10.0
    average 40.0
    median 20.0
    linear 54.0
    kth:2 30.0
    [1, 1, 0, 0] 65.0
    """

    @abstractmethod
    def _rule(self, probability: Floats) -> Rule: ...

    def __str__(self) -> str:
        return type(self).__name__.lower()


@dataclass(frozen=True)
class Max(Criterion):
    """The largest cost, however unlikely it is: the worst case. Its string is ``"max"``."""

    def _rule(self, probability: Floats) -> Rule:
        return rule.kth_largest(1, len(probability))


@dataclass(frozen=True)
class Min(Criterion):
    """The smallest cost, however unlikely it is: the best case. Its string is ``"min"``."""

    def _rule(self, probability: Floats) -> Rule:
        return rule.kth_largest(len(probability), len(probability))


@dataclass(frozen=True)
class Average(Criterion):
    """The expected cost, under the scenarios' probabilities. Its string is ``"average"``."""

    def _rule(self, probability: Floats) -> Rule:
        return rule.tail_mean(1.0, probability)


@dataclass(frozen=True)
class Median(Criterion):
    """The median cost, which is `VaR` at 0.5. Its string is ``"median"``.

    With equal probabilities it is the (⌊K/2⌋ + 1)-th largest cost. So for an even K it is the
    lower of the two middle costs, and not their mean.
    """

    def _rule(self, probability: Floats) -> Rule:
        return rule.quantile(0.5, probability)


@dataclass(frozen=True)
class KthLargest(Criterion):
    """The k-th largest cost, whatever the probabilities. Its string is like ``"kth:2"``.

    Parameters
    ----------
    k
        From 1, which is the worst case, to the number of scenarios.
    """

    k: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", whole_number("k of the k-th largest cost", self.k, 1))

    def _rule(self, probability: Floats) -> Rule:
        if self.k > len(probability):
            raise InputError(f"{self} needs {self.k} scenarios, but there are {len(probability)}")
        return rule.kth_largest(self.k, len(probability))

    def __str__(self) -> str:
        return f"kth:{self.k}"


@dataclass(frozen=True)
class Hurwicz(Criterion):
    """alpha·(the largest cost) + (1 − alpha)·(the smallest cost), whatever the probabilities.

    Its string is like ``"hurwicz:0.7"``.

    Parameters
    ----------
    alpha
        How pessimistic to be: from 0 for the best case to 1 for the worst.

    Examples
    --------
    >>> import owasched as ow
    >>> one_job = ow.Instance([[10], [20], [30], [100]])  # these are its four costs
    >>> ow.evaluate(one_job, [0], "weighted_completion", ow.Hurwicz(0.5)).value
    55.0
    """

    alpha: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", real_number("Hurwicz alpha", self.alpha, 0, 1))

    def _rule(self, probability: Floats) -> Rule:
        weights = np.zeros(len(probability))
        weights[0] += self.alpha
        weights[-1] += 1 - self.alpha
        return rule.ranked(weights)

    def __str__(self) -> str:
        return f"hurwicz:{_spell(self.alpha)}"


@dataclass(frozen=True, init=False)
class OWA(Criterion):
    """An ordered weighted average: each weight belongs to a rank, and not to a scenario.

    With unequal probabilities this is Torra's weighted OWA, with linear interpolation. Its string
    is like ``"owa:5,3,2"``.

    Parameters
    ----------
    weights
        K numbers, the first for the largest cost. None is negative. They are scaled to sum to 1.

    Examples
    --------
    >>> import owasched as ow
    >>> one_job = ow.Instance([[10], [20], [30], [100]])  # these are its four costs
    >>> ow.evaluate(one_job, [0], "weighted_completion", ow.OWA([2, 1, 1, 0])).value
    62.5
    """

    weights: tuple[float, ...]

    def __init__(self, weights: Sequence[float] | np.ndarray) -> None:
        v = as_floats("OWA weights", weights)
        if v.ndim != 1 or not len(v):
            raise InputError(f"OWA weights must be a sequence of K numbers, not {weights!r:.60}")
        bad = ~((v >= 0) & np.isfinite(v))
        if bad.any():
            at = int(bad.argmax())
            raise InputError(f"OWA weights[{at}] is {v[at]:g}: it must be finite and not negative")
        if not v.any():
            raise InputError("OWA weights are all zero: at least one must be positive")
        object.__setattr__(self, "weights", tuple(v.tolist()))

    def _rule(self, probability: Floats) -> Rule:
        if len(self.weights) != len(probability):
            raise InputError(
                f"there are {len(self.weights)} OWA weights for {len(probability)} scenarios"
            )
        return rule.weighted(np.array(self.weights), probability)

    def __str__(self) -> str:
        return "owa:" + ",".join(map(_spell, self.weights))


@dataclass(frozen=True)
class Linear(Criterion):
    """`OWA` with the weights K, K − 1, …, 1, for any K. Its string is ``"linear"``."""

    def _rule(self, probability: Floats) -> Rule:
        return rule.weighted(np.arange(len(probability), 0.0, -1.0), probability)


@dataclass(frozen=True)
class _AtLevel(Criterion):
    level: float

    def __post_init__(self) -> None:
        level = real_number(f"the level of {type(self).__name__}", as_written(self.level), 0, 1)
        object.__setattr__(self, "level", level)

    def __str__(self) -> str:
        return f"{super().__str__()}:{_spell(self.level)}"


class VaR(_AtLevel):
    """Value at risk: the least t with P(cost ≤ t) ≥ level. It ignores all costs above t.

    Its string is like ``"var:0.9"``.

    Parameters
    ----------
    level
        A probability above 0 and at most 1.

    Examples
    --------
    >>> import owasched as ow
    >>> one_job = ow.Instance([[10], [20], [30], [100]])  # these are its four costs
    >>> ow.evaluate(one_job, [0], "weighted_completion", ow.VaR(0.75)).value
    30.0
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.level:
            raise InputError("the level of VaR must be above 0: use 'min' for the smallest cost")

    def _rule(self, probability: Floats) -> Rule:
        return rule.quantile(self.level, probability)


class CVaR(_AtLevel):
    """Conditional value at risk: the mean cost over the worst 1 − level of the probability.

    Its string is like ``"cvar:0.9"``.

    Parameters
    ----------
    level
        From 0, which gives the average, to 1, which gives the worst case.

    Examples
    --------
    >>> import owasched as ow
    >>> one_job = ow.Instance([[10], [20], [30], [100]])  # these are its four costs
    >>> ow.evaluate(one_job, [0], "weighted_completion", ow.CVaR(0.5)).value
    65.0
    """

    def _rule(self, probability: Floats) -> Rule:
        return rule.tail_mean(1 - self.level, probability)


CriterionLike = Criterion | str | Sequence[float] | np.ndarray

_SPELLINGS: dict[str, tuple[Any, str]] = {
    "max": (Max, ""),
    "min": (Min, ""),
    "average": (Average, ""),
    "median": (Median, ""),
    "linear": (Linear, ""),
    "kth": (lambda text: KthLargest(int(text)), ":2"),
    "hurwicz": (lambda text: Hurwicz(float(text)), ":0.7"),
    "owa": (lambda text: OWA([float(part) for part in text.split(",")]), ":0.5,0.3,0.2"),
    "var": (lambda text: VaR(float(text)), ":0.9"),
    "cvar": (lambda text: CVaR(float(text)), ":0.9"),
}


def as_criterion(criterion: CriterionLike) -> Criterion:
    """Return the object for a criterion given as an object, a string or OWA weights."""
    if isinstance(criterion, str):
        return _parse(criterion)
    if isinstance(criterion, Criterion):
        return criterion
    if not hasattr(criterion, "__len__"):
        raise InputError(
            "criterion must be an object such as Max(), a string such as 'hurwicz:0.7' or a "
            f"sequence of OWA weights, not {criterion!r:.60}"
        )
    return OWA(criterion)


def bind(criterion: Criterion, instance: Instance) -> Rule:
    """Return what `criterion` means for the scenarios of `instance`."""
    if instance._equally_likely and instance.n_scenarios <= _MOST_CACHED:
        return bind_equally_likely(criterion, instance.n_scenarios)
    return criterion._rule(instance.probability)


@lru_cache(maxsize=256)
def bind_equally_likely(criterion: Criterion, k: int) -> Rule:
    """Return what `criterion` means for `k` equally likely scenarios."""
    return criterion._rule(frozen(np.full(k, 1 / k)))


@lru_cache(maxsize=256)
def _parse(text: str) -> Criterion:
    name, colon, argument = text.partition(":")
    name = name.strip().lower()
    if name not in _SPELLINGS:
        known = ", ".join(word + example for word, (_, example) in _SPELLINGS.items())
        raise InputError(f"unknown criterion {text!r}. Choose from: {known}")
    build, example = _SPELLINGS[name]
    try:
        if bool(colon) != bool(example):
            raise ValueError
        return build(argument) if example else build()
    except InputError:
        raise
    except ValueError:
        raise InputError(f"cannot read criterion {text!r}: write it as {name + example}") from None


def _spell(number: float) -> str:
    return repr(number).removesuffix(".0")
