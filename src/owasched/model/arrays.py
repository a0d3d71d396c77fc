"""Array types, and conversion from whatever the caller holds."""

from datetime import date, timedelta
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from owasched.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_TIMED = "dates or time spans: convert them to numbers in one unit"

_Array = TypeVar("_Array", bound=np.ndarray)


def frozen(array: _Array) -> _Array:
    """Lock an array that we own, and return a view whose lock cannot be lifted."""
    array.flags.writeable = False
    return array.view()


def as_floats(name: str, data: Any) -> Floats:
    """Copy an array-like of real numbers to a new C-ordered float array."""
    if np.ma.isMaskedArray(data) and data.dtype.kind in "biuf":
        data = np.ma.filled(data.astype(np.float64), np.nan)
    _refuse_timed_columns(name, data)
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths{_ragged(data)}") from None
    if array.dtype.kind in "biuf":
        return np.array(array, dtype=np.float64, order="C")
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds {_TIMED}")
    cells = np.asarray(data, dtype=object)
    numbers = np.empty(cells.shape)
    for place, cell in np.ndenumerate(cells):
        if isinstance(cell, (np.timedelta64, np.datetime64, timedelta, date)):
            raise InputError(f"{name}{_place(place)} is {cell!r:.60}, so {name} holds {_TIMED}")
        try:
            if isinstance(cell, (str, bytes, np.complexfloating)):
                raise TypeError
            numbers[place] = float(cell)
        except (TypeError, ValueError, OverflowError) as error:
            cause = "too large" if isinstance(error, OverflowError) else "not a real number"
            raise InputError(f"{name}{_place(place)} is {cell!r:.60}, which is {cause}") from None
    return numbers


def _refuse_timed_columns(name: str, data: Any) -> None:
    """Beside numbers, a frame's column or a list's row of times would become nanoseconds."""
    if isinstance(data, (list, tuple)):
        if data and hasattr(data[0], "__len__"):
            for row in data:
                if type(row) is not list:
                    _refuse_timed_columns(name, row)
    elif isinstance(data, np.ndarray):
        if data.dtype.kind in "mM":
            raise InputError(f"{name} holds {_TIMED}")
    elif hasattr(data, "dtypes") or hasattr(data, "dtype"):
        kinds = data.dtypes if hasattr(data, "columns") else [data.dtype]
        for at, kind in enumerate(kinds):
            if str(kind).lower().startswith(("date", "time", "duration")):
                where = f"column {list(data.columns)[at]!r} of " if hasattr(data, "columns") else ""
                raise InputError(f"{where}{name} holds {_TIMED}")


def as_written(data: Any) -> Any:
    """Widen narrow floats to short decimals if all stand for one, so that a float32 0.1 is 0.1."""
    if isinstance(data, (list, tuple)):
        return [item if type(item) is float else as_written(item) for item in data]
    narrow = str(getattr(data, "dtype", "")).lower() in ("float16", "float32")
    if not narrow or np.ma.is_masked(data):
        return data
    array = np.asarray(data)
    digits = 3 if array.dtype == np.float16 else 6
    short = np.reshape([float(f"{x:.{digits}g}") for x in array.ravel().tolist()], array.shape)
    return short[()] if (short.astype(array.dtype) == array).all() else data


def _place(place: tuple[int, ...]) -> str:
    if len(place) == 2:
        return f" of job {place[1]} in scenario {place[0]} (counting from 0)"
    return f"[{', '.join(map(str, place))}]" if place else ""


def _ragged(rows: Any) -> str:
    sizes = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    odd = next((i for i, size in enumerate(sizes) if size != sizes[0]), None)
    return "" if odd is None else f": row 0 has {sizes[0]} values and row {odd} has {sizes[odd]}"
