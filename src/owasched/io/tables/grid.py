"""Finding the table in a sheet of cells: below any title, with a header of one row or two."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.io import limits
from owasched.io.names import trim
from owasched.io.options import PARAMETERS, PER_SCENARIO, Source, TableOptions, listing
from owasched.io.tables.header import LEVELS, is_measure, is_unit, meaning, roles_in, squash
from owasched.io.tables.labels import estimate_columns
from owasched.io.tables.layout import missing_column
from owasched.io.tables.table import Column, Table, as_text
from owasched.model.arrays import Ints


class Header(NamedTuple):
    """The best header of a sheet. Where it is not `complete`, it serves for the error message."""

    complete: bool
    roles: int
    cells: list[str]
    rows: int  # how many rows of the sheet it ends after
    skipped: list[int]  # rows above it that are as full as a row of the table
    sure: bool = False  # it is complete without words such as "Part", which a title may have too
    key: str | None = None  # as in `find_header`

    def merit(self) -> tuple[bool, bool, int, int]:
        return self.sure, self.complete, self.roles, sum(map(bool, self.cells))

    def accept(self, notes: list[str]) -> None:
        if self.skipped:
            rows = ", ".join(map(str, self.skipped))
            notes.append(f"ignored what is above the header, in row {rows}")
        if self.complete:
            return
        if not self.cells:
            raise InputError("there is no table: all cells are empty")
        if self.key is not None:
            raise InputError(
                f"the by option names {self.key!r:.60}, but no column has that header. Those in "
                f"row {self.rows} are {listing(filter(None, self.cells))}"
            )
        role = "job" if self.roles & _PROCESSING else "processing"
        raise missing_column(role, self.cells, f" in row {self.rows}")


# The two roles that every table has outweigh the rest in `Header.roles`.
_PROCESSING, _JOB = 16, 8
_NO_UNIT = {"", "-", "--", "–", "—"}


def find_header(rows: Iterable[Sequence[Any]], options: TableOptions) -> Header:
    """Return the first row, or pair of rows, that names the jobs and the processing times.

    A table that is joined to another by a key, `options.by`, needs only the header of that.
    """
    mapping = options.columns
    texts = ((at, [trim(as_text(cell)) for cell in row]) for at, row in enumerate(rows, 1) if row)
    filled = islice(((at, row) for at, row in texts if any(row)), limits.HEADER_ROWS + 1)
    best = Header(False, 0, [], 0, [])
    above: list[tuple[int, list[str]]] = []
    following = next(filled, None)
    while following and len(above) < limits.HEADER_ROWS:
        (at, row), following = following, next(filled, None)
        header, titles = _judged(row, at, mapping), above
        roles = roles_in(row, mapping)
        job = roles.index("job") if "job" in roles else None
        if job is not None and following:
            below, lower = following
            nameless = not any(lower[job : job + 1])
            pair = _stacked(row, lower, below, job, mapping) if nameless else None
            header = pair or _with_units(row, lower, below, job, mapping) or header
        partial = above and (not header.complete or _repeats(row, roles))
        if job is not None and partial and (pair := _stacked(above[-1][1], row, at, job, mapping)):
            header, titles = pair, above[:-1]
        full = header.merit()[-1]
        if (key := options.by) is not None:
            found = squash(key) in map(squash, row)
            header = header._replace(complete=found, sure=found and full > 1, key=key)
        if header.complete:
            header = header._replace(skipped=[i for i, t in titles if sum(map(bool, t)) >= full])
        if header.sure:
            return header
        best = max(best, header, key=Header.merit)
        above.append((at, row))
    return best


def table_below(header: Header, cells: list[Any], widths: Ints) -> Table:
    """Cut the rows under `header` into columns. `cells` is every row, one after the other."""
    starts = np.cumsum(widths) - widths
    body = np.flatnonzero(widths)
    body = body[body >= header.rows]
    starts, widths = starts[body], widths[body]
    width = max(len(header.cells), int(widths.max(initial=0)))
    limits.check(width * len(body), limits.CELLS, "cells")
    columns: list[Column]
    if len(body) and (widths == width).all():
        columns = [cells[starts[0] + at :: width] for at in range(width)]
    else:
        padded = np.array([*cells, ""], dtype=object)
        columns = [padded[np.where(widths > at, starts + at, -1)].tolist() for at in range(width)]
    return Table(
        header.cells + [""] * (width - len(header.cells)), columns, body + 1, header_row=header.rows
    )


def _judged(cells: list[str], row: int, mapping: dict[str, Source]) -> Header:
    needed = {"job", "processing"}
    labelled = not cells[0] and len(cells) > 1 and _labels_rows(cells, mapping)
    for sure in (True, False):
        roles = set(roles_in(cells, mapping, last_resorts=not sure)) - {None}
        if "job" in roles and "processing" not in roles and estimate_columns(cells):
            roles.add("processing")
        roles |= {"job"} if labelled else set()
        if complete := needed <= roles:
            break
    score = _PROCESSING * ("processing" in roles) + _JOB * ("job" in roles) + len(roles - needed)
    return Header(complete, score, cells, row, [], sure and complete)


def _labels_rows(cells: list[str], mapping: dict[str, Source]) -> bool:
    """Tell the header of a saved data frame, blank above its labels, from a title or a top row."""
    roles = roles_in(cells[1:], mapping)
    return all(cells[1:]) and sum(map(bool, roles)) > 1 and not _repeats(cells[1:], roles)


def _repeats(cells: list[str], roles: list[str | None]) -> bool:
    named = [cell for cell, role in zip(cells, roles, strict=True) if role in PER_SCENARIO]
    return len(set(named)) < len(named)


def _with_units(
    top: list[str], bottom: list[str], row: int, job: int, mapping: dict[str, Source]
) -> Header | None:
    """Join the header and a row of units under it. The job's cell may say what the row is."""
    if any(map(str.isdigit, "".join(bottom))):
        return None
    cells = [cell.strip("()[] ") for cell in bottom]
    label, cells = "".join(cells[job : job + 1]), [*cells[:job], "", *cells[job + 1 :]]
    roles = roles_in(top, mapping)
    units = any(
        is_unit(cell) or is_measure(cell)
        for cell, role in zip(cells, roles, strict=False)
        if role in (*PER_SCENARIO, None)
    )
    if not (units or {label, *cells} <= _NO_UNIT):
        return None
    if label not in _NO_UNIT and not any(map(is_unit, cells)):
        return None
    joined = []
    for name, unit, role in zip_longest(top, cells, roles, fillvalue=""):
        guess = meaning(name)
        plain = role in PARAMETERS and guess and not guess.label and unit not in _NO_UNIT
        stated = name and (is_unit(unit) or (plain or (role in PARAMETERS and is_measure(unit))))
        joined.append(f"{name} ({unit})" if stated else name)
    return _judged(joined, row, mapping)


def _stacked(
    top: list[str], bottom: list[str], row: int, job: int, mapping: dict[str, Source]
) -> Header | None:
    """Join two rows, where the top one has merged cells. None unless they name scenarios."""
    width = max(len(top), len(bottom))
    top, bottom = (cells + [""] * (width - len(cells)) for cells in (top, bottom))
    spans = Counter(top[at] for at in range(width) if bottom[at] and at != job)
    if "" not in spans and max(spans.values(), default=0) < 2:
        return None  # no cell of the top row stands for two columns
    count = Counter(bottom)
    joined, carried = [], ""
    for at, (upper, lower) in enumerate(zip(top, bottom, strict=True)):
        alone = not upper and count[lower] == 1 and meaning(lower)
        if at == job or not lower or alone:
            joined.append(lower or upper)
            carried = ""
        else:
            carried = upper or carried
            joined.append(f"{carried}{LEVELS}{lower}" if carried else lower)
    guesses = (meaning(cell) for cell in joined if LEVELS in cell)
    labelled = {(guess.role, guess.label) for guess in guesses if guess}
    header = _judged(joined, row, mapping)
    several = len({role for role, _ in labelled}) < len(labelled)
    return header if header.complete and several else None
