"""A table of raw cells, whichever kind of file or frame it came from."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, count
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io.names import trim
from owasched.io.tables.marks import Mark
from owasched.model.arrays import Ints


@dataclass(frozen=True)
class Coded:
    """A column of text, kept as what `distinct` returns for it."""

    texts: list[str]
    codes: Ints

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def __iter__(self) -> Iterator[str]:
        return map(self.texts.__getitem__, self.codes.tolist())


@dataclass(frozen=True)
class Unusable:
    """A cell of a workbook that has no value. It is an error only in a column that is read."""

    text: str
    cause: str

    def __str__(self) -> str:
        return self.text


class WithUnit(float):
    """A number of a workbook whose format shows a word after it, as ``0 "min"`` does."""

    unit: str


# A list holds text, numbers, dates, spans or None. An array holds numbers, dates or spans.
Column = list[Any] | np.ndarray | Coded

_OURS = re.compile(
    "scenario,job,processing(,due)?,weight(,release)?(,predecessors)?(,probability)?"
    "((,family)?,setup_to(,first_setup)?)?"
)
_LISTED_COLUMNS = 30


def is_ours(headers: Sequence[str]) -> bool:
    """Tell the header that `write` gives a table. Nothing under it is doubted or left out."""
    return _OURS.fullmatch(",".join(headers)) is not None


@dataclass(frozen=True)
class Table:
    headers: list[str]
    columns: list[Column]
    rows: Ints  # where each row is in the source
    row_name: Callable[[int], str] = "row {}".format
    # The text 1.234 may be 1234 where it comes with semicolons, or from a workbook.
    points_may_group: bool = False
    delimiter: str = ""
    header_row: int = -1  # in the source, where that may have `marks`
    marks: Sequence[Mark] = ()

    def is_ours(self) -> bool:
        return is_ours(self.headers)

    def check_cells(self, column: int) -> None:
        """Refuse a column that has an `Unusable` cell."""
        cells = self.columns[column]
        if isinstance(cells, list) and Unusable in set(map(type, cells)):
            row = next(row for row, cell in enumerate(cells) if isinstance(cell, Unusable))
            raise self.error(row, column, f"{cells[row].text!r:.60} {cells[row].cause}")

    def holds_numbers(self, column: int) -> bool:
        """Tell a column of plain numbers, of which some may be missing."""
        texts = list(filter(None, map(trim, as_texts(distinct(self.columns[column])[0]))))
        return bool(texts) and all(re.fullmatch(r"[+-]?[\d.,]*\d", text) for text in texts)

    def shown_units(self, column: int) -> dict[str, int]:
        """Return the units of a column's `WithUnit` cells, each with its first row."""
        cells, found = self.columns[column], dict[str, int]()
        if not self.delimiter and isinstance(cells, list) and WithUnit in set(map(type, cells)):
            for row, cell in enumerate(cells):
                if isinstance(cell, WithUnit):
                    found.setdefault(cell.unit, row)
        return found

    def row(self, row: int) -> str:
        return self.row_name(int(self.rows[row]))

    def column(self, column: int) -> str:
        header = self.headers[column]
        return f"{header!r:.60}" if header else f"{column + 1} (no header)"

    def listed(self, columns: list[int]) -> str:
        """Name some columns for a message."""
        names = list(map(self.column, columns[:_LISTED_COLUMNS]))
        names += [f"and {len(columns) - len(names):,} more"] * (len(columns) > len(names))
        return f"column{'s' * (len(columns) > 1)} {', '.join(names)}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.row(row)}, column {self.column(column)}: {cause}")

    def with_column(self, column: int, cells: Column, header: str | None = None) -> "Table":
        headers, columns = list(self.headers), list(self.columns)
        headers[column], columns[column] = headers[column] if header is None else header, cells
        return replace(self, headers=headers, columns=columns)

    def rearranged(self, column: int, rows: list[int]) -> "Table":
        """Give each row the cell that another has in one column."""
        cells = self.columns[column]
        taken = cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]
        return self.with_column(column, taken)

    def without(self, rows: list[int]) -> "Table":
        keep = np.ones(len(self.rows), bool)
        keep[rows] = False
        flags = keep.tolist()
        columns: list[Column] = [
            cells[keep] if isinstance(cells, np.ndarray) else list(compress(cells, flags))
            for cells in self.columns
        ]
        return replace(self, columns=columns, rows=self.rows[keep])


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not trim(cell)
    if isinstance(cell, (np.datetime64, np.timedelta64)):
        return bool(np.isnat(cell))
    return cell is None or (isinstance(cell, (float, np.floating)) and cell != cell)


def as_texts(cells: Column) -> list[str]:
    if isinstance(cells, Coded):
        return list(cells)
    if isinstance(cells, list) and set(map(type, cells)) == {str}:
        return cells
    return list(map(as_text, cells.tolist() if isinstance(cells, np.ndarray) else cells))


def as_text(cell: Any) -> str:
    """Return what a spreadsheet shows for a cell that serves as a name."""
    if is_blank(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def distinct(cells: Column) -> tuple[list[Any], Ints]:
    """Return the different cells in order of first appearance, and each cell's place among them."""
    if isinstance(cells, Coded):
        return cells.texts, cells.codes
    items = cells.tolist() if isinstance(cells, np.ndarray) else cells
    index: dict[Any, int] = {}
    first = np.fromiter(map(index.setdefault, items, count()), np.int64, len(items))
    return list(index), np.cumsum(first == np.arange(len(first)))[first] - 1
