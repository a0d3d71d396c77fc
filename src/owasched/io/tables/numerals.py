"""Numbers as people write them, read without guessing."""

import datetime
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import LARGEST
from owasched.io.names import trim
from owasched.io.tables.table import Column, Table, is_blank
from owasched.model.arrays import Floats

_MARKS = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_TWO_READINGS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ \xa0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d|\d\d?\W{{0,2}}{_MONTH}|{_MONTH}\W{{0,2}}\d", re.IGNORECASE
)
_CLOCK = re.compile(r"\d+:\d\d")
_PLAINER = str.maketrans({"−": "-", "∞": "inf"})


def _grouped(decimal: str) -> str:
    """The pattern of a number in groups of thousands, which only `decimal` explains."""
    group, mark = re.escape(_OTHER[decimal]), re.escape(decimal)
    return rf"[+-]?[1-9]\d{{0,2}}{group}\d{{3}}(?:(?:{group}\d{{3}})+(?:{mark}\d*)?|{mark}\d+)"


def _fraction(decimal: str) -> str:
    """The pattern of a number in which `decimal` cannot be separating thousands."""
    return (
        rf"(?!{_TWO_READINGS}[^\S\n]*$)[+-]?\d*{re.escape(decimal)}\d+(?:[eE][+-]?\d+)?[^\S\n]?%?"
    )


def decimal_mark(cells: str) -> tuple[str | None, bool, str]:
    """Return the mark that one of the lines in `cells` proves, whether it has groups, and why."""
    present = [mark for mark in _MARKS if mark in cells]
    searches = [(mark, _grouped) for mark in _MARKS if _OTHER[mark] in present]
    for mark, pattern in searches + [(mark, _fraction) for mark in present]:
        if found := re.search(rf"^[^\S\n]*({pattern(mark)})[^\S\n]*$", cells, re.MULTILINE):
            return mark, pattern is _grouped, f"{found[1]!r:.60} has a decimal {_MARKS[mark]}"
    return None, False, ""


class NumberReader:
    """Reads the number columns of one table, all with the same decimal mark."""

    def __init__(self, table: Table, columns: Iterable[int], decimal: str | None) -> None:
        self._table = table
        self._texts = {at: _joined(table.columns[at]) for at in columns}
        self._decimal = decimal  # None while no cell settles it
        self._groups = decimal is not None  # whether the other mark is known to group thousands
        self._reason = f"the decimal option is {decimal!r}"
        if decimal is not None:
            return
        text = "\n".join(text for text, _ in self._texts.values())
        if "," in text or (table.points_may_group and "." in text):
            self._decimal, self._groups, self._reason = decimal_mark(text)
        else:
            self._decimal = "."

    def read(self, column: int, role: str, allow_empty: bool) -> Floats:
        """Return a column's values, which are in range for `role`. An empty cell gives NaN."""
        values = self._read_at_once(column)
        if values is None:
            values = self._read_each(column, role)
        empty = np.isnan(values)
        if empty.any() and not allow_empty:
            hint = "Write inf for no due date" if role == "due" else "Give it a value"
            cause = f"the cell is empty. {hint}, or use the fill option for {role}"
            raise self._table.error(int(empty.argmax()), column, cause)
        large = np.abs(values) > LARGEST
        faults = {
            f"{role} cannot be negative": (values < 0) & (role != "due"),
            f"{role} must be above 0": (values == 0) & (role == "probability"),
            f"{role} must be finite": np.isinf(values) & ((values < 0) | (role != "due")),
            f"a magnitude over {LARGEST:g} could overflow": large
            & ((values < 0) | (role != "due")),
        }
        for cause, bad in faults.items():
            if bad.any():
                row = int(bad.argmax())
                raise self._table.error(row, column, f"it is {values[row]:g}, but {cause}")
        return values

    def _read_at_once(self, column: int) -> Floats | None:
        """Return the values of a column with nothing unusual in it, or else None."""
        cells = self._table.columns[column]
        if isinstance(cells, np.ndarray):
            return cells.astype(np.float64)
        text, whole = self._texts[column]
        foreign = _OTHER[self._decimal] if self._decimal else ".,"
        # float() would take 1_000 and nan.
        if not whole or any(character in text for character in f"_aA{foreign}"):
            return None
        if "," in text:
            cells = text.replace(",", ".").split("\n")
        try:
            values = np.fromiter(map(float, cells), np.float64)
        except ValueError:
            return None
        return values if len(values) == len(self._table.rows) else None

    def _read_each(self, column: int, role: str) -> Floats:
        known: dict[str, float] = {}
        values = []
        for row, cell in enumerate(self._table.columns[column]):
            try:
                if not isinstance(cell, str):
                    values.append(_typed_value(cell, role))
                    continue
                if cell not in known:
                    known[cell] = self._value(trim(cell), role)
                values.append(known[cell])
            except InputError as error:
                raise self._table.error(row, column, str(error)) from None
        shares = [cell for cell in known if "%" in cell]
        if shares and any(value > 1 for value in values):
            row = next(row for row, value in enumerate(values) if value > 1)
            cause = f"it is over 100%, beside {shares[0]!r}. Write all as percentages, or none"
            raise self._table.error(row, column, cause)
        return np.array(values)

    def _value(self, cell: str, role: str) -> float:
        if not cell:
            return math.nan
        text = cell if cell.isascii() else cell.translate(_PLAINER)
        percent = role == "probability" and text.endswith("%")
        if percent:
            text = trim(text[:-1])
        if _SPACED.fullmatch(text):
            text = re.sub(r"[^\d.,+-]", "", text)
        if "," in text or ("." in text and self._decimal != "."):
            text = self._with_point(text, cell)
        if not _NUMBER.fullmatch(text):
            raise InputError(_not_a_number(cell, role))
        return float(text) / 100 if percent else float(text)

    def _with_point(self, text: str, cell: str) -> str:
        """Respell a number with a decimal point and no groups. Other text stays no number."""
        decimal = self._decimal
        if re.fullmatch(_TWO_READINGS, text) and text[-4] != decimal:
            whole = text[:-4] + text[-3:]
            if self._groups:
                return whole
            if text[-4] == "." and decimal is None and not self._table.points_may_group:
                return text
            raise InputError(
                f"{cell!r} may mean {whole} or {text.replace(',', '.')}. Write it without a "
                "thousands separator, or set the decimal option to the decimal mark, '.' or ','"
            )
        if decimal and re.fullmatch(_grouped(decimal), text):
            text = text.replace(_OTHER[decimal], "")
        elif decimal and _OTHER[decimal] in text and _NUMBER.fullmatch(text.replace(",", ".")):
            mark = _MARKS[_OTHER[decimal]]
            raise InputError(f"{cell!r} has a decimal {mark}, but {self._reason}. Use one mark")
        return text.replace(",", ".")


def _joined(cells: Column) -> tuple[str, bool]:
    """Return the text cells, one a line, and whether the column has no others."""
    if isinstance(cells, np.ndarray):
        return "", False
    try:
        return "\n".join(cells), True
    except TypeError:
        return "\n".join(cell for cell in cells if isinstance(cell, str)), False


def _typed_value(cell: Any, role: str) -> float:
    if is_blank(cell):
        return math.nan
    if isinstance(cell, (bool, np.bool_)):
        if role == "weight":
            return float(cell)
    elif isinstance(cell, (Real, Decimal)) and not isinstance(cell, np.timedelta64):
        try:
            return float(cell)
        except OverflowError:
            raise InputError("the number is too large") from None
    raise InputError(_not_a_number(cell, role))


def _not_a_number(cell: Any, role: str) -> str:
    text = str(cell)
    shown = f"{text!r:.60}"
    if isinstance(cell, (datetime.date, np.datetime64)) or _DATE.match(text):
        if role != "due":
            return f"{shown} is a calendar date, not a number"
        return (
            f"{shown} is a calendar date. Give the time from the start of the schedule, in the "
            "unit of the processing times"
        )
    if isinstance(cell, (datetime.time, datetime.timedelta, np.timedelta64)) or _CLOCK.match(text):
        return f"{shown} is a clock time or time span. Give a plain number, such as of minutes"
    if text.startswith("="):
        return f"{shown} is a formula with no saved result. Open the file in a spreadsheet and save"
    return f"{shown} is not a number" + (". Write inf for no due date" if role == "due" else "")
