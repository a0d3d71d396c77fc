"""Numbers as people write them, read without guessing."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import LARGEST
from owasched.io.account import spelled
from owasched.io.names import trim
from owasched.io.options import TableOptions
from owasched.io.tables.header import example_date, narrow, unit_of
from owasched.io.tables.table import Column, Table, is_blank
from owasched.io.times.scale import MOMENTS, TIMES, CellError, Scale, is_time
from owasched.io.times.units import unit_named
from owasched.model.arrays import Floats

_MARKS = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_TWO_READINGS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ \xa0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?")
_FOR_EMPTY = {
    "due": ("Write inf for no due date", math.inf),
    "weight": ("Give it a value", 1),
    "release": ("Write 0 for a job that can start at once", 0),
}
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
    """Reads the number columns of one table, with one decimal mark and times in one unit.

    `roles` has the role of each column that may be read. `units` has the unit of those that state
    one, by default in their headers. Call `scale.close()` when all is read.
    """

    def __init__(
        self,
        table: Table,
        roles: Mapping[int, str],
        options: TableOptions,
        notes: list[str],
        units: Mapping[int, str] | None = None,
    ) -> None:
        self._table, self._options, self._notes = table, options, notes
        self._texts = {at: _joined(table.columns[at]) for at in roles}
        self._read: dict[tuple[int, str], Floats] = {}
        if units is None:
            timed = (at for at, role in roles.items() if role in TIMES)
            units = {at: unit for at in timed if (unit := unit_of(table.headers[at]))}
        self._units = units
        stated = {unit: f"column {table.column(at)}" for at, unit in units.items()}
        dates = (self._texts[at][0] for at, role in roles.items() if role in MOMENTS)
        examples = (
            example_date(table.headers[at]) for at, role in roles.items() if role in MOMENTS
        )
        lines = (line for text in chain(examples, dates) for line in text.split("\n"))
        self.scale = Scale(options.times, stated, lines, notes)

        decimal = options.decimal
        self._points_may_group = table.points_may_group
        self._decimal = decimal  # None while no cell settles it
        self._groups = decimal is not None  # whether the other mark is known to group thousands
        self._reason = f"the decimal option is {decimal!r}"
        if decimal is not None:
            return
        text = "\n".join(text for text, _ in self._texts.values())
        if table.delimiter and "." in text and not table.is_ours():
            times = [self._texts[at][0] for at, role in roles.items() if role in TIMES]
            self._points_may_group |= _look_grouped(times, table.delimiter)
        if "," in text or (self._points_may_group and "." in text):
            self._decimal, self._groups, self._reason = decimal_mark(text)
        else:
            self._decimal = "."

    def read(self, column: int, role: str, allow_empty: bool) -> Floats:
        """Return a column's values, which are in range for `role`. An empty cell gives NaN."""
        if (column, role) not in self._read:
            self._read[column, role] = self._checked(self._values(column, role), column, role)
            if role in MOMENTS:
                header = self._table.headers[column]
                self.scale.doubt_numbering(header, role, self._options.columns.get(role))
        values = self._read[column, role]
        if not allow_empty and (empty := np.isnan(values)).any():
            hint, filler = _FOR_EMPTY.get(role, ("Give it a value", 0))
            cause = f"the cell is empty. {hint}, or use the fill option for {role}"
            example = f", such as {spelled(fill={role: filler})}"
            raise self._table.error(int(empty.argmax()), column, cause + example)
        return values

    def overrule(self, column: int, role: str, values: Floats) -> None:
        """Let `read` return `values` for a column, whatever its cells hold."""
        self._read[column, role] = values

    def filler(self, cell: Any, column: int, role: str) -> float:
        """Return what a date or span of the fill option would be in a cell of `column`."""
        self.read(column, role, allow_empty=True)
        said = len(self._notes) if role in self.scale.explicit else None
        try:
            value = float(self._converted([cell], column, role)[0])
        except CellError as error:
            raise InputError(f"the fill option for {role}: {error}") from None
        if said is not None:  # the column's own cells have said how such a cell is read
            del self._notes[said:]
        return value

    def _converted(self, cells: Iterable[Any], column: int, role: str) -> Floats:
        unit, plain = self._units.get(column), list(map(_plain, cells))
        return self.scale.cells(plain, role, unit, lambda text: self._value(text, role))

    def _values(self, column: int, role: str) -> Floats:
        cells = self._table.columns[column]
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "mM":
            if role not in TIMES:
                raise self._table.error(0, column, _not_a_number(cells[0], role))
            try:
                return self.scale.array(cells, role)
            except CellError as error:
                raise self._table.error(error.at, column, str(error)) from None
        values = self._read_at_once(column)
        if values is None:
            return self._read_each(column, role)
        return self.scale.numbers(values, self._units.get(column))

    def _checked(self, values: Floats, column: int, role: str) -> Floats:
        if len(values) and values.min() > 0 and values.max() <= LARGEST:
            return values
        large = np.abs(values) > LARGEST
        faults = {
            f"{role} cannot be negative": (values < 0) & (role not in MOMENTS),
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
        self._table.check_cells(column)
        cells = self._table.columns[column]
        known: dict[str, float] = {}
        times: dict[Any, list[int]] = {}  # the rows of each span or date
        values = np.full(len(self._table.rows), np.nan)
        for row, cell in enumerate(cells):
            try:
                if cell in times:
                    times[cell].append(row)
                elif not isinstance(cell, str):
                    values[row] = _typed_value(cell, role)
                elif cell in known:
                    values[row] = known[cell]
                else:
                    values[row] = known[cell] = self._value(trim(cell), role)
            except InputError as error:
                if role not in TIMES or not is_time(_plain(cell)):
                    raise self._table.error(row, column, str(error)) from None
                times[cell] = [row]
        shares = [cell for cell in known if "%" in cell]
        if shares and (values > 1).any():
            cause = f"it is over 100%, beside {shares[0]!r}. Write all as percentages, or none"
            raise self._table.error(int((values > 1).argmax()), column, cause)
        values = self.scale.numbers(values, self._units.get(column))
        if times:
            self._enter_times(values, times, column, role)
        return values

    def _enter_times(
        self, values: Floats, times: dict[Any, list[int]], column: int, role: str
    ) -> None:
        table, unit, rows = self._table, self._units.get(column), list(times.values())
        bare = np.isfinite(values) & (values != 0)
        try:
            converted = self._converted(times, column, role)
        except CellError as error:
            raise table.error(rows[error.at][0], column, str(error)) from None
        values[np.concatenate(rows)] = np.repeat(converted, list(map(len, rows)))
        if bare.any() and (unit or self._options.times.unit or ":").count(":"):
            self._notes.append(
                f"{table.row(int(bare.argmax()))}, column {table.column(column)} has a bare number "
                f"beside {str(next(iter(times)))!r:.60}, and it was taken to be in "
                f"{self.scale.unit}. Write its unit in the cell"
            )

    def _value(self, cell: str, role: str) -> float:
        if not cell:
            return math.nan
        text = cell if cell.isascii() else narrow(cell).translate(_PLAINER)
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
            if text[-4] == "." and decimal is None and not self._points_may_group:
                return text
            raise InputError(
                f"{cell!r} may mean {whole} or {text.replace(',', '.')}. Write it without a "
                "thousands separator, or set the decimal option to the decimal mark: "
                f"{spelled(decimal=_OTHER[text[-4]])} for {whole}, or else "
                f"{spelled(decimal=text[-4])}"
            )
        if decimal and re.fullmatch(_grouped(decimal), text):
            text = text.replace(_OTHER[decimal], "")
        elif decimal and _OTHER[decimal] in text and _NUMBER.fullmatch(text.replace(",", ".")):
            mark = _MARKS[_OTHER[decimal]]
            raise InputError(f"{cell!r} has a decimal {mark}, but {self._reason}. Use one mark")
        return text.replace(",", ".")


def shown_unit(table: Table, column: int, stated: str | None) -> str | None:
    """Return the `stated` unit, or else the one that a workbook shows after a column's numbers."""
    shown = table.shown_units(column)
    units = {unit: row for text, row in shown.items() if (unit := unit_named(text))}
    first = stated or next(iter(units), None)
    for unit, row in units.items():
        if unit != first:
            cause = f"its number format shows {unit}, but the column is in {first}. Give the "
            raise table.error(
                row, column, cause + "column one unit, or type each cell's, as in 2 h"
            )
    return first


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


def _plain(cell: Any) -> Any:
    return " ".join(narrow(trim(cell)).split()) if isinstance(cell, str) else cell


def _look_grouped(columns: list[str], delimiter: str) -> bool:
    """Tell whether 1.200 stands beside numbers with no point, as if the point grouped thousands.

    Either sign will do, a last 0 or a neighbour in the hundreds. Between commas both are needed.
    """
    for text in columns:
        pointed = re.search(r"^ *[1-9]\d{0,2}\.\d{3} *$", text, re.MULTILINE)
        if pointed and re.search(r"^ *[1-9]\d{0,2} *$", text, re.MULTILINE):
            padded = re.search(r"\.\d\d0 *$", text, re.MULTILINE)
            hundreds = re.search(r"^ *[1-9]\d\d *$", text, re.MULTILINE)
            if (padded and hundreds) if delimiter == "," else (padded or hundreds):
                return True
    # Times of 900 beside due dates that are all like 3.600.
    text = "\n".join(columns)
    return (
        len(columns) > 1
        and delimiter != ","
        and all(re.search(form, text, re.MULTILINE) for form in (r"\.\d\d0 *$", r"^ *[1-9]\d\d *$"))
    )


def _not_a_number(cell: Any, role: str) -> str:
    text = str(cell)
    shown = f"{text!r:.60}"
    if text.startswith("="):
        return f"{shown} is a formula with no saved result. Open the file in a spreadsheet and save"
    hints = {
        "due": ". Write inf for no due date",
        "release": f". If the column holds no times, use {spelled(columns={role: None})}",
    }
    return f"{shown} is not a number{hints.get(role, '')}"
