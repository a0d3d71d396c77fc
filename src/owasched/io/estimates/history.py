"""A list of jobs, joined to a history of past times by the kind of each job."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.estimates.build import estimate_rows
from owasched.io.estimates.forms import column_named
from owasched.io.estimates.observations import with_observed
from owasched.io.estimates.result import changed
from owasched.io.files import load, name_of, workbook_in
from owasched.io.formats.opening import errors_in, opened
from owasched.io.names import names_in
from owasched.io.options import TableOptions, listing
from owasched.io.tables.header import (
    VAGUE,
    loosely,
    meaning,
    roles_in,
    squash,
    unit_of,
    words_in,
)
from owasched.io.tables.labels import statistic_in
from owasched.io.tables.layout import layout_of
from owasched.io.tables.marks import marks_passed_over
from owasched.io.tables.numerals import NumberReader, shown_unit
from owasched.io.tables.reading import Reading
from owasched.io.tables.table import Table, as_text, as_texts, distinct, is_blank
from owasched.io.times.units import is_clock
from owasched.model.arrays import Floats

_HAPPENED = {"actual", "actuals", "taken", "real", "elapsed", "observed", "measured", "spent"}
_PLANNED = {"booked", "planned", "plan", "scheduled", "estimate", "estimated", "est", "expected"}
_MOMENT = {"start", "started", "begin", "end", "ended", "finish", "finished", "date", "arrival"}
_COUNTS = {"count", "frequency", "freq", "occurrences"}
_PAST = "past times"  # the header of the column that the list is given


def from_history(
    source: Any, given: dict[str, Any], table: Table, options: TableOptions, notes: list[str]
) -> Reading:
    """Read the list in `table`. `source` and `given` are its own path and options."""
    key = _key_column(table, options)
    wanted = set(map(loosely, _kinds(table, key)))
    history = _History(source, given, options, wanted, notes)

    mapping = options.columns | {
        "processing": _PAST + (f" ({history.unit})" if history.unit else "")
    }
    roles = roles_in(table.headers, mapping)
    if "job" in roles and options.totals != "keep":
        table = _without_totals(table, roles.index("job"), key, notes)
    elif "job" not in roles and table.headers[0]:
        mapping["job"] = table.headers[key]
    blank = [all(map(is_blank, row)) for row in zip(*table.columns, strict=True)]
    times = np.where(blank, np.nan, 0.0)
    table = replace(table, headers=[*table.headers, _PAST], columns=[*table.columns, times])
    rows = estimate_rows(table, changed(options, columns=mapping, totals="keep"), notes)
    rows.layout.consulted.add(key)

    kinds = rows.labels(key)
    lost = [job for job, kind in enumerate(kinds) if loosely(kind) not in history.times]
    if lost:
        cause = f"the history has no time of {kinds[lost[0]]!r:.60}"
        if lost[1:]:
            cause += f", and none for the jobs {listing((rows.jobs[job] for job in lost[1:]), 4)}"
        cause += f". It names {listing(history.kinds) or 'nothing'}"
        if key == rows.layout.single["job"]:
            cause = f"job {kinds[lost[0]]!r:.60}: {cause}"
        raise rows.table.error(int((rows.job == lost[0]).argmax()), key, cause)
    values = [history.times[loosely(kind)] for kind in kinds]
    if lone := [name for name, own in zip(rows.jobs, values, strict=True) if len(own) == 1]:
        account.current().remarks.append(
            f"taken as certain, with one past time: {listing(lone, 4)}"
        )
    columns = f"observations = {history.columns} in the history, by {table.column(key)}"
    return with_observed(rows, values, columns, options.repeats, notes)


def _key_column(table: Table, options: TableOptions) -> int:
    if (key := column_named(table.headers, options.by or "")) is None:
        raise InputError(
            f"the by option names {options.by!r:.60}, but no one column has that header. The "
            f"headers are {listing(filter(None, table.headers))}"
        )
    return key


def _kinds(table: Table, key: int) -> list[str]:
    table.check_cells(key)
    cells, codes = distinct(table.columns[key])
    return list(map(names_in(as_texts(cells)).__getitem__, codes.tolist()))


def _without_totals(table: Table, job: int, key: int, notes: list[str]) -> Table:
    """The list has no times to tell a total by, so it is a row of that name and of no kind."""
    rows = [
        row
        for row, (name, kind) in enumerate(zip(table.columns[job], table.columns[key], strict=True))
        if is_blank(kind) and statistic_in(as_text(name))[1]
    ]
    notes += [f"ignored {table.row(row)}, which holds totals" for row in rows[:1]]
    return table.without(rows)


class _History:
    """The past times of each kind that is `wanted`. Other rows and columns may hold anything."""

    def __init__(
        self,
        source: Any,
        given: dict[str, Any],
        options: TableOptions,
        wanted: set[str],
        notes: list[str],
    ) -> None:
        past, sheet = options.history, _sheet_named(options.history, source, given)
        name = f"the history in {'this workbook' if sheet else name_of(past)}"
        # A text file's encoding is likely that of the list, but nothing else about it need be.
        is_text = isinstance(past, (str, os.PathLike)) and not sheet and not workbook_in(past, {})
        reading = {"encoding": given["encoding"]} if is_text and given.get("encoding") else {}
        if sheet:
            past, reading = source, {"sheet": sheet, "format": "xlsx"}
        named = {role: x for role, x in options.columns.items() if role == "processing"}
        options = changed(options, columns=named, history=None)
        own: list[str] = []
        with errors_in(name):
            place, table = load(past, reading, options, own)
            if not isinstance(table, Table):
                raise InputError("it holds scenarios, not a table of past times")
            with errors_in(place):
                self._read(table, options, wanted, own)
        notes += [f"{name}: {note}" for note in own]

    def _read(
        self, table: Table, options: TableOptions, wanted: set[str], notes: list[str]
    ) -> None:
        key = _key_column(table, options)
        source = options.columns.get("processing") or _time_header(table, key, notes)
        mapping = {"job": table.headers[key], "processing": source}
        others = dict.fromkeys(("scenario", "due", "weight", "release", "probability"))
        layout = layout_of(
            table.headers, {**others, "predecessors": None, "successors": None, **mapping}, []
        )
        kinds = _kinds(table, key)
        self.kinds = list(filter(None, dict.fromkeys(kinds)))
        near = set(map(squash, wanted)) - {""}
        if twins := [x for x in self.kinds if squash(x) in near and loosely(x) not in wanted]:
            notes.append(f"ignored the times of {listing(twins, 4)}, as no job is spelled quite so")
        table = table.without(
            [row for row, kind in enumerate(kinds) if not kind or loosely(kind) not in wanted]
        )
        columns = layout.roles(["processing"])
        units = {
            at: unit for at in columns if (unit := shown_unit(table, at, layout.units.get(at)))
        }
        numbers = NumberReader(table, columns, options, notes, units)
        times = np.array(
            [
                sum(numbers.read(at, "processing", allow_empty=True) for at in parts)
                for parts in layout.parts("processing")
            ]
        )
        groups, group = distinct(list(map(loosely, _kinds(table, key))))
        self.times: dict[str, Floats] = {}
        for at, kind in enumerate(groups):
            own = times.T[group == at]
            if not np.isnan(own).all():
                self.times[kind] = own[~np.isnan(own)]
        self.unit = numbers.scale.unit if units or numbers.scale.explicit else None
        self.columns = " + ".join(map(table.column, columns))
        if (empty := np.isnan(times).all(axis=0)).any():
            more = f" and {empty.sum() - 1:,} more" * int(empty.sum() > 1)
            notes.append(f"ignored {table.row(int(empty.argmax()))}{more}, with no time")
        if (zero := (times == 0).any(axis=0)).any():
            notes.append(
                f"{table.row(int(zero.argmax()))} has a time of 0, which counts like any other. "
                "If the job was cancelled or not timed, leave the cell empty"
            )
        notes += [
            f"ignored column {header!r}, so each row counts once"
            for at, header in enumerate(table.headers)
            if squash(header) in _COUNTS and at not in (key, *columns)
        ]
        used = {at: table.column(at) for at in (key, *columns)}
        notes += marks_passed_over(table.marks, set(table.rows.tolist()), used)


def _sheet_named(past: Any, source: Any, given: dict[str, Any]) -> str | None:
    """Return the name of the history, if that is a sheet of the list's own workbook."""
    if not isinstance(past, str) or not (workbook := workbook_in(source, given)):
        return None
    from owasched.io.formats import xlsx

    with opened(workbook) as file, xlsx.opened_workbook(file) as book:
        return next((name for name in book.names if name.casefold() == past.casefold()), None)


def _time_header(table: Table, key: int, notes: list[str]) -> str:
    """Return the header of the past times: those that were taken, rather than those booked."""

    def merit(at: int) -> tuple[int, ...]:
        header = table.headers[at]
        guess, words = meaning(header), set(words_in(header))
        is_time = guess.role == "processing" if guess else unit_of(header) is not None
        is_time &= unit_of(header) is not None or not words & _MOMENT
        # "Actual" alone is a time, but "Actual cost" is not.
        is_time |= bool(words) and words <= _HAPPENED and _holds_amounts(table, at)
        happened = is_time and bool(words & _HAPPENED)
        plausible = happened or is_time or (not guess and table.holds_numbers(at))
        rank = guess.rank if guess else 99
        says_span = bool(guess and guess.rank < VAGUE) or unit_of(header) is not None
        lasts = says_span or not _holds_clock_times(table, at)
        return plausible, is_time and lasts, happened, not words & _PLANNED, is_time, -rank

    merits = {at: merit(at) for at, header in enumerate(table.headers) if header and at != key}
    best = [at for at in merits if merits[at] == max(merits.values()) and merits[at][0]]
    if len(best) != 1:
        example = table.headers[best[0]] if best else "Minutes"
        raise InputError(
            f"{'several columns may hold' if best else 'no column holds'} the past times, among "
            f"{listing(filter(None, table.headers))}. Name one, such as with "
            f"{spelled(columns={'processing': example})}"
        )
    header = table.headers[best[0]]
    _, is_span, happened, unplanned, _, _ = merits[best[0]]
    if not (is_span and (happened or unplanned)):
        confirm = spelled(columns={"processing": header})
        notes.append(f"column {header!r} was taken for the past times. If it is, use {confirm}")
    return header


def _holds_clock_times(table: Table, column: int) -> bool:
    """Tell a column of cells such as 08:30, which may say when a job ran and not for how long."""
    cells = [cell.strip() for cell in as_texts(distinct(table.columns[column])[0])]
    return any(cells) and all(map(is_clock, filter(None, cells)))


def _holds_amounts(table: Table, column: int) -> bool:
    """Tell a column in which some cell begins with a digit, unlike one of "yes" and "no"."""
    return any(cell.strip()[:1].isdigit() for cell in as_texts(distinct(table.columns[column])[0]))
