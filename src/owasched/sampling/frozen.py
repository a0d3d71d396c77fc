"""SciPy's distributions, frozen ones and its newer objects, as distributions of ours."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Self

import numpy as np

from owasched.errors import InputError
from owasched.host.imports import load
from owasched.model.arrays import Floats
from owasched.sampling.distributions import Distribution, Fault
from owasched.sampling.draws import Draws

_ROUNDING = 4 * float(np.finfo(float).eps)
_COMPARED_RANKS = np.linspace(0, 1, 101)[:, None]


def is_scipy(given: object) -> bool:
    """Whether `given` is a `scipy.stats` distribution of any kind. Asking imports nothing."""
    return _is_classic(given) or (hasattr(given, "icdf") and hasattr(given, "support"))


def _is_classic(given: object) -> bool:
    return hasattr(given, "ppf") and hasattr(given, "rvs")


def from_scipy(name: str, given: Any) -> Distribution:
    """Wrap a distribution that `is_scipy`. `name` is its place, for messages."""
    if isinstance(given, type):
        raise InputError(f"{name} is the class {given.__name__}: call it with arguments")
    if not _is_classic(given):
        return RandomVariable(name, given)
    if hasattr(given, "dist"):
        return SciPy(given)
    if given.shapes or type(given).__name__.endswith("_gen"):
        raise InputError(f"{name} is all of scipy.stats.{given.name}: call it with arguments")
    return SciPy(given())  # a histogram or a table of values, which has no arguments


class SciPy(Distribution):
    """A frozen distribution: a family of `scipy.stats`, such as gamma, with its arguments.

    The shift and the scale are applied here, because SciPy refuses a scale of 0.
    """

    def __init__(self, frozen: Any) -> None:
        self.family: Any = frozen.dist
        self._shape_names = (self.family.shapes or "").replace(",", " ").split()
        positional = dict(zip([*self._shape_names, "loc", "scale"], frozen.args, strict=False))
        super().__init__(**{"loc": 0.0, "scale": 1.0} | positional | frozen.kwds)

    def _kind(self, job: int | None = None) -> str:
        return self.family.name

    def _joining_key(self) -> Hashable:
        # Each frozen distribution has a copy of its family. Copies of one of SciPy's own families
        # are alike, but others, such as histograms, hold data of their own.
        original = getattr(load("scipy.stats"), str(self.family.name), None)
        is_standard = type(original) is type(self.family)
        return self.family.name if is_standard else id(self.family)

    def _joined(self, parts: Sequence[Self]) -> Self:
        joined = super()._joined(parts)
        joined.family, joined._shape_names = self.family, self._shape_names
        return joined

    def _first_fault(self) -> tuple[int, str] | None:
        # A shape may be infinite, as the far end of a truncated normal often is.
        for bad, cause in self._faults():
            if bad.any():
                job = int(bad.argmax())
                own = (f"{name}={array.flat[job]:g}" for name, array in self._arguments.items())
                return job, f"{self.family.name}({', '.join(own)}) {cause}"
        return None

    def _faults(self) -> Iterator[Fault]:
        yield ~np.isfinite(self.loc + self.scale), "needs a finite loc and scale"
        yield self.scale < 0, "has a negative spread"
        yield np.isnan(self.family.support(*self._shapes())[0]), "is not a distribution"

    def _shapes(self) -> list[Floats]:
        return [self._arguments[name] for name in self._shape_names]

    def _placed(self, standard: Floats) -> Floats:
        """Shift and scale values of the standard form of the family."""
        values = self.loc + self.scale * np.where(self.scale > 0, standard, 0.0)
        if (self.loc > 0).any():
            # A normal that is truncated at −loc / scale should start at 0, and not just below it.
            values = np.where((values < 0) & (values >= -_ROUNDING * self.loc), 0.0, values)
        return values

    def _range(self) -> tuple[Floats, Floats]:
        low, high = self.family.support(*self._shapes())
        return self._placed(low), self._placed(high)

    def _values(self, draws: Draws) -> Floats:
        shapes = self._shapes()
        if draws.rng is None:
            return self._placed(self.family.ppf(draws.uniform(), *shapes))
        if hasattr(self.family, "pmf"):  # these draw only from counts that are typed as such
            shapes = [x.astype(np.int64) if (x == np.round(x)).all() else x for x in shapes]
        return self._placed(self.family.rvs(*shapes, size=draws.shape, random_state=draws.rng))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SciPy):
            return NotImplemented
        # A histogram keeps its data in the family, where only its values show them.
        ours, theirs = (one.family.ppf(_COMPARED_RANKS, *one._shapes()) for one in (self, other))
        return super().__eq__(other) and np.array_equal(ours, theirs, equal_nan=True)

    __hash__ = Distribution.__hash__


class RandomVariable(Distribution):
    """One of SciPy's newer objects, such as ``stats.truncate(stats.Normal(mu=5, sigma=2), 0)``."""

    _needs_finite_arguments = False  # they are the ends of its range

    def __init__(self, name: str, variable: Any) -> None:
        low, high = variable.support()
        if np.ndim(low) > 1 or not np.size(low):
            raise InputError(f"{name} needs one distribution or n, but has shape {np.shape(low)}")
        super().__init__(low=low, high=high)
        self.variable = variable

    def _kind(self, job: int | None = None) -> str:
        return str(self.variable).partition("(")[0] or type(self.variable).__name__

    def _joining_key(self) -> Hashable:
        return id(self.variable)

    def _joined(self, parts: Sequence[Self]) -> Self:
        joined = super()._joined(parts)
        joined.variable = self.variable
        return joined

    def _faults(self) -> Iterator[Fault]:
        yield np.isnan(self.low), f"the arguments of its {self._kind()} give no distribution"

    def _range(self) -> tuple[Floats, Floats]:
        return self.low, self.high

    def _values(self, draws: Draws) -> Floats:
        if draws.rng is None:
            values = self.variable.icdf(draws.uniform())
        else:
            # SciPy adds the variable's own shape to the one that it is asked for.
            k, n = draws.shape
            per_job = np.size(self.variable.support()[0]) > 1
            values = self.variable.sample((k,) if per_job else (k, n), rng=draws.rng)
        # Rounding can put a value just outside the range, which for a time may be below 0.
        return np.clip(np.reshape(values, draws.shape).astype(float), self.low, self.high)

    def __getstate__(self) -> tuple[dict[str, Any], list[tuple[Any, type]]]:
        # SciPy unpickles or copies any `Normal` as a `StandardNormal`, which ignores its mean and
        # its spread. So the class of each part is saved beside it, and is put back.
        return vars(self), [(part, type(part)) for part in _parts(self.variable)]

    def __setstate__(self, state: tuple[dict[str, Any], list[tuple[Any, type]]]) -> None:
        attributes, classes = state
        vars(self).update(attributes)
        for part, its_class in classes:
            part.__class__ = its_class
            # A part that has been used remembers its methods, and those are now the wrong class's.
            if hasattr(part, "reset_cache"):
                part.reset_cache()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RandomVariable):
            return NotImplemented
        ours, theirs = (one.variable.icdf(_COMPARED_RANKS) for one in (self, other))
        return super().__eq__(other) and np.array_equal(ours, theirs, equal_nan=True)

    __hash__ = Distribution.__hash__

    def __repr__(self) -> str:
        return str(self.variable)


def _parts(variable: Any) -> Iterator[Any]:
    """A random variable, and those that it truncates, transforms or mixes."""
    yield variable
    for held in vars(variable).values():
        for item in held if isinstance(held, (list, tuple)) else [held]:
            if is_scipy(item) and not isinstance(item, type):
                yield from _parts(item)
