"""Instances of one size, held as arrays that broadcast to B×K×n."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.batch.compiled import TABLES
from owasched.criteria import Criterion, Hurwicz, KthLargest, Max, Min
from owasched.errors import InputError
from owasched.instance import LARGEST, Instance
from owasched.model.arrays import Floats, as_floats, as_written
from owasched.model.setups import SETUP_FIELDS


class Stack:
    """The shapes and all that instances share are checked at once, and values slice by slice.

    Attributes
    ----------
    arrays
        Three axes each, of which the first two may have length 1. Real arrays are not copied.
    template
        An instance with the size, precedence, setups and shared probabilities of all.
    """

    def __init__(
        self,
        processing: ArrayLike,
        due: ArrayLike | None,
        weight: ArrayLike | None,
        precedence: Iterable[Any],
        probability: ArrayLike | None,
        release: ArrayLike | None,
        **setups: Any,
    ) -> None:
        if processing is None:
            raise InputError("processing is required")
        given = {"processing": processing, "due": due, "weight": weight, "release": release}
        arrays = {name: _real(name, data) for name, data in given.items() if data is not None}
        self.shape = b, k, n = _common_shape(arrays)
        if "release" in arrays and _holds_nothing_back(arrays["release"]):
            del arrays["release"]
        arrays.setdefault("weight", np.ones(n))
        self.arrays = {name: array[(None,) * (3 - array.ndim)] for name, array in arrays.items()}

        self.probabilities = None
        if type(probability) is not np.ndarray:  # an array keeps its type, for `Instance` to widen
            probability = as_written(probability)
        if probability is not None and (mass := _real("probability", probability)).ndim > 1:
            if mass.shape != (b, k):
                raise InputError(f"probability must be K or B×K, {(b, k)}, not {mass.shape}")
            self.probabilities, probability = mass, None
        zeros = np.zeros((k, n))
        tables: dict[str, Any] = dict.fromkeys(arrays, zeros)
        self.template = Instance(**tables, precedence=precedence, probability=probability, **setups)

    def instance(self, at: int) -> Instance:
        tables: dict[str, Any] = {
            name: np.broadcast_to(array, self.shape)[at] for name, array in self.arrays.items()
        }
        shared = self.template.probability
        mass = shared if self.probabilities is None else self.probabilities[at]
        setups = {name: getattr(self.template, name) for name in SETUP_FIELDS}
        return Instance(**tables, precedence=self.template.precedence, probability=mass, **setups)

    def shares_rule(self, criterion: Criterion) -> bool:
        """Whether `criterion` means the same in every instance."""
        return self.probabilities is None or isinstance(criterion, (Max, Min, Hurwicz, KthLargest))

    def sound_block(self, part: slice) -> list[Floats | None] | None:
        """Return a slice's `TABLES`, if `Instance` is sure to accept them."""
        block = {
            name: np.ascontiguousarray(array[part] if len(array) > 1 else array, dtype=np.float64)
            for name, array in self.arrays.items()
        }
        p, w, n = block["processing"], block["weight"], self.shape[2]
        d, r = (block.get(name, np.zeros(1)) for name in ("due", "release"))
        # NaN fails every comparison, and in Python's floats an overflow is a quiet infinity.
        earliest = float(d.min())
        sound = p.min() >= 0 and w.min() >= 0 and earliest >= -LARGEST and r.min() > -np.inf
        if sound:
            span = n * float(p.max()) - min(earliest, 0) + max(float(r.max()), 0)
            if setups := self.template._setups:
                span += n * setups.longest()
            sound = max(span, 1) * max(n * float(w.max()), 1) <= LARGEST / 2
        if sound and self.probabilities is not None:
            sound = self.probabilities[part].min() > 0 and self.probabilities[part].max() < np.inf
        if "release" in block:
            block["release"] = np.maximum(r, 0)
        return [block.get(name) for name in TABLES] if sound else None


def _holds_nothing_back(release: np.ndarray) -> bool:
    return bool(release.size and release.max() <= 0 and release.min() > -np.inf)


def _real(name: str, data: Any) -> np.ndarray:
    if isinstance(data, np.ndarray) and data.dtype.kind in "biuf" and not np.ma.isMaskedArray(data):
        return np.asarray(data)
    return as_floats(name, data)


def _common_shape(arrays: dict[str, np.ndarray]) -> tuple[int, int, int]:
    shapes = [array.shape for array in arrays.values()]
    listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
    if max(map(len, shapes)) != 3 or () in shapes:
        raise InputError(f"a stack needs a B×K×n array, and the others B×K×n, K×n or n: {listed}")
    try:
        if len({shape[-1] for shape in shapes}) > 1:
            raise ValueError
        b, k, n = np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(f"the shapes do not broadcast to one B×K×n: {listed}") from None
    if not k * n:
        raise InputError(f"at least one job and scenario are needed: {listed}")
    return b, k, n
