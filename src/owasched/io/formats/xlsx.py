"""Excel workbooks, through openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import IO, Any

import numpy as np

from owasched.errors import InputError
from owasched.extras import require
from owasched.io import limits
from owasched.io.formats.archive import opened_archive
from owasched.io.formats.text import NOT_TEXT, OLD_WORKBOOK
from owasched.io.options import TableOptions, listing
from owasched.io.tables.grid import Header, find_header, table_below
from owasched.io.tables.table import Table


def read_table(
    file: IO[bytes], sheet: str | None, options: TableOptions, notes: list[str]
) -> tuple[str, Table]:
    """Return the name of the sheet that holds the jobs, and its table."""
    openpyxl = require("openpyxl", "xlsx")
    if file.read(4) == OLD_WORKBOOK:
        raise InputError(f"this is {NOT_TEXT[OLD_WORKBOOK]}")
    with opened_archive(file, "an .xlsx workbook") as archive, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would not save
        _check_archive(archive)
        with closing(openpyxl.load_workbook(file, read_only=True, keep_links=False)) as book:
            name, header = _choose_sheet(book, sheet, options, notes)
            rows = list(_rows(book[name]))
        if any(isinstance(cell, _Formula) for row in rows for cell in row):
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                rows = list(map(_with_results, rows, _rows(book[name])))
            header = find_header(rows, options.columns)
    header.accept(notes)
    widths = np.array(list(map(len, rows)), np.int64)
    table = table_below(header, [cell for row in rows for cell in row], widths)
    return name, replace(table, points_may_group=True)


class _Formula(str):
    """The text of a formula, which stands in for its result until that is known."""


def _check_archive(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    packed = sum(member.compress_size for member in members)
    limit = max(limits.SMALL_WORKBOOK, limits.EXPANSION * packed)
    limits.check(sum(member.file_size for member in members), limit, "bytes once unpacked")
    for member in members:
        with archive.open(member) as part:
            # Entities are another way to grow, and no spreadsheet writes them.
            if member.filename.endswith(".xml") and b"<!DOCTYPE" in part.read(2**16):
                raise InputError(f"{member.filename!r} declares a document type, which is refused")


def _choose_sheet(
    book: Any, wanted: str | None, options: TableOptions, notes: list[str]
) -> tuple[str, Header]:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        found = [name for name in sheets if name.casefold() == str(wanted).casefold()]
        if not found:
            raise InputError(f"there is no sheet {wanted!r}. The sheets are {listing(sheets)}")
        sheets = {found[0]: sheets[found[0]]}
    headers = {name: find_header(_rows(sheet), options.columns) for name, sheet in sheets.items()}
    tables = [name for name, header in headers.items() if header.complete]
    tables = [name for name in tables if sheets[name].sheet_state == "visible"] or tables
    if len(tables) > 1:
        raise InputError(f"sheets {listing(tables)} all hold jobs: choose with the sheet option")
    chosen = tables[0] if tables else max(headers, key=lambda name: headers[name].merit())
    if others := [name for name, header in headers.items() if header.cells and name != chosen]:
        notes.append(f"read sheet {chosen!r} and ignored {listing(others)}")
    return chosen, headers[chosen]


def _rows(sheet: Any) -> Iterator[list[Any]]:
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
        return _Formula(getattr(value, "text", value))
    if value is None and cell.data_type == "str":
        return ""  # a formula's result, as opposed to none
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}}"  # shown as 007
    return value


def _with_results(row: list[Any], results: list[Any]) -> list[Any]:
    results = results + [None] * (len(row) - len(results))
    return [cell if result is None else result for cell, result in zip(row, results, strict=False)]
