"""Writing a table as an Excel workbook, through openpyxl."""

import math
from typing import IO, Any

from owasched.errors import InputError
from owasched.extras import require
from owasched.io import limits, names
from owasched.io.output.cells import Cell, Columns


def dump(file: IO[bytes], columns: Columns) -> None:
    """Write `columns` as the one sheet of a workbook."""
    openpyxl = require("openpyxl", "xlsx")
    _check_fit(columns)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("owasched")
    sheet.freeze_panes = "A2"

    def typed(value: Cell) -> Any:
        # Left to itself, openpyxl makes "=…" a formula and rounds floats to 16 digits.
        if value is None or isinstance(value, int):
            return value
        cell = openpyxl.cell.WriteOnlyCell(sheet, names.escape(str(value), names.IN_TEXT))
        cell.data_type = "n" if isinstance(value, float) and math.isfinite(value) else "s"
        if isinstance(value, str) and names.guard(value) != value:
            cell.quotePrefix = True  # still text after someone edits the cell
        return cell

    sheet.append([typed(header) for header in columns])
    for row in zip(*columns.values(), strict=True):
        sheet.append([typed(value) for value in row])
    book.save(file)


def _check_fit(columns: Columns) -> None:
    rows = max(map(len, columns.values()), default=0) + 1
    if rows > limits.SHEET_ROWS or len(columns) > limits.SHEET_COLUMNS:
        raise InputError(
            f"the table has {rows:,} rows and {len(columns):,} columns, but a worksheet holds "
            f"{limits.SHEET_ROWS:,} and {limits.SHEET_COLUMNS:,}. Write a .csv file."
        )
    for header, cells in columns.items():
        for text in {cell for cell in cells if isinstance(cell, str)}:
            if len(names.escape(text, names.IN_TEXT)) > limits.CELL_CHARACTERS:
                raise InputError(
                    f"row {cells.index(text) + 2}, column {header!r} is longer than the "
                    f"{limits.CELL_CHARACTERS:,} characters that a worksheet cell holds. "
                    "Write a .csv file."
                )
