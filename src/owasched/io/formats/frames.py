"""Tables that are already in memory: data frames, and lists of records."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import limits
from owasched.io.names import trim
from owasched.io.options import TableOptions
from owasched.io.tables.header import LEVELS, roles_in
from owasched.io.tables.table import Column, Table, as_text


def frame_table(frame: Any, options: TableOptions) -> Table:
    """Take the cells of a pandas or Polars data frame, without importing either."""
    if hasattr(frame, "get_columns"):
        cells = [_polars_cells(series) for series in frame.get_columns()]
        return Table(list(map(_header, frame.columns)), cells, np.arange(len(frame)))
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise InputError(f"a pandas or Polars data frame is needed, not {type(frame).__name__}")
    headers = [_header(label) for label in frame.columns]
    columns = [_cells(series) for _, series in frame.items()]
    index = frame.index
    # Labels with no name are the jobs if no column is, unless they only count the rows.
    numbered = index.dtype.kind in "iu"
    roles = roles_in(headers, options.columns, last_resorts=numbered)
    labels_jobs = "job" not in roles and not hasattr(index, "step")
    for level, name in reversed(list(enumerate(index.names))):
        if (name is not None and _header(name) not in headers) or (labels_jobs and not level):
            headers.insert(0, _header(name))
            columns.insert(0, _cells(index.get_level_values(level)))
    return Table(
        headers,
        columns,
        np.arange(len(frame)),
        lambda row: f"row {index[row : row + 1].tolist()[0]!r}",
    )


def record_table(records: list[Any]) -> Table:
    """Take the cells of a list with a mapping for each row."""
    for at, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise InputError(f"row {at} is {record!r:.60}, not an object with a job's values")
    keys = list({key: None for record in records for key in record})
    limits.check(len(keys) * len(records), limits.CELLS, "cells")
    columns: list[Column] = [[_hashable(record.get(key)) for record in records] for key in keys]
    return Table(list(map(_header, keys)), columns, np.arange(1, len(records) + 1))


def _header(label: Any) -> str:
    parts = (trim(as_text(part)) for part in (label if isinstance(label, tuple) else [label]))
    return LEVELS.join(part for part in parts if part and not part.startswith("Unnamed: "))


def _cells(series: Any) -> Column:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf":
        return series.to_numpy()
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "mM":
        return _in_microseconds(series.to_numpy())
    cells = np.array(series.astype(object), dtype=object)
    cells[np.asarray(series.isna())] = None
    return list(map(_hashable, cells))


def _polars_cells(series: Any) -> Column:
    kind = series.dtype
    if kind.is_float() or (kind.is_integer() and not series.null_count()):
        return series.to_numpy()
    if str(kind).startswith(("Duration", "Date")) and not getattr(kind, "time_zone", None):
        return _in_microseconds(series.to_numpy())
    return list(map(_hashable, series.to_list()))


def _in_microseconds(times: np.ndarray) -> np.ndarray:
    """In any finer unit, NumPy gives whole numbers for dates and spans that serve as names."""
    return times.astype(f"{times.dtype.kind}8[us]")


def _hashable(cell: Any) -> Any:
    if isinstance(cell, (list, tuple, set, np.ndarray)):
        return tuple(map(as_text, cell))
    return str(cell) if isinstance(cell, dict) else cell
