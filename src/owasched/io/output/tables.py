"""Writing tables: any columns, and the columns that hold an instance."""

import csv
import json
import math
import operator
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import IO, Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import names
from owasched.io.options import PARAMETERS
from owasched.io.output import workbook
from owasched.io.output.atomic import atomic_write
from owasched.io.output.cells import Cell, Columns, short_numbers, strict_json

DELIMITERS = {"csv": ",", "tsv": "\t"}


def write_table(path: str | os.PathLike[str], columns: Mapping[str, Iterable[Any]]) -> None:
    """Write columns of equal length, atomically, as .csv, .tsv, .xlsx or .json.

    Text stays text in a spreadsheet. None and NaN leave a cell empty. JSON is a list with an
    object for each row, where an empty cell is null and an infinite number is "inf" or "-inf".
    """
    kind = Path(path).suffix.lower()[1:]
    if kind not in (*DELIMITERS, "xlsx", "json"):
        raise InputError(f"{path}: a table's name must end in .csv, .tsv, .xlsx or .json")
    cells = {str(name): _plain_column(values) for name, values in columns.items()}
    if len(set(map(len, cells.values()))) > 1:
        lengths = ", ".join(f"{name!r} has {len(values)}" for name, values in cells.items())
        raise InputError(f"{path}: the columns differ in length: {lengths}")
    with atomic_write(path, "wb" if kind == "xlsx" else "w") as file:
        dump_table(file, cells, kind)


def dump_table(file: IO[Any], columns: Columns, kind: str) -> None:
    """Write `columns` to an open file, which is binary for "xlsx" and text otherwise."""
    if kind == "xlsx":
        workbook.dump(file, columns)
    elif kind == "json":
        rows = (
            json.dumps(dict(zip(columns, map(strict_json, row), strict=True)))
            for row in zip(*columns.values(), strict=True)
        )
        file.write("[\n" + ",\n".join(rows) + "\n]\n")
    else:
        _dump_delimited(file, columns, DELIMITERS[kind])


def instance_columns(instance: Instance) -> Columns:
    """Return the table with a row for each job in each scenario."""
    k, n = instance.n_scenarios, instance.n_jobs
    scenarios = [names.escape(name, names.IN_CELL) for name in instance.scenario_names]
    columns: Columns = {
        "scenario": [name for name in scenarios for _ in range(n)],
        "job": [*(names.escape(name, names.IN_CELL) for name in instance.job_names)] * k,
    }
    for field in PARAMETERS:
        if (array := getattr(instance, field)) is not None:
            columns[field] = short_numbers(array.ravel())
    if len(instance.precedence):
        listed = [names.escape(name, names.IN_LIST) for name in instance.job_names]
        before: list[list[str]] = [[] for _ in range(n)]
        for first, second in instance.precedence.tolist():
            before[second].append(listed[first])
        columns["predecessors"] = [*("|".join(jobs) or None for jobs in before)] * k
    if np.ptp(instance.probability):
        columns["probability"] = short_numbers(np.repeat(instance.probability, n))
    return columns


def _plain_column(values: Iterable[Any]) -> list[Cell]:
    cells = list(values.tolist() if hasattr(values, "tolist") else values)
    kinds = set(map(type, cells))
    if kinds <= {str, int} or (kinds <= {int, float} and all(map(operator.eq, cells, cells))):
        return cells  # with no NaN, which differs from itself
    return list(map(_plain, cells))


def _plain(cell: Any) -> Cell:
    if cell is None or type(cell) in (str, int):
        return cell
    if isinstance(cell, (bool, np.bool_)):
        return bool(cell)
    if isinstance(cell, float) or (isinstance(cell, Real) and not isinstance(cell, Integral)):
        return None if math.isnan(cell) else float(cell)
    return int(cell) if isinstance(cell, Integral) else str(cell)


def _dump_delimited(file: IO[str], columns: Columns, delimiter: str) -> None:
    safe = []
    for header, cells in columns.items():
        distinct = set(cells) if str in set(map(type, cells)) else ()
        texts = {cell for cell in distinct if isinstance(cell, str)} | {header}
        spelled: dict[Cell, Cell] = {
            text: names.guard(names.escape(text, names.IN_TEXT)) for text in texts
        }
        changed = {text: new for text, new in spelled.items() if new != text}
        safe.append([changed.get(c, c) for c in (header, *cells)] if changed else [header, *cells])
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(zip(*safe, strict=True))
