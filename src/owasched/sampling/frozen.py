"""Frozen `scipy.stats` distributions, as distributions of ours."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from owasched.model.arrays import Floats
from owasched.sampling.distributions import Distribution, Fault
from owasched.sampling.draws import Draws


def is_scipy(given: object) -> bool:
    """Whether `given` is a `scipy.stats` distribution, frozen or not. Asking imports nothing."""
    return hasattr(given, "ppf") and hasattr(given, "rvs")


class SciPy(Distribution):
    """A family of `scipy.stats` with its arguments.

    The shift and the scale are applied here, because SciPy refuses a scale of 0.
    """

    def __init__(self, frozen: Any) -> None:
        self.family = frozen.dist
        self._shape_names = (self.family.shapes or "").replace(",", " ").split()
        positional = dict(zip([*self._shape_names, "loc", "scale"], frozen.args, strict=False))
        super().__init__(**{"loc": 0.0, "scale": 1.0} | positional | frozen.kwds)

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
        return self.loc + self.scale * np.where(self.scale > 0, standard, 0.0)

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
        ranks = np.linspace(0, 1, 101)[:, None]
        ours, theirs = (one.family.ppf(ranks, *one._shapes()) for one in (self, other))
        return super().__eq__(other) and np.array_equal(ours, theirs, equal_nan=True)

    __hash__ = Distribution.__hash__

    def __repr__(self) -> str:
        return super().__repr__().replace("SciPy", self.family.name, 1)
