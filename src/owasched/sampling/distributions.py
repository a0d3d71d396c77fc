"""A distribution for each job. Values are checked by `Estimates`, which knows the jobs' names."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from owasched.errors import InputError
from owasched.host import clock
from owasched.model.arrays import Floats, as_floats, frozen
from owasched.sampling.draws import Draws, load

# Which jobs have a fault, and its cause, with the names of the arguments in braces.
Fault = tuple[NDArray[np.bool_], str]

# PERT's quantile function is far too slow to call for each draw. A table of this size is within
# 0.01% of high − low, save for the last 1 in 100 million at each end.
_PEAKS, _COLUMNS = 65, 513


class Distribution(ABC):
    """The base of all distributions. Each argument is an attribute: one number, or n of them."""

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

    def _first_fault(self) -> tuple[int, str] | None:
        """The index of a job whose arguments are wrong, and the cause."""
        for name, array in self._arguments.items():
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
        listed = (
            f"{name}={np.array2string(array, threshold=8, separator=', ')}"
            for name, array in self._arguments.items()
        )
        return f"{type(self).__name__}({', '.join(listed)})"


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
    """The beta distribution from `low` to `high` with the mean (low + 4·mode + high) / 6."""

    def _values(self, draws: Draws) -> Floats:
        ranks = draws.uniform()
        low, high, peak = (np.full(draws.shape[1], x) for x in (*self._range(), self._peak))
        load("owasched.kernels.sampling.tables").pert_values(_table(), low, high, peak, ranks)
        return ranks


@cache
def _table() -> Floats:
    special = load("scipy.special")
    with clock.compiling():
        peak = np.linspace(0, 1, _PEAKS)[:, None]
        tail = np.linspace(0, 1, _COLUMNS // 2 + 1) ** 4 / 2
        lower = special.betaincinv(1 + 4 * peak, 5 - 4 * peak, tail)
        return np.hstack([lower, 1 - lower[::-1, -2::-1]])  # the upper half is its mirror image


class Triangular(_ThreePoint):
    """A density that rises in a line from `low` to `mode`, and falls in one to `high`."""

    def _values(self, draws: Draws) -> Floats:
        ranks, peak = draws.uniform(), self._peak
        # The rising side up to the peak, plus the falling side from there.
        share = np.sqrt(np.minimum(ranks, peak) * peak) + (1 - peak)
        share -= np.sqrt((1 - np.maximum(ranks, peak)) * (1 - peak))
        return _between(self.low, self.high, share)


class Uniform(Distribution):
    """Every value from `low` to `high` is as likely."""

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
    """A lognormal with this `mean` and `sd`: those of the value itself, not of its logarithm."""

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


class Observed(Distribution):
    """Each job takes one of its own past values, all as likely.

    `values` has a sequence for each job, of any length.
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
