"""The summary tasks of a project plan, which stand for the tasks under them and are no jobs."""

import re
from contextlib import suppress

import numpy as np

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.names import names_in
from owasched.io.options import LINKS, TableOptions, listing
from owasched.io.tables.header import squash
from owasched.io.tables.layout import Layout
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.predecessors import read_links
from owasched.io.tables.summary_columns import ROUNDING, agree
from owasched.io.tables.table import Coded, Table, as_texts, distinct, is_blank
from owasched.model.arrays import Floats

_OUTLINE = re.compile(r"(?:outline|wbs|indent)(?:level|number|no|code|id)?|(?:is)?summary(?:task)?")
# These may as well be a parts list, in which an assembly is work of its own. The times decide.
_MAYBE = re.compile(r"(?:task)?(?:level|depth|id|no|nr|number)|parent(?:id|task|name|key)?")

_Parents = dict[int, int]  # the row of the summary task that a row is directly under


def without_summary_tasks(
    table: Table, layout: Layout, numbers: NumberReader, options: TableOptions, notes: list[str]
) -> Table:
    """Leave out summary tasks. Their links bind their parts, and their cells fill their gaps."""
    found = None if options.totals == "keep" else _outline(table, layout, numbers, options)
    if found is None:
        return table
    column, parents = found
    layout.consulted.add(column)
    summaries = sorted(set(parents.values()))
    names = as_texts(table.columns[layout.single["job"]])
    above = [_above(row, parents) for row in range(len(names))]
    for at in layout.roles(("due", "release", "weight")):
        cells = list(table.columns[at])
        sources = (
            next((r for r in (row, *rows) if not is_blank(cells[r])), row)
            for row, rows in enumerate(above)
        )
        table = table.rearranged(at, list(sources))
    for at in layout.roles(LINKS):
        table = table.with_column(at, _links(table, at, names, above, layout, options, notes))
    if options.totals is None:
        notes.append(
            f"left out {listing((names[row] for row in summaries), 4)}, which column "
            f"{table.column(column)} shows to be summary tasks. Their links bind their parts, and "
            f"their dates hold for parts with none. If they are jobs, use {spelled(totals='keep')}"
        )
    return table.without(summaries)


def _outline(
    table: Table, layout: Layout, numbers: NumberReader, options: TableOptions
) -> tuple[int, _Parents] | None:
    """Return the first column that puts some rows under others, and what it says."""
    for column, header in enumerate(map(squash, table.headers)):
        sure = _OUTLINE.fullmatch(header)
        if not (sure or _MAYBE.fullmatch(header)):
            continue
        if header.startswith("parent"):
            parents = _named_parents(table, column, layout, options)
        elif "summary" in header:
            parents = _by_flag(names_in(as_texts(table.columns[column])), _times(layout, numbers))
        else:
            texts = names_in(as_texts(table.columns[column]))
            by_level = header.endswith(("level", "depth", "indent"))
            parents = _by_level(texts) if by_level else _by_code(texts)
        if parents and (sure or _add_up(parents, layout, numbers)):
            return column, parents
    parents = _by_indent(table, column := layout.single["job"])
    return (column, parents) if parents and _add_up(parents, layout, numbers) else None


def _times(layout: Layout, numbers: NumberReader) -> Floats:
    return numbers.read(layout.columns("processing")[0], "processing", allow_empty=True)


def _by_indent(table: Table, column: int) -> _Parents:
    """Names that are pasted from a planning tool begin with blanks for each level."""
    cells = table.columns[column]
    texts = cells.texts if isinstance(cells, Coded) else as_texts(cells)
    if not 0 < "\n".join(["", *texts]).count("\n ") < len(texts):
        return {}
    return _by_level([str(len(text) - len(text.lstrip())) for text in as_texts(cells)])


def _by_flag(flags: list[str], times: Floats) -> _Parents:
    """A row that says "Yes" has the rows after it as parts, until they make up its time."""
    parents: _Parents = {}
    left: dict[int, float] = {}  # the time that each open summary task still lacks
    for row, flag in enumerate(flags):
        is_summary = flag.casefold() in ("yes", "true", "y", "1", "ja", "oui")
        # One with no time of its own ends at the next.
        while (
            is_summary and left and np.isnan(left[last := next(reversed(left))]) and last < row - 1
        ):
            left.popitem()
        if left:
            parents[row] = next(reversed(left))
        if is_summary:
            left[row] = times[row]
        else:
            left = {at: time - np.nan_to_num(times[row]) for at, time in left.items()}
            left = {at: time for at, time in left.items() if not time <= ROUNDING * times[at]}
    return parents


def _by_level(levels: list[str]) -> _Parents:
    """A row is under the nearest row above it that has a lower level."""
    parents, open_rows = {}, list[tuple[float, int]]()
    for row, text in enumerate(levels):
        if not re.fullmatch(r"\d{1,9}(?:\.0)?", text):
            continue
        while open_rows and open_rows[-1][0] >= float(text):
            open_rows.pop()
        if open_rows:
            parents[row] = open_rows[-1][1]
        open_rows.append((float(text), row))
    return parents


def _by_code(codes: list[str]) -> _Parents:
    """The row 2.1 is under the row 2, which may also be written as 2. or 2.0."""
    if "." not in "".join(codes):
        return {}
    codes = [code.removesuffix(".").removesuffix(".0") for code in codes]
    last = {code: row for row, code in enumerate(codes) if code}
    parents, nearest = {}, dict[str, int]()  # a long table repeats its codes in each scenario
    for row, code in enumerate(codes):
        if (head := code.rpartition(".")[0]) in last:
            parents[row] = nearest.get(head, last[head])
        nearest[code] = row
    return parents


def _named_parents(table: Table, column: int, layout: Layout, options: TableOptions) -> _Parents:
    """A row is under the one whose name or ID it has in `column`."""
    names = names_in(as_texts(table.columns[layout.single["job"]]))
    with suppress(InputError):  # then the column holds something else
        pairs = read_links(table, column, names, np.arange(len(names)), options, [])[0]
        return {row: parent for parent, row in pairs.tolist() if row != parent}
    return {}


def _add_up(parents: _Parents, layout: Layout, numbers: NumberReader) -> bool:
    """Tell whether each summary task has no time, or else the sum of those under it."""
    times = _times(layout, numbers)
    sums = np.bincount(list(parents.values()), times[list(parents)], len(times))
    rows = list(set(parents.values()))
    return bool((np.isnan(times[rows]) | agree(times[rows], sums[rows], "sum")).all())


def _above(row: int, parents: _Parents) -> list[int]:
    """Return the summary tasks that a row is part of, the nearest first."""
    rows: dict[int, None] = {}
    while row in parents and parents[row] not in rows:
        row = parents[row]
        rows[row] = None
    return list(rows)


def _links(
    table: Table,
    column: int,
    names: list[str],
    above: list[list[int]],
    layout: Layout,
    options: TableOptions,
    notes: list[str],
) -> list[tuple[str, ...]]:
    """Return a column of links by name, with each summary task replaced by its parts."""
    summaries = {row for rows in above for row in rows}
    # A summary task may have the name of one of its parts.
    tasks, task = distinct([(name, row in summaries) for row, name in enumerate(names)])
    parts: list[set[int]] = [set() for _ in tasks]
    for row in set(range(len(names))) - summaries:
        for whole in (row, *above[row]):
            parts[task[whole]].add(int(task[row]))
    texts = [name for name, _ in tasks]
    pairs, key = read_links(table, column, names_in(texts), task, options, notes)
    layout.consulted |= set() if key is None else {key}
    listed: list[set[int]] = [set() for _ in tasks]
    for other, own in pairs.tolist():
        if other == own or parts[other].isdisjoint(parts[own]):  # not a part and its own summary
            for part in parts[own]:
                listed[part] |= parts[other]
    return [tuple(texts[other] for other in sorted(listed[own])) for own in task.tolist()]
