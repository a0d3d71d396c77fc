"""A faster way through delimited text whose rows are all whole, with plain numbers in them.

NumPy's parser makes no Python object for a number. It gives up at anything unusual, and the
general reader, which can say what is wrong and where, starts over.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, compress, count, repeat

import numpy as np

from owasched.errors import InputError
from owasched.io.options import PER_SCENARIO, TableOptions
from owasched.io.tables.grid import Header
from owasched.io.tables.layout import layout_of
from owasched.io.tables.numerals import decimal_mark
from owasched.io.tables.table import Coded, Column, Table, is_ours

_SAMPLE = 50_000  # characters searched for a cell that settles the decimal mark
_BATCH = 100_000  # characters
_SWAP = bytes.maketrans(b".,", b",.")


def regular_table(text: str, mark: str, header: Header, options: TableOptions) -> Table | None:
    """Return the table under `header`, with float arrays for its number columns, or None."""
    if mark in ". " or ('"' in text and (' "' in text or text.count('"') % 2)):
        return None
    try:
        numeric = set(layout_of(header.cells, options.columns, []).roles(PER_SCENARIO))
    except InputError:
        return None
    decimal = options.decimal or _likely_decimal(text, mark, header, numeric)
    if decimal in (None, mark):
        return None
    filled: list[bool] = []
    lines = chain.from_iterable(_filled_lines(text, mark, decimal, header.rows, filled))
    if (first := next(lines, None)) is None:
        return None
    width = len(header.cells)
    # Looking a text up gives it the next free code, if it has none yet.
    codes: dict[int, dict[str, int]] = {
        at: defaultdict(count().__next__) for at in range(width) if at not in numeric
    }
    try:
        parsed = np.loadtxt(
            chain([first], lines),
            [(str(at), np.float64 if at in numeric else np.int64) for at in range(width)],
            comments=None,
            delimiter=mark,
            converters={at: index.__getitem__ for at, index in codes.items()},
            quotechar='"',
            ndmin=1,
        )
    except ValueError:
        return None
    rows = np.flatnonzero(filled) + header.rows + 1
    if len(parsed) != len(rows) or any(np.isnan(parsed[str(at)]).any() for at in numeric):
        return None  # a cell runs over several lines, or says "nan"
    columns: list[Column] = [parsed[str(at)] for at in range(width)]
    for at, index in codes.items():
        texts = _swapped("\n".join(index)).split("\n") if decimal == "," else list(index)
        columns[at] = Coded(texts, parsed[str(at)].copy())
    return Table(header.cells, columns, rows)


def _filled_lines(
    text: str, mark: str, decimal: str | None, skip: int, filled: list[bool]
) -> Iterator[Iterator[str]]:
    """Yield the lines after the first `skip`, with decimal points, and note which were not blank.

    They come in batches that stay in the processor's cache.
    """
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BATCH) + 1 or len(text)
        batch = text[start:stop]
        lines = _lines(_swapped(batch) if decimal == "," else batch)
        if not lines[-1]:
            lines.pop()
        lines, skip = lines[skip:], max(skip - len(lines), 0)
        flags = list(map(bool, map(str.strip, lines, repeat(f"{mark} "))))
        filled += flags
        yield compress(lines, flags)
        start = stop


def _likely_decimal(text: str, mark: str, header: Header, numeric: set[int]) -> str | None:
    """Return a mark that is right for the table if every number parses with it."""
    if is_ours(header.cells) and mark in ",\t" and (mark == "," or "," not in text):
        return "."
    rows = (line.split(mark) for line in _lines(text[:_SAMPLE])[header.rows : -1])
    cells = (cell.strip('"') for row in rows for at, cell in enumerate(row) if at in numeric)
    if proved := decimal_mark("\n".join(cells))[0]:
        return proved
    may_group = "." in text if mark == ";" else re.search(r"\.\d{3}(?!\d)", text)
    return None if may_group else "."


def _lines(text: str) -> list[str]:
    return (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).split("\n")


def _swapped(text: str) -> str:
    """Exchange points and commas."""
    return text.encode(errors="surrogatepass").translate(_SWAP).decode(errors="surrogatepass")
