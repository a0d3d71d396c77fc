"""The predecessors column of a table."""

import re
from collections.abc import Iterator

import numpy as np

from owasched.errors import InputError
from owasched.io.names import name_in
from owasched.io.tables.table import Table, as_text, distinct
from owasched.model.arrays import Ints

_NONE = {"-", "–", "—", "none"}


def read_arcs(table: Table, column: int, jobs: list[str], job: Ints, notes: list[str]) -> Ints:
    """Return the pairs (before, after). `job` has the index in `jobs` of each row's job."""
    cells, codes = distinct(table.columns[column])
    index = {name: j for j, name in enumerate(jobs)}
    lists: dict[tuple[int, ...], int] = {(): 0}
    list_of_cell = []
    for code, cell in enumerate(cells):
        try:
            list_of_cell.append(lists.setdefault(_listed(cell, index), len(lists)))
        except InputError as error:
            raise table.error(int((codes == code).argmax()), column, str(error)) from None

    of_row = np.array(list_of_cell)[codes]
    given = np.flatnonzero(of_row)
    first = np.full(len(jobs), len(job))
    np.minimum.at(first, job[given], given)
    of_job = np.append(of_row, 0)[first]
    differing = np.flatnonzero(of_row != of_job[job])
    if len(differing):
        conflicts = differing[of_row[differing] > 0]
        row = int(conflicts[0] if len(conflicts) else differing[0])
        name, other = jobs[job[row]], table.row(first[job[row]])
        rule = "Precedence is the same in every scenario"
        if len(conflicts):
            raise table.error(
                row, column, f"job {name!r} has other predecessors in {other}. {rule}"
            )
        notes.append(
            f"job {name!r} has predecessors in {other} and none in {table.row(row)}. {rule}, so "
            "they hold in all"
        )
    members = list(lists)
    arcs = [(a, b) for b in np.flatnonzero(of_job).tolist() for a in members[of_job[b]]]
    return np.array(arcs, np.int64).reshape(-1, 2)


def _listed(cell: object, index: dict[str, int]) -> tuple[int, ...]:
    """Return the jobs in a cell, going by the first reading in which all are jobs."""
    unknown = []
    for parts in _readings(cell):
        names = [name for name in map(name_in, parts) if name]
        if all(name in index for name in names):
            return tuple(sorted({index[name] for name in names}))
        unknown.append(next(name for name in names if name not in index))
    raise InputError(f"{unknown[0]!r:.60} is no job of this table. Separate predecessors with |")


def _readings(cell: object) -> Iterator[list[str]]:
    if isinstance(cell, tuple):  # a list in a data frame or in JSON
        yield list(map(as_text, cell))
        return
    text = as_text(cell)
    yield text.split("|")
    yield [text]
    yield re.split(r"[|;]", text)
    yield re.split(r"[|;,\n]", text)
    if name_in(text).lower() in _NONE:
        yield []
