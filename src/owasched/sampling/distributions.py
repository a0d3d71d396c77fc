"""A distribution for each job. Values are checked by `Estimates`, which knows the jobs' names."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from numbers import Real
from statistics import NormalDist
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from owasched.errors import InputError
from owasched.host import clock
from owasched.host.imports import load
from owasched.model.arrays import Floats, as_floats, frozen
from owasched.sampling.draws import Draws

# Which jobs have a fault, and its cause, with the names of the arguments in braces.
Fault = tuple[NDArray[np.bool_], str]

# PERT's quantile function is far too slow to call for each draw, so values come from a table with
# a row for each position of the mode. At this size they are within 0.01% of high − low, save for
# the last 1 in 100 million at each end.
_PERT_ROWS, _PERT_COLUMNS = 65, 513

# The upper tail of `Percentiles` is never heavier than that of a lognormal whose logarithm has
# this standard deviation. Without a limit, a median near 0 would give an enormous mean.
_HEAVIEST_TAIL = 1.5


class Distribution(ABC):
    """The base of all distributions. Each argument is an attribute: one number, or n of them."""

    _shape: tuple[int, ...]  # (n,), or () where one distribution stands for all jobs
    _needs_finite_arguments = True

    def __init__(self, **given: Any) -> None:
        kind = type(self).__name__
        arrays = {name: as_floats(f"{name} of {kind}", data) for name, data in given.items()}
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError:
            shape = (0,)
        if len(shape) > 1 or 0 in shape:
            listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
            raise InputError(f"{kind} needs one number or n, but the shapes are: {listed}")
        self._shape = shape
        self._arguments = {
            name: frozen(np.broadcast_to(array, shape).copy()) for name, array in arrays.items()
        }
        self._labels = {name: labels_of(data) for name, data in given.items()}

    def __getattr__(self, name: str) -> Floats:
        try:
            return frozen(self.__dict__["_arguments"][name])
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}") from None

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__.get("_arguments", ()):
            raise AttributeError(f"{type(self).__name__} is immutable: make a new one")
        super().__setattr__(name, value)

    @abstractmethod
    def _faults(self) -> Iterator[Fault]:
        """What makes finite arguments meaningless."""

    @abstractmethod
    def _range(self) -> tuple[Floats, Floats]:
        """The least and the greatest value, which may be infinite."""

    @abstractmethod
    def _values(self, draws: Draws) -> Floats:
        """A K×n array, in which a higher draw gives a higher value."""

    def _kind(self, job: int | None = None) -> str:
        """The name of the distribution of one job, or of all, for messages."""
        return type(self).__name__

    def _joining_key(self) -> Hashable:
        """Distributions of single jobs that have the same key can be joined by `_joined`."""
        return type(self)

    def _joined(self, parts: Sequence[Self]) -> Self:
        """One distribution for several jobs, which draws much faster than its `parts` would."""
        joined = object.__new__(type(self))
        joined._shape, joined._labels = (len(parts),), {}
        joined._arguments = {
            name: frozen(np.hstack([part._arguments[name] for part in parts]))
            for name in self._arguments
        }
        return joined

    def _first_fault(self) -> tuple[int, str] | None:
        """The index of a job whose arguments are wrong, and the cause."""
        for name, array in self._arguments.items() if self._needs_finite_arguments else ():
            if (bad := ~np.isfinite(array)).any():
                job = int(bad.argmax())
                return job, f"its {name} is {array.flat[job]:g}, but must be a finite number"
        for bad, cause in self._faults():
            if bad.any():
                job = int(bad.argmax())
                own = {name: f"{array.flat[job]:.10g}" for name, array in self._arguments.items()}
                return job, cause.format_map(own)
        return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution) or type(other) is not type(self):
            return NotImplemented
        ours, theirs = self._arguments, other._arguments
        same = ours.keys() == theirs.keys()
        return same and all(np.array_equal(ours[name], theirs[name]) for name in ours)

    def __hash__(self) -> int:
        return hash((type(self), self._shape))

    def __repr__(self) -> str:
        listed = (f"{name}={_spelled(array)}" for name, array in self._arguments.items())
        return f"{self._kind()}({', '.join(listed)})"


def _spelled(values: Floats) -> str:
    return np.array2string(values, threshold=8, separator=", ")


def labels_of(data: Any) -> SimpleNamespace:
    """The labels of a pandas object, without its data."""
    return SimpleNamespace(axes=[list(axis) for axis in getattr(data, "axes", ())])


class _ThreePoint(Distribution):
    def __init__(self, low: ArrayLike, mode: ArrayLike, high: ArrayLike) -> None:
        super().__init__(low=low, mode=mode, high=high)

    def _faults(self) -> Iterator[Fault]:
        yield self.low > self.mode, "its low, {low}, is above its mode, {mode}"
        yield self.mode > self.high, "its mode, {mode}, is above its high, {high}"

    def _range(self) -> tuple[Floats, Floats]:
        return self.low, self.high

    @cached_property
    def _peak(self) -> Floats:
        """Where the mode lies, from 0 at `low` to 1 at `high`."""
        width = self.high - self.low
        return (self.mode - self.low) / np.where(width > 0, width, 1)


class PERT(_ThreePoint):
    """The beta distribution from `low` to `high` with the mean (low + 4·mode + high) / 6.

    Parameters
    ----------
    low, mode, high
        The least, the most likely and the greatest value. Each is one number, or one for each job.

    Examples
    --------
    >>> import owasched as ow
    >>> times = ow.PERT(low=[2, 1], mode=[3, 2], high=[10, 3])
    >>> ow.Estimates(times).sample(1000).processing.mean(axis=0).round(1).tolist()
    [4.0, 2.0]
    """

    def _values(self, draws: Draws) -> Floats:
        ranks = draws.uniform()
        low, high, peak = (np.full(draws.shape[1], x) for x in (*self._range(), self._peak))
        load("owasched.kernels.sampling.tables").pert_values(_pert_table(), low, high, peak, ranks)
        return ranks


@cache
def _pert_table() -> Floats:
    special = load("scipy.special")
    with clock.compiling():
        peak = np.linspace(0, 1, _PERT_ROWS)[:, None]
        tail = np.linspace(0, 1, _PERT_COLUMNS // 2 + 1) ** 4 / 2
        lower = special.betaincinv(1 + 4 * peak, 5 - 4 * peak, tail)
        return np.hstack([lower, 1 - lower[::-1, -2::-1]])  # the upper half is its mirror image


class Triangular(_ThreePoint):
    """A density that rises in a line from `low` to `mode`, and falls in one to `high`.

    It puts more weight on the ends than `PERT` does.

    Parameters
    ----------
    low, mode, high
        The least, the most likely and the greatest value. Each is one number, or one for each job.

    Examples
    --------
    >>> import owasched as ow
    >>> times = ow.Triangular(low=[2, 1], mode=[3, 2], high=[10, 3])
    >>> ow.Estimates(times).sample(1000).processing.mean(axis=0).round(1).tolist()
    [5.0, 2.0]
    """

    def _values(self, draws: Draws) -> Floats:
        ranks, peak = draws.uniform(), self._peak
        # The rising side up to the peak, plus the falling side from there.
        share = np.sqrt(np.minimum(ranks, peak) * peak) + (1 - peak)
        share -= np.sqrt((1 - np.maximum(ranks, peak)) * (1 - peak))
        return _between(self.low, self.high, share)


class Uniform(Distribution):
    """Every value from `low` to `high` is as likely as any other.

    Parameters
    ----------
    low, high
        The least and the greatest value. Each is one number, or one for each job.

    Examples
    --------
    >>> import owasched as ow
    >>> times = ow.Uniform(low=[2, 1], high=4)
    >>> ow.Estimates(times).sample(1000).processing.mean(axis=0).round(1).tolist()
    [3.0, 2.5]
    """

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        super().__init__(low=low, high=high)

    def _faults(self) -> Iterator[Fault]:
        yield self.low > self.high, "its low, {low}, is above its high, {high}"

    def _range(self) -> tuple[Floats, Floats]:
        return self.low, self.high

    def _values(self, draws: Draws) -> Floats:
        return _between(self.low, self.high, draws.uniform())


def _between(low: Floats, high: Floats, share: Floats) -> Floats:
    share *= high - low
    share += low
    return np.minimum(share, high, out=share)


class Lognormal(Distribution):
    """A lognormal distribution: never negative, and with a long tail of large values.

    Parameters
    ----------
    mean, sd
        The mean and the standard deviation of the value itself, not of its logarithm. Each is one
        number, or one for each job.

    Examples
    --------
    >>> import owasched as ow
    >>> times = ow.Lognormal(mean=[4, 9], sd=[1, 2])
    >>> ow.Estimates(times).sample(1000).processing.std(axis=0).round(1).tolist()
    [1.0, 2.0]
    """

    def __init__(self, mean: ArrayLike, sd: ArrayLike) -> None:
        super().__init__(mean=mean, sd=sd)

    def _faults(self) -> Iterator[Fault]:
        yield self.mean < 0, "its mean is {mean}, but cannot be negative"
        yield self.sd < 0, "its sd is {sd}, but a spread cannot be negative"
        yield (self.mean == 0) & (self.sd > 0), "its mean is 0, so its sd must be 0, not {sd}"

    def _range(self) -> tuple[Floats, Floats]:
        return np.where(self.sd > 0, 0.0, self.mean), np.where(self.sd > 0, np.inf, self.mean)

    def _values(self, draws: Draws) -> Floats:
        variance = np.log1p((self.sd / np.where(self.mean > 0, self.mean, 1)) ** 2)
        return self.mean * np.exp(np.sqrt(variance) * draws.normal() - variance / 2)


class Percentiles(Distribution):
    """A distribution with exactly three given percentiles, which is never negative.

    It is skewed where the percentiles are. Evenly spaced ones give a normal distribution from the
    lowest of them up, and ones in an even ratio, such as 2, 4 and 8, give a lognormal. Below the
    lowest, values fall smoothly towards 0. Above the highest they have no bound.

    Parameters
    ----------
    percentiles
        Maps three levels, q, 0.5 and 1 − q, to the value at each: one number, or one for each job.
        Values may be equal. A job whose three values are all equal is certain.

    Attributes
    ----------
    low, middle, high
        The three values.
    level
        q, the level of `low`.

    Examples
    --------
    >>> import numpy as np
    >>> import owasched as ow
    >>> times = ow.Percentiles({0.1: [2, 5], 0.5: [3, 6], 0.9: [7, 7]})
    >>> drawn = ow.Estimates(times).sample(1000).processing
    >>> np.quantile(drawn, [0.1, 0.5, 0.9], axis=0).round(1).tolist()
    [[2.0, 5.0], [3.0, 6.0], [7.0, 7.0]]
    """

    def __init__(self, percentiles: Mapping[float, ArrayLike]) -> None:
        lower, median, upper = _three_levels(percentiles)
        low, middle, high = (percentiles[level] for level in (lower, median, upper))
        super().__init__(low=low, middle=middle, high=high, level=float(lower))

    def _joining_key(self) -> Hashable:
        return type(self), self._levels()

    def _levels(self) -> tuple[float, float, float]:
        level = float(self.level.flat[0])
        return level, 0.5, 1 - level

    def _faults(self) -> Iterator[Fault]:
        low, middle, high = (f"P{100 * level:g}" for level in self._levels())
        yield self.low > self.middle, f"its {low}, {{low}}, is above its {middle}, {{middle}}"
        yield self.middle > self.high, f"its {middle}, {{middle}}, is above its {high}, {{high}}"
        yield self.low < 0, f"its {low} is {{low}}, but cannot be negative"

    def _range(self) -> tuple[Floats, Floats]:
        least = np.where(self.low < self.middle, 0.0, self.low)
        return least, np.where(self.high > self.middle, np.inf, self.high)

    def _values(self, draws: Draws) -> Floats:
        # Normal scores are scaled so that low, middle and high lie at −1, 0 and 1. On each side of
        # the median, the value is then a shifted lognormal that passes through that side's two
        # percentiles. Where `skew` is not limited, both sides are one curve (Myerson's).
        outer_score = -NormalDist().inv_cdf(self._levels()[0])
        score = draws.normal() / outer_score
        below, above = self.middle - self.low, self.high - self.middle
        skew = self._skew(outer_score)
        stretch = np.where(score > 0, above / np.expm1(skew), -below / np.expm1(-skew))
        values = np.maximum(self.middle + stretch * np.expm1(skew * score), self.low)
        # Below `low`, an exponential with the same slope takes over, since it stays above 0.
        slope = below * skew / np.expm1(skew)
        decay = slope / np.where(self.low > 0, self.low, np.inf)
        return np.where(score < -1, self.low * np.exp(decay * np.minimum(score + 1, 0)), values)

    def _skew(self, outer_score: float) -> Floats:
        """The logarithm of how much further `high` lies from the median than `low` does.

        It is limited to that of the lognormal through the upper two percentiles, since a `low` that
        is close to the median says little about the upper tail. The least skew is next to 0, where
        each side is normal.
        """
        with np.errstate(all="ignore"):
            ratio = np.fmin(
                (self.high - self.middle) / (self.middle - self.low), self.high / self.middle
            )
            return np.fmin(np.fmax(np.log(ratio), 1e-12), _HEAVIEST_TAIL * outer_score)

    def __repr__(self) -> str:
        pairs = zip(self._levels(), (self.low, self.middle, self.high), strict=True)
        listed = ", ".join(f"{level:g}: {_spelled(values)}" for level, values in pairs)
        return f"Percentiles({{{listed}}})"


def _three_levels(percentiles: object) -> list[Any]:
    """The keys of `percentiles` in rising order, which must be q, 0.5 and 1 − q."""
    example = "{0.1: low, 0.5: middle, 0.9: high}"
    if not isinstance(percentiles, Mapping):
        kind = type(percentiles).__name__
        raise InputError(f"Percentiles needs a mapping such as {example}, not a {kind}")
    levels = list(percentiles)
    if len(levels) == 3 and all(isinstance(level, Real) for level in levels):
        lower, median, upper = levels = sorted(levels)
        if lower > 0 and median == 0.5 and math.isclose(lower + upper, 1, rel_tol=1e-7):
            return levels
    raise InputError(
        f"Percentiles needs the three levels q, 0.5 and 1 − q, all between 0 and 1, as in "
        f"{example}, but has {levels!r:.60}"
    )


class Observed(Distribution):
    """Each job takes one of its own past values, each as likely as any other.

    Parameters
    ----------
    values
        A sequence of past values for each job. The sequences may differ in length.

    Examples
    --------
    >>> import owasched as ow
    >>> times = ow.Observed([[3, 4, 8], [2, 3]])
    >>> ow.Estimates(times).sample(600).processing.mean(axis=0).tolist()
    [5.0, 2.5]
    """

    def __init__(self, values: Iterable[ArrayLike]) -> None:
        table = hasattr(values, "columns")  # a data frame could hold its jobs either way
        if table or isinstance(values, (str, set, Mapping)) or not isinstance(values, Iterable):
            kind = type(values).__name__
            raise InputError(f"Observed needs a list of past values for each job, not a {kind}")
        rows = [as_floats(f"Observed values[{j}]", row) for j, row in enumerate(values)]
        if odd := [j for j, row in enumerate(rows) if row.ndim != 1]:
            raise InputError(f"Observed values[{odd[0]}] must be a list of one job's past values")
        if not rows:
            raise InputError("Observed needs the past values of at least one job")
        counts = np.array([len(row) for row in rows])
        self._shape = counts.shape
        self._arguments = {"_counts": counts, "_pool": np.concatenate([*map(np.sort, rows)])}
        self._labels = {"values": labels_of(values)}
        self._starts = np.cumsum(counts) - counts

    @property
    def values(self) -> tuple[Floats, ...]:
        """Each job's values, in rising order."""
        return tuple(np.split(self._pool, self._starts[1:]))

    def _joined(self, parts: Sequence[Self]) -> Self:
        return type(self)([part._pool for part in parts])

    def _faults(self) -> Iterator[Fault]:
        yield self._counts == 0, "it has no observation"
        finite = np.logical_and.reduceat(np.isfinite(self._pool), self._starts)
        yield ~finite, "one of its observations is not a finite number"

    def _first_fault(self) -> tuple[int, str] | None:
        return next(((int(bad.argmax()), why) for bad, why in self._faults() if bad.any()), None)

    def _range(self) -> tuple[Floats, Floats]:
        return self._pool[self._starts], self._pool[self._starts + self._counts - 1]

    def _values(self, draws: Draws) -> Floats:
        picked = np.minimum(draws.uniform() * self._counts, self._counts - 1).astype(np.int64)
        return self._pool[self._starts + picked]

    def __repr__(self) -> str:
        return f"<Observed: {len(self._pool)} values of {len(self._counts)} jobs>"
