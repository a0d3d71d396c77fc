"""CSV and TSV: from text to a table of cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import StringIO
from itertools import pairwise

import numpy as np

from owasched.errors import InputError
from owasched.io import limits
from owasched.io.formats.regular import regular_table
from owasched.io.options import TableOptions
from owasched.io.tables.grid import find_header, table_below
from owasched.io.tables.table import Table, is_blank, is_ours
from owasched.model.arrays import Ints

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def read_table(text: str, delimiter: str | None, options: TableOptions, notes: list[str]) -> Table:
    """Split `text` by `delimiter`, or else by the one that brings out a header."""
    if delimiter in ("tab", r"\t"):
        delimiter = "\t"
    if delimiter is not None and not re.fullmatch(r'[^"\r\n]', str(delimiter)):
        raise InputError(f"the delimiter must be one character, or 'tab', not {delimiter!r:.60}")
    if declared := _DECLARED.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    with _long_cells():
        headers = {}
        for mark in delimiter or [mark for mark in _DELIMITERS if mark in text] or ",":
            headers[mark] = find_header(_first_rows(text, mark), options)
            if is_ours(headers[mark].cells):  # whose lists of setups would be slow to split at |
                break
        mark = max(headers, key=lambda mark: headers[mark].merit())
        header = headers[mark]
        header.accept(notes)
        if len(text) > limits.CELLS:
            limits.check(text.count(mark) + text.count("\n"), limits.CELLS, "cells")
        if table := regular_table(text, mark, header, options):
            return table
        cells, widths = _split(text, mark)
    table = table_below(header, cells, widths)
    _check_widths(table, len(header.cells), widths[table.rows - 1], mark)
    return replace(table, points_may_group=mark == ";", delimiter=mark)


def plain_rows(text: str) -> tuple[list[list[str]], str]:
    """Return the rows of a table that has no header to go by, and the delimiter."""
    if declared := _DECLARED.match(text):
        mark, text = declared[1], text[declared.end() :]
    else:
        lines = [line for line in text[: limits.HEADER_CHARACTERS].splitlines() if line.strip()]
        # A comma comes last, since it may be a decimal mark.
        marks = (m for m in "\t;|," if 2 * sum(m in line for line in lines) > len(lines))
        mark = next(marks, "," if "," in text or len(lines) < 2 else " ")
    limits.check(text.count(mark) + text.count("\n"), limits.CELLS, "cells")
    with _long_cells():
        cells, widths = _split(text, mark)
    ends = np.cumsum(widths).tolist()
    return [cells[start:end] for start, end in pairwise([0, *ends])], mark


@contextmanager
def _long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell, which a list of predecessors can pass."""
    usual = csv.field_size_limit(limits.BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _first_rows(text: str, mark: str) -> Iterator[list[str]]:
    lines = (line[0] for line in _LINE.finditer(text, 0, limits.HEADER_CHARACTERS))
    return csv.reader(lines, delimiter=mark, skipinitialspace=True)


def _split(text: str, mark: str, padded: bool = False) -> tuple[list[str], Ints]:
    """Return all the cells, row after row, and the number in each row."""
    cells: list[str] = []
    widths = []
    rows = csv.reader(StringIO(text, ""), delimiter=mark, skipinitialspace=True, strict=True)
    try:
        for row in rows:
            cells += row
            widths.append(len(row))
    except csv.Error:
        if not padded:  # blanks between a closing quote and the end of its cell do no harm
            tight = re.sub(rf'" +(?=[{re.escape(mark)}\r\n]|\Z)', '"', text)
            return _split(tight, mark, padded=True)
        raise InputError(
            f"row {len(widths) + 1}: a quote opens a cell, but no quote closes it at the cell's "
            'end. Inside a quoted cell, write a quote as ""'
        ) from None
    return cells, np.array(widths, np.int64)


def _check_widths(table: Table, expected: int, widths: Ints, mark: str) -> None:
    """Refuse a row whose cells a stray delimiter may have pushed to the right."""
    long = np.flatnonzero(widths > expected)
    if not len(long):
        return
    # A spare empty cell is harmless, unless it may be the empty last cell of a row that moved.
    last = table.columns[expected - 1]
    may_have_moved = len(long) < len(widths) and any(
        is_blank(cell) and not is_blank(first)
        for cell, first in zip(last, table.columns[0], strict=True)
    )
    spare = table.columns[expected - may_have_moved :]
    for row in long.tolist():
        if not all(is_blank(cells[row]) for cells in spare):
            example = ", as in 1,234 or 2,5" if mark == "," else ""
            raise InputError(
                f"{table.row(row)} has {widths[row]} cells, but the header has {expected}. A cell "
                f"that holds {mark!r}{example}, needs quotes around it"
            )
