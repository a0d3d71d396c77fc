"""What the setups option may be: one time, a file, a sheet, a data frame or a mapping."""

import datetime
import os
import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.io.formats import delimited, jsonfile
from owasched.io.formats.frames import frame_table, record_table
from owasched.io.formats.opening import checked_path, contents, errors_in, format_of, opened
from owasched.io.formats.text import decode
from owasched.io.options import TableOptions, listing
from owasched.io.setups.chart import Chart, chart_in
from owasched.io.tables.marks import marks_passed_over
from owasched.io.tables.table import Table
from owasched.io.times.scale import is_time

_SHEET_NAME = re.compile(r"set.?up|change|rüst", re.IGNORECASE)


class Source(NamedTuple):
    """A chart, or else a `cell`: one time for any change, or an array with no labels."""

    name: str  # for messages
    chart: Chart | None
    cell: Any = None
    points_may_group: bool = False  # as in `Table`


def source_of(given: Any, workbook: Path | None, encoding: str | None, notes: list[str]) -> Source:
    """Open the setups option. `workbook` is the file of the jobs, if that has sheets."""
    name = "the setups option"
    if isinstance(given, str) and workbook and (found := _in_workbook(workbook, given, notes)):
        return found
    if _is_one_time(given):
        return Source(name, None, given)
    if isinstance(given, (str, os.PathLike)):
        return _in_file(checked_path(given), workbook is not None, encoding, notes)
    if _has_no_labels(given):
        return Source(name, None, np.asarray(given))
    with errors_in(name):
        return Source(name, chart_in(_rows_in(given)))


def _has_no_labels(given: Any) -> bool:
    """Tell a square of numbers, which goes by the order of the families as in `Instance`."""
    if isinstance(given, np.ndarray):
        return given.ndim == 2 and given.dtype.kind in "iuf"
    rows = given if isinstance(given, (list, tuple)) else []
    square = all(isinstance(row, (list, tuple)) and len(row) == len(rows) for row in rows)
    return bool(rows) and square and all(isinstance(cell, Real) for row in rows for cell in row)


def _is_one_time(given: Any) -> bool:
    if isinstance(given, str):
        is_number = re.fullmatch(r"\s*[+-]?[\d.,]*\d[\d.,]*(?:[eE][+-]?\d+)?\s*", given)
        return bool(is_number) or (is_time(given.strip()) and not os.path.exists(given))
    return isinstance(given, (Real, datetime.timedelta, np.timedelta64))


def _in_file(path: Path, has_sheets: bool, encoding: str | None, notes: list[str]) -> Source:
    name = f"the setups in {path}"
    if not path.suffix and not path.exists():
        raise InputError(
            f"the setups option is {str(path)!r:.60}, which is no time, no file"
            + " and no sheet of this workbook" * has_sheets
        )
    with errors_in(name):
        kind = format_of(path) if path.suffix else "csv"
        if kind == "xlsx":
            found = _in_workbook(path, None, notes)
            assert found is not None
            return found._replace(name=f"{name}, {found.name}")
        if kind not in ("csv", "tsv", "txt", "json"):
            raise InputError("setups are read from .csv, .tsv, .txt, .xlsx and .json files")
        own: list[str] = []
        with opened(path) as file:
            text = decode(contents(file), encoding, own)
        notes += [f"{name}: {note}" for note in own]
        if kind == "json":
            return Source(name, chart_in(_rows_in(jsonfile.parse(text))))
        rows, mark = delimited.plain_rows(text)
        return Source(name, chart_in(rows), points_may_group=mark == ";")


def _in_workbook(path: Path, wanted: str | None, notes: list[str]) -> Source | None:
    """Read the sheet that is `wanted`, if there is one. By default, the one that holds setups."""
    from owasched.io.formats import xlsx

    with opened(path) as file, xlsx.opened_workbook(file) as book:
        if wanted is None:
            names = list(filter(_SHEET_NAME.search, book.names)) or book.names
        elif not (names := [name for name in book.names if name.casefold() == wanted.casefold()]):
            return None
        sheets = {name: book.sheet(name) for name in names}
    charts, errors = {}, []
    for name, sheet in sheets.items():
        sheet.fill_merged(0)
        try:
            with errors_in(f"sheet {name!r}"):
                charts[name] = chart_in(sheet.rows)
        except InputError as error:
            errors.append(error)
    if not charts:
        raise errors[0]
    if len(charts) > 1:
        raise InputError(
            f"sheets {listing(charts)} all hold setups. Name only the right one 'Setups', or save "
            "it as a file of its own"
        )
    ((name, chart),) = charts.items()
    rows = set(chart.rows.ravel().tolist())
    notes += [f"sheet {name!r}: {note}" for note in marks_passed_over(sheets[name].marks, rows)]
    return Source(f"sheet {name!r}", chart, points_may_group=True)


def _rows_in(given: Any) -> list[Any]:
    """Return what is in memory as the rows of a sheet."""
    if hasattr(given, "columns"):
        rows = _with_header(frame_table(given, TableOptions()))
        if (name := getattr(given.columns, "name", None)) and rows[0][0]:  # a pivot table's corner
            rows[0][0] += f" \\ {name}"
        return rows
    if isinstance(given, Mapping) or hasattr(given, "items"):
        rows = [["from", "to", "time"]]
        for key, value in given.items():
            if isinstance(value, Mapping):
                rows += [[key, target, time] for target, time in value.items()]
            elif isinstance(key, tuple) and len(key) == 2:
                rows.append([*key, value])
            else:
                raise InputError(f"the key {key!r:.60} is not a pair (from, to)")
        return rows
    if isinstance(given, (list, tuple)) and all(isinstance(row, (list, tuple)) for row in given):
        return list(given)
    if isinstance(given, list):
        return _with_header(record_table(given))
    raise InputError(
        "it must be a time, a file, a sheet, a data frame or a mapping {(from, to): time}, not "
        f"{type(given).__name__}"
    )


def _with_header(table: Table) -> list[Any]:
    return [list(table.headers), *zip(*table.columns, strict=True)]
