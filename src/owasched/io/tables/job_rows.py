"""Which rows and columns of a table hold the jobs that are to be planned, and in which units."""

import re

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.names import names_in, trim
from owasched.io.options import PER_SCENARIO, TableOptions, listing
from owasched.io.tables.header import LAST_RESORT, meaning, time_of_day_beside
from owasched.io.tables.layout import Layout, both_stand_for, layout_of
from owasched.io.tables.numerals import NumberReader, shown_unit
from owasched.io.tables.outline import without_summary_tasks
from owasched.io.tables.predecessors import without_finished
from owasched.io.tables.reading import JobRows
from owasched.io.tables.summary_columns import summary_columns
from owasched.io.tables.summary_rows import summary_rows
from owasched.io.tables.table import Coded, Table, as_texts, distinct, is_blank
from owasched.io.times.dates import dates_among, resembles_date
from owasched.io.times.scale import MOMENTS, TIMES
from owasched.model.arrays import Ints

_TIME_OF_DAY = re.compile(r"\d\d?(?::\d\d(?::\d\d)?|(?=\s*[ap]))\s*(?:[ap]\.?m\.?)?", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[\sT]0?0:00(?::00)?\Z")


def job_rows(table: Table, options: TableOptions, notes: list[str]) -> JobRows:
    """Give the columns their roles, and leave out blank rows, totals and finished jobs."""
    for at in summary_columns(table, options, notes):
        table = table.with_column(at, np.full(len(table.rows), np.nan), header="")
    layout = layout_of(table.headers, options.columns, notes)
    for field in options.fill:
        if not layout.columns(field):
            raise InputError(f"the fill option names {field}, but the table has no such column")
    table = _without_blank_rows(table, layout.single["job"])
    for role in MOMENTS:
        table = _with_times_of_day(table, layout, role, options)
    _settle_units(table, layout, notes)
    _drop_unreadable_guess(table, layout, options, notes)

    def reader(table: Table) -> NumberReader:
        return NumberReader(table, layout.roles(PER_SCENARIO), options, notes, layout.units)

    def without_summaries(table: Table) -> tuple[Table, NumberReader]:
        numbers = reader(table)
        if (tasks := without_summary_tasks(table, layout, numbers, options, notes)) is not table:
            table, numbers = tasks, reader(tasks)
        if totals := summary_rows(table, layout, numbers, options, notes):
            table = table.without(totals)
            numbers = reader(table)
        return table, numbers

    try:
        table, numbers = without_summaries(table)  # finished jobs count in totals
    except InputError:  # but their rows may hold anything
        rest = without_finished(table, layout.single["job"], options.replanning)
        if len(rest.rows) == len(table.rows):
            raise
        table, numbers = without_summaries(rest)
    if not len(table.rows):
        raise InputError("the table has a header, but no jobs under it")
    with_finished = table
    if options.replanning.wanted:
        options.times.date_order = numbers.scale.date_order  # a finished row may be what shows it
        table = without_finished(table, layout.single["job"], options.replanning)
        numbers = reader(table)
    jobs, job = names_of(table, layout.single["job"])
    return JobRows(table, layout, numbers, options, with_finished, jobs, job)


def names_of(table: Table, column: int) -> tuple[list[str], Ints]:
    """Return the names in a column, in order of first appearance, and each row's index."""
    table.check_cells(column)
    cells, codes = distinct(table.columns[column])
    names = names_in(as_texts(cells))
    if "" in names:
        row = int((codes == names.index("")).argmax())
        raise table.error(row, column, "the cell is empty, and every row needs a name here")
    if names == cells:
        return names, codes
    names, merged = distinct(names)
    return names, merged[codes]


def _without_blank_rows(table: Table, job: int) -> Table:
    jobs = table.columns[job]
    if all(map(str.strip, jobs.texts if isinstance(jobs, Coded) else as_texts(jobs))):
        return table
    rows = [row for row, cell in enumerate(jobs) if is_blank(cell)]
    for cells in table.columns:
        rows = [row for row in rows if is_blank(cells[row])]
    return table.without(rows)


def _settle_units(table: Table, layout: Layout, notes: list[str]) -> None:
    """Take the units in number formats, and let the columns of one quantity share a unit."""
    units = layout.units
    for at in layout.roles(TIMES):
        if unit := shown_unit(table, at, units.get(at)):
            units.setdefault(at, unit)
    for role in layout.spread.keys() & TIMES:
        for alike in zip(*layout.parts(role), strict=False):
            stated = {units[at]: at for at in alike if at in units and at not in layout.assigned}
            bare = [at for at in alike if at not in units]
            if not (stated and bare):
                continue
            names = listing((table.headers[at] for at in bare), 4)
            said = f"{names} {'has' if len(bare) == 1 else 'have'} no unit"
            if len(stated) > 1:
                notes.append(f"{said}, and the columns alongside have several. Give each its own")
                continue
            ((unit, at),) = stated.items()
            units |= dict.fromkeys(bare, unit)
            account.current().remarks.append(f"{said}, so that of {table.column(at)} was taken")


def _drop_unreadable_guess(
    table: Table, layout: Layout, options: TableOptions, notes: list[str]
) -> None:
    """Without a start, a column such as "Ship date" is only the due dates if it can be read."""
    at = layout.single.get("due")
    if at is None or options.times.start is not None or "due" in (*options.columns, *options.fill):
        return
    if (guess := meaning(table.headers[at])) and guess.rank >= LAST_RESORT:
        try:
            numbers = NumberReader(table, layout.roles(PER_SCENARIO), options, [], layout.units)
            numbers.read(at, "due", allow_empty=False)
        except InputError as error:
            notes.append(f"what may be the due dates was left out: {error}")
            layout.consulted |= layout.roles(["due"]).keys()
            del layout.single["due"]
            layout.units.pop(at, None)


def _with_times_of_day(table: Table, layout: Layout, role: str, options: TableOptions) -> Table:
    """Join a column of dates and one with their times of day, as "Due date" and "Due time".

    The dates' cells take the times, and the other column is left as zeros that are added to them.
    """
    if role not in layout.single or not len(table.rows):
        return table
    date, *added = layout.parts(role)[0]
    if role not in options.columns:
        added = time_of_day_beside(table.headers, date)
        added = [at for at in added if at not in layout.roles(MOMENTS)]
    if len(added) != 1:
        return table
    days, times = (list(map(trim, as_texts(table.columns[at]))) for at in (date, *added))
    are_times = all(map(_TIME_OF_DAY.fullmatch, filter(None, times)))
    if not (are_times and any(map(resembles_date, days := _undisguised(days)))):
        guesses = [meaning(table.headers[at]) for at in (date, *added)]
        if role not in options.columns and guesses[0] == guesses[1]:
            raise both_stand_for(role, table.headers, [date, *added])
        return table
    joined = [
        f"{_MIDNIGHT.sub('', day)} {time}".strip() for day, time in zip(days, times, strict=True)
    ]
    layout.added[role, 0] = added
    return table.with_column(date, joined).with_column(added[0], np.zeros(len(joined)))


def _undisguised(days: list[str]) -> list[str]:
    """Spell as dates what a spreadsheet left as day numbers, or as digits such as 20270301."""
    if not all(re.fullmatch(r"[0-9]{0,8}", day) for day in days):
        return days
    found = dates_among(np.array([int(day or 0) for day in days], float), 0)
    dates = (
        iter(found.dates.astype("M8[D]"))
        if found and found.where.sum() == sum(map(bool, days))
        else None
    )
    return days if dates is None else [day and str(next(dates)) for day in days]
