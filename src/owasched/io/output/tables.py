"""Writing tables: any columns, and the columns that hold an instance."""

import json
import math
import operator
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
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
from owasched.io.tables.setup_columns import setup_columns

DELIMITERS = {"csv": ",", "tsv": "\t"}

# Some rows of a table. An array holds numbers other than NaN.
Block = Mapping[str, list[Cell] | np.ndarray]


def write_table(path: str | os.PathLike[str], columns: Mapping[str, Iterable[Any]]) -> None:
    """Write columns of equal length, atomically, as .csv, .tsv, .xlsx or .json.

    Text stays text in a spreadsheet. None and NaN leave a cell empty. JSON is a list with an
    object for each row, where an empty cell is null and an infinite number is "inf" or "-inf".

    Parameters
    ----------
    path
        The file. If writing fails, any old one is left as it was.
    columns
        The values under each header.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from owasched.io import write_table
    >>> path = pathlib.Path(tempfile.mkdtemp(), "plan.csv")
    >>> write_table(path, {"job": ["cut", "=weld"], "finish": [4, None]})
    >>> print(path.read_text(), end="")
    job,finish
    cut,4
    '=weld,
    """
    cells = {str(name): _plain_column(values) for name, values in columns.items()}
    if len(set(map(len, cells.values()))) > 1:
        lengths = ", ".join(f"{name!r} has {len(values)}" for name, values in cells.items())
        raise InputError(f"{path}: the columns differ in length: {lengths}")
    write_blocks(path, [cells])


def write_blocks(path: str | os.PathLike[str], blocks: Iterable[Block]) -> None:
    """Write a table that comes as blocks of rows, of which only one need be in memory."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in (*DELIMITERS, "xlsx", "json"):
        raise InputError(f"{path}: a table's name must end in .csv, .tsv, .xlsx or .json")
    with atomic_write(path, "wb" if kind == "xlsx" else "w") as file:
        dump_table(file, blocks, kind)


def dump_table(file: IO[Any], blocks: Iterable[Block], kind: str) -> None:
    """Write blocks of rows to an open file, which is binary for "xlsx" and text otherwise."""
    if kind == "xlsx":
        whole: Columns = {}
        for block in blocks:
            for header, cells in block.items():
                whole.setdefault(header, []).extend(_listed(cells))
        workbook.dump(file, whole)
    elif kind == "json":
        _dump_records(file, blocks)
    else:
        _dump_delimited(file, blocks, DELIMITERS[kind])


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
    return columns | setup_columns(instance)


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


def _listed(cells: list[Cell] | np.ndarray) -> list[Cell]:
    return short_numbers(cells) if isinstance(cells, np.ndarray) else cells


def _dump_records(file: IO[str], blocks: Iterable[Block]) -> None:
    file.write("[\n")
    for at, block in enumerate(blocks):
        keys = (json.dumps(header).replace("%", "%%") for header in block)
        record = "{" + ", ".join(f"{key}: %s" for key in keys) + "}"
        rows = _spelled_rows(block, _in_json, _in_json)
        file.write(",\n" * bool(at) + ",\n".join(map(record.__mod__, rows)))
    file.write("\n]\n")


def _in_json(cell: Cell) -> str:
    plain = type(cell) is int or (type(cell) is float and math.isfinite(cell))
    return repr(cell) if plain else json.dumps(strict_json(cell))


def _dump_delimited(file: IO[str], blocks: Iterable[Block], delimiter: str) -> None:
    special = re.compile(f'["\r\n{delimiter}]')

    def spell(cell: Cell) -> str:
        if not isinstance(cell, str):
            return "" if cell is None else str(cell)
        text = names.guard(names.escape(cell, names.IN_TEXT))
        return '"' + text.replace('"', '""') + '"' if special.search(text) else text

    for at, block in enumerate(blocks):
        header = [tuple(map(spell, block))] if block and not at else []
        rows = map(delimiter.join, chain(header, _spelled_rows(block, spell, repr)))
        file.write("".join([(row or '""') + "\n" for row in rows]))  # a blank line is no row


def _spelled_rows(
    block: Block, spell: Callable[[Cell], str], number: Callable[[Any], str]
) -> Iterator[tuple[str, ...]]:
    """Return the rows as text. Spelling is the slow part, so what repeats is spelled once."""
    texts: dict[str, Iterable[str]] = {}
    if arrays := {name: cells for name, cells in block.items() if isinstance(cells, np.ndarray)}:
        # By their bits, which tell 0 from -0.
        bits, codes = np.unique(np.array([*arrays.values()], float).view("u8"), return_inverse=True)
        known = np.array([*map(number, short_numbers(bits.view(float)))], object)
        texts |= zip(arrays, known[codes.reshape(len(arrays), -1)].tolist(), strict=True)
    for header in block.keys() - arrays.keys():
        cells = block[header]
        kinds = set(map(type, cells))
        if kinds <= {int, float}:
            texts[header] = map(number, cells)
        elif kinds <= {str, type(None)}:
            texts[header] = map({cell: spell(cell) for cell in set(cells)}.__getitem__, cells)
        else:
            texts[header] = map(spell, cells)
    return zip(*(texts[header] for header in block), strict=True)
