"""What the cells of a worksheet really hold: results, errors, escapes, merged ranges and marks."""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from owasched.extras import require
from owasched.io import limits
from owasched.io.tables.marks import Mark
from owasched.io.tables.table import Unusable, WithUnit, is_blank

Rows = list[list[Any]]

_RESAVE = "Open the file in a spreadsheet, let it calculate and save it"
_NO_RESULT = f"is a formula with no saved result. {_RESAVE}"
_PLACEHOLDER = f"was never calculated: the workbook asks for that on loading. {_RESAVE}"
_ERROR = "is not a number or a name, but the spreadsheet's error value. Mend the cell"
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|0020|005[Ff])_")
_UNIT = re.compile(r'\A[^;"]*[0#l][\\ ]*"([^"]+)"')
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(?=[^<>]*\shidden=["'](?:1|true))\s[^<>]*""")
_PLACE = re.compile(rb"""\s(r|min|max)=["'](\d{1,7})""")
_COMMENTS = re.compile(r"""Target=["']([^"']*/comments?[^"'/]*\.xml)""")
_COMMENT = re.compile(rb"""<(?:\w+:)?comment\s[^<>]*?ref=["']([A-Z]{1,3})(\d{1,7})""")


class Sheet(NamedTuple):
    rows: Rows
    xml: bytes
    marks: list[Mark]

    def fill_merged(self, skip: int) -> dict[int, int]:
        """Give each cell of a merged range its value, below the first `skip` rows.

        Text is not spread sideways, where it is a title. Return the first row that was filled
        downwards in each column.
        """
        return _fill_merged(self.rows, skip, self.xml)


def marks_in(sheet: Any, xml: bytes, archive: zipfile.ZipFile) -> list[Mark]:
    """Return what is hidden, struck out or commented on. `xml` is the sheet's own."""
    marks = []
    for found in _HIDDEN.finditer(xml) if b"hidden=" in xml else ():
        place = {name: int(number) for name, number in _PLACE.findall(found[0])}
        if found[1] == b"row":
            marks.append(Mark("hidden", place.get(b"r", 0), None))
        else:
            last = min(place.get(b"max", 0), limits.SHEET_COLUMNS)
            marks += [Mark("hidden", None, at) for at in range(place.get(b"min", 1) - 1, last)]
            limits.check(len(marks), limits.SHEET_ROWS + limits.SHEET_COLUMNS, "hidden ranges")
    if any(font.strike for font in sheet.parent._fonts):
        cells = (cell for row in sheet.iter_rows() for cell in row if cell.value is not None)
        marks += [Mark("struck out", c.row, c.column - 1) for c in cells if c.font.strike]
    folder, name = posixpath.split(sheet._worksheet_path)
    if (links := f"{folder}/_rels/{name}.rels") in archive.namelist():
        column_number = require("openpyxl.utils", "xlsx").column_index_from_string
        for target in _COMMENTS.findall(archive.read(links).decode(errors="replace")):
            part = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            places = _COMMENT.findall(archive.read(part)) if part in archive.namelist() else []
            marks += [Mark("commented", int(r), column_number(c.decode()) - 1) for c, r in places]
    return marks


def sheet_rows(sheet: Any) -> Iterator[list[Any]]:
    """Yield the values of each row, up to its last one."""
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    gap = require("openpyxl.cell.read_only", "xlsx").EMPTY_CELL
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        limits.check(number, limits.SHEET_ROWS, "rows in a sheet")
        limits.check(count, limits.SHEET_CELLS, "cells in a sheet")
        row = [None if cell is gap else _value(cell) for cell in cells]
        while row and row[-1] is None:
            row.pop()
        yield row


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "f":
        return Unusable(str(getattr(value, "text", value)), _NO_RESULT)
    if cell.data_type == "e":
        return Unusable(str(value), _ERROR)
    if value is None and cell.data_type == "str":
        return ""  # a formula's result, as opposed to none
    if isinstance(value, str) and "_x" in value:
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value).replace("\r\n", "\n")
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}}"  # shown as 007
    if type(value) in (int, float) and (shown := _UNIT.search(cell.number_format)):
        value = WithUnit(value)
        value.unit = shown[1].strip()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value if "h" in cell.number_format.lower() else value.date()
    return value


def _is_formula(cell: Any) -> bool:
    return isinstance(cell, Unusable) and cell.cause == _NO_RESULT


def has_formulas(rows: Rows) -> bool:
    return any(_is_formula(cell) for row in rows for cell in row)


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Tell a workbook that a program wrote. openpyxl would report its own default instead."""
    parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(_UNCALCULATED.search(archive.read(name)) for name in parts)


def enter_results(rows: Rows, saved: Iterable[list[Any]], uncalculated: bool) -> None:
    """Replace formulas by their saved results.

    Programs that cannot calculate save 0. So in an `uncalculated` workbook a result of 0 is
    believed only if another formula of its column has some other result.
    """
    zeros, calculated = [], set()
    for row, results in zip(rows, saved, strict=False):
        for at, (cell, result) in enumerate(zip(row, results, strict=False)):
            if not _is_formula(cell) or result is None:
                continue
            row[at] = result
            if result in (0, datetime.time(), datetime.timedelta()):
                zeros.append((row, at, cell.text))
            else:
                calculated.add(at)
    for row, at, text in zeros if uncalculated else ():
        if at not in calculated:
            row[at] = Unusable(text, _PLACEHOLDER)


def _fill_merged(rows: Rows, skip: int, xml: bytes) -> dict[int, int]:
    bounds = require("openpyxl.utils", "xlsx").range_boundaries
    ranges = [bounds(found.decode()) for found in _MERGED.findall(xml)]
    empty = [all(map(is_blank, row)) for row in rows] if ranges else []
    width = max(map(len, rows), default=0)
    shared: dict[int, int] = {}
    count = 0
    for left, top, right, bottom in ranges:
        if not skip < top <= len(rows) or left > len(rows[top - 1]):
            continue
        value = rows[top - 1][left - 1]
        right = left if isinstance(value, str) else min(right, width)
        for at in range(top - 1, min(bottom, len(rows))):
            limits.check(count := count + right, limits.SHEET_CELLS, "merged cells")
            if not empty[at] and value is not None:  # an empty row only makes the one above taller
                rows[at] += [None] * (right - len(rows[at]))
                rows[at][left - 1 : right] = [value] * (right - left + 1)
                if at >= top:
                    shared.setdefault(left - 1, top)
    return shared
