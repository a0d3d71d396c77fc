"""The values that a written table holds."""

import math
from typing import Any

import numpy as np

Cell = str | int | float | bool | None
Columns = dict[str, list[Cell]]


def strict_json(cell: Cell) -> Cell:
    """Spell an infinite number as text, since JSON has none."""
    return repr(cell) if isinstance(cell, float) and math.isinf(cell) else cell


def short_numbers(values: np.ndarray) -> list[Any]:
    """Return `values` as lists, with ints for the floats that an int spells exactly."""
    whole = (np.abs(values) < 1e15) & (values == np.rint(values))
    whole &= (values != 0) | ~np.signbit(values)
    if whole.all():
        return values.astype(np.int64).tolist()
    mixed = values.astype(object)
    mixed[whole] = values[whole].astype(np.int64)
    return mixed.tolist()
