"""How large a file may be. Each limit is checked before the work that it guards."""

from owasched.errors import InputError

BYTES = 2**30  # of a file, and of an archive once unpacked
VALUES = 50_000_000  # scenarios × jobs
CELLS = 100_000_000  # rows × columns
SHEET_CELLS = 20_000_000  # in a worksheet
SHEET_ROWS, SHEET_COLUMNS, CELL_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's own
NESTING = 32  # lists and objects within each other, in JSON
HEADER_ROWS = 100  # the header is among this many rows that are not blank
HEADER_CHARACTERS = 2**22  # and, in a text file, within this many characters
MEMBERS = 10_000  # files in an archive
EXPANSION = 100  # unpacked size over packed size, for a workbook over SMALL_WORKBOOK
SMALL_WORKBOOK = 2**24


def check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"too large: {count:,} {what}, and the limit is {limit:,}")
