"""Excel workbooks, through openpyxl."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np

from owasched.errors import InputError
from owasched.extras import require
from owasched.io import limits
from owasched.io.account import spelled
from owasched.io.formats.archive import opened_archive
from owasched.io.formats.text import NOT_TEXT, OLD_WORKBOOK
from owasched.io.formats.worksheet import (
    Sheet,
    awaits_calculation,
    enter_results,
    has_formulas,
    marks_in,
    sheet_rows,
)
from owasched.io.options import TableOptions, listing
from owasched.io.tables.grid import Header, find_header, table_below
from owasched.io.tables.header import roles_in, squash, unit_of
from owasched.io.tables.layout import layout_of
from owasched.io.tables.marks import Mark
from owasched.io.tables.table import Table, is_blank


class Workbook:
    """The sheets of an open workbook."""

    def __init__(self, file: IO[bytes], archive: zipfile.ZipFile, book: Any) -> None:
        self._file, self._archive, self._book = file, archive, book
        self.names: list[str] = [sheet.title for sheet in book.worksheets]

    def is_visible(self, name: str) -> bool:
        return self._book[name].sheet_state == "visible"

    def header(self, name: str, options: TableOptions) -> Header:
        return find_header(sheet_rows(self._book[name]), options)

    def sheet(self, name: str) -> Sheet:
        rows = list(sheet_rows(self._book[name]))
        if has_formulas(rows):
            openpyxl = require("openpyxl", "xlsx")
            with closing(openpyxl.load_workbook(self._file, True, data_only=True)) as saved:
                enter_results(rows, sheet_rows(saved[name]), awaits_calculation(self._archive))
        xml = self._archive.read(self._book[name]._worksheet_path)
        return Sheet(rows, xml, marks_in(self._book[name], xml, self._archive))


@contextmanager
def opened_workbook(file: IO[bytes]) -> Iterator[Workbook]:
    openpyxl = require("openpyxl", "xlsx")
    if file.read(4) == OLD_WORKBOOK:
        raise InputError(f"this is {NOT_TEXT[OLD_WORKBOOK]}")
    with opened_archive(file, "an .xlsx workbook") as archive, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would not save
        _check_archive(archive)
        with closing(openpyxl.load_workbook(file, read_only=True, keep_links=False)) as book:
            yield Workbook(file, archive, book)


def read_table(
    file: IO[bytes], wanted: Any, options: TableOptions, notes: list[str]
) -> tuple[str, Table]:
    """Return the place to name in errors, and the table. Several sheets are its scenarios."""
    tables = {}
    with opened_workbook(file) as book:
        for name in _choose_sheets(book, wanted, options, notes):
            sheet = book.sheet(name)
            header = find_header(sheet.rows, options)
            header.accept(notes)
            shared = sheet.fill_merged(header.rows)
            roles = roles_in(header.cells, options.columns)
            for column in (at for at in shared if roles[at : at + 1] == ["processing"]):
                notes.append(
                    f"sheet {name!r}, row {shared[column]}, column {header.cells[column]!r}: "
                    "each of the merged rows was given the whole time"
                )
            widths = np.array(list(map(len, sheet.rows)), np.int64)
            table = table_below(header, [cell for row in sheet.rows for cell in row], widths)
            tables[name] = replace(table, points_may_group=True, marks=sheet.marks)
    if len(tables) > 1:
        return "", _stacked(tables, options)
    return f"sheet {name!r}", tables[name]


def _stacked(tables: dict[str, Table], options: TableOptions) -> Table:
    """Put sheets under each other in a long table, matching their columns by what they mean."""
    sheets = list(tables)
    total = sum(len(table.rows) for table in tables.values())
    headers: dict[object, str] = {}
    columns: dict[object, list[Any]] = {}
    scenarios: list[str] = []
    marks: list[Mark] = []
    step = limits.SHEET_ROWS + 1
    for number, (name, table) in enumerate(tables.items()):
        layout = layout_of(table.headers, options.columns, [])
        if layout.scenarios or "scenario" in layout.single:
            raise InputError(f"sheet {name!r} has scenarios of its own, so it cannot be one")
        if not len(table.rows):
            raise InputError(f"sheet {name!r} has a header, but no jobs under it")
        roles = {at: role for role, at in layout.single.items()}
        places: dict[int | None, int] = {}  # of this sheet's columns in the long table
        for at, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True)):
            key = roles.get(at) or (squash(header), table.headers[:at].count(header))
            if unit_of(headers.setdefault(key, header)) != unit_of(header):
                raise InputError(
                    f"column {header!r} of sheet {name!r} and column {headers[key]!r} of an "
                    "earlier sheet differ in their unit. Give the sheets the same headers"
                )
            limits.check(len(headers) * total, limits.SHEET_CELLS, "cells in the sheets")
            column = columns.setdefault(key, [None] * total)
            column[len(scenarios) : len(scenarios) + len(table.rows)] = cells
            places[at] = list(columns).index(key) + 1
        marks += [
            Mark(what, row and row + number * step, places.get(column))
            for what, row, column in table.marks
            if column is None or column in places
        ]
        filled = (not all(map(is_blank, row)) for row in zip(*table.columns, strict=True))
        scenarios += [name * flag for flag in filled]
    return Table(
        ["Scenario", *headers.values()],
        [scenarios, *columns.values()],
        np.concatenate([table.rows + at * step for at, table in enumerate(tables.values())]),
        lambda row: f"sheet {sheets[row // step]!r}, row {row % step}",
        points_may_group=True,
        marks=marks,
    )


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


def _choose_sheets(
    book: Workbook, wanted: Any, options: TableOptions, notes: list[str]
) -> list[str]:
    if wanted is not None:
        titles = {name.casefold(): name for name in book.names}
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        asked = [str(name) for name in (wanted if several else [wanted])]
        for name in asked or [""]:
            if name.casefold() not in titles:
                sheets = listing(book.names)
                raise InputError(f"there is no sheet {name!r}. The sheets are {sheets}")
        return list(dict.fromkeys(titles[name.casefold()] for name in asked))
    others = {x.casefold() for x in (options.setups, options.history) if isinstance(x, str)}
    names = [name for name in book.names if name.casefold() not in others] or book.names
    headers = {name: book.header(name, options) for name in names}
    tables = [name for name, header in headers.items() if header.complete]
    tables = [name for name in tables if headers[name].sure] or tables
    tables = list(filter(book.is_visible, tables)) or tables
    if len(tables) > 1:
        raise InputError(
            f"sheets {listing(tables)} all hold jobs: choose one with {spelled(sheet=tables[0])}, "
            f"or read them as scenarios with {spelled(sheet=tables)}"
        )
    chosen = tables[0] if tables else max(headers, key=lambda name: headers[name].merit())
    if ignored := [name for name, header in headers.items() if header.cells and name != chosen]:
        notes.append(f"read sheet {chosen!r} and ignored {listing(ignored)}")
    return [chosen]
