"""The predecessors column of a table: job names or IDs, as planning tools export them."""

import re
from collections.abc import Iterator

import numpy as np

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.names import name_in, names_in
from owasched.io.options import TableOptions
from owasched.io.replanning import Replanning
from owasched.io.tables.header import meaning, squash
from owasched.io.tables.table import Table, as_text, as_texts, distinct
from owasched.model.arrays import Ints

_NONE = {"-", "--", "–", "—", "none", "n/a", "nil"}
_IDS = re.compile(
    r"\w*id|no|nr|num|number|row|line|code|key|wbs|(?:task|activity)(?:no|number|code)"
)
_LINK = re.compile(
    r"(?P<job>.*?[^\s:(])[\s:(]*(?P<type>FS|SS|FF|SF)?\s*"
    r"(?P<lag>(?(type)[+-]?|(?:\+|-(?=[\d.,\s]+[a-z%])))\s*\d[\d.,]*\s*[a-z%]*\??)?\)?",
    re.IGNORECASE,
)
_TYPES = {"SS": "start-to-start", "FF": "finish-to-finish", "SF": "start-to-finish"}
_LONGEST_LINK = 200

_Lists = list[tuple[int, ...]]


class _Unknown(InputError):
    """A cell names something that is no job, by the names that were tried."""

    known = 0  # how many of its other parts are jobs


def without_finished(table: Table, column: int, replanning: Replanning) -> Table:
    """Drop the rows of finished jobs, whose names are in `column`. Links may still name them."""
    cells, codes = distinct(table.columns[column])
    rows = np.flatnonzero(replanning.leave_out(names_in(as_texts(cells)))[codes]).tolist()
    for header, cells_there in zip(table.headers, table.columns, strict=True):
        replanning.left_out_cells.setdefault(header, []).extend(cells_there[row] for row in rows)
    return table.without(rows)


def read_links(
    table: Table, column: int, jobs: list[str], job: Ints, options: TableOptions, notes: list[str]
) -> tuple[Ints, int | None]:
    """Return the pairs (listed job, row's job), and the column of IDs if cells go by one.

    `job` has the index in `jobs` of each row's job. A link to a finished job is met, and dropped.
    """
    table.check_cells(column)
    cells, codes = distinct(table.columns[column])
    replanning = options.replanning
    finished = replanning.finished(jobs)
    indexes = _indexes(table, column, jobs, job, finished, replanning.left_out_cells)
    listed, key = _resolved(table, column, cells, codes, indexes, notes)
    if finished:
        named = {at for members in listed for at in members}
        replanning.met(name for at, name in enumerate(finished) if ~at in named)
        listed = _unfinished(listed)
    lists: dict[tuple[int, ...], int] = {(): 0}
    of_row = np.array([lists.setdefault(members, len(lists)) for members in listed])[codes]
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
    return np.array(arcs, np.int64).reshape(-1, 2), key


def _resolved(
    table: Table,
    column: int,
    cells: list[object],
    codes: Ints,
    indexes: Iterator[tuple[int | None, dict[str, int]]],
    notes: list[str],
) -> tuple[_Lists, int | None]:
    """Return the jobs in each cell, by the first column of names or IDs that explains them all."""
    readings: dict[int | None, _Lists] = {}
    failures: list[tuple[int, InputError]] = []
    for key, index in indexes:
        listed: _Lists = []
        try:
            listed.extend(_listed(cell, index) for cell in cells)
            readings[key] = listed
        except InputError as error:
            failures.append((len(listed), error))
    if not readings:
        code, cause = max(failures, key=lambda pair: (pair[0], getattr(pair[1], "known", np.inf)))
        raise table.error(int((codes == code).argmax()), column, str(cause))
    (key, listed), *others = readings.items()
    for other, differing in others:
        if other is not None and _unfinished(differing) != _unfinished(listed):
            taken = "job names" if key is None else f"the IDs in column {table.column(key)}"
            notes.append(
                f"column {table.column(column)} was read as {taken}, but also fits column "
                f"{table.column(other)}. To go by that, use "
                + spelled(columns={"job": table.headers[other]})
            )
    return listed, key


def _unfinished(listed: _Lists) -> _Lists:
    return [tuple(job for job in members if job >= 0) for members in listed]


def _indexes(
    table: Table,
    column: int,
    jobs: list[str],
    job: Ints,
    finished: list[str],
    left_out_cells: dict[str, list[object]],
) -> Iterator[tuple[int | None, dict[str, int]]]:
    """Yield the job for each name, and then for each ID of a column that tells the jobs apart.

    Finished jobs have negative numbers, which count down `finished` and then the IDs left out.
    """
    by_name = {name: j for j, name in enumerate(jobs)}
    done = {name: ~at for at, name in enumerate(finished)}
    yield None, done | by_name
    for at, header in enumerate(table.headers):
        guess = meaning(header)
        is_key = guess.role == "job" if guess else header == "#" or _IDS.fullmatch(squash(header))
        if is_key and at != column:
            cells, codes = distinct(table.columns[at])
            owner = np.zeros(len(cells), np.int64)
            owner[codes] = job
            index = dict(zip(names_in(as_texts(cells)), owner.tolist(), strict=True))
            if (owner[codes] == job).all() and index != by_name:
                left_out = names_in(as_texts(left_out_cells.get(header, [])))
                index = dict.fromkeys(left_out, ~len(finished)) | done | index
                yield at, {name.removesuffix(".0"): j for name, j in index.items()} | index


def _listed(cell: object, index: dict[str, int]) -> tuple[int, ...]:
    """Return the jobs in a cell, going by the first reading in which all are jobs."""
    readings = []
    for parts in _readings(cell):
        readings.append(names := [name for name in map(name_in, parts) if name])
        if all(name in index for name in names):
            return tuple(sorted({index[name] for name in names}))
    for names in readings:
        links = [_link(name, index) for name in names]
        if all(links):
            return tuple(sorted({index[_plain_link(link)] for link in links if link}))
    finest = readings[0] if isinstance(cell, tuple) else readings[3]
    unknown = [name for name in finest if not _link(name, index)]
    finished = [name[:_LONGEST_LINK] for name in unknown]
    error = _Unknown(
        f"{unknown[0]!r:.60} is no job of this table. If it is finished, use "
        f"{spelled(done=finished)}. Separate predecessors with |"
    )
    error.known = len(finest) - len(unknown)
    raise error


def _link(text: str, index: dict[str, int]) -> dict[str, str] | None:
    """Split ``3FS+2d`` into the job, the type of link and the lag. None if it names no job."""
    if text in index:
        return {"job": text, "type": "", "lag": ""}
    found = _LINK.fullmatch(text) if len(text) <= _LONGEST_LINK else None
    return found.groupdict("") | {"text": text} if found and found["job"] in index else None


def _plain_link(link: dict[str, str]) -> str:
    if kind := _TYPES.get(link["type"].upper()):
        raise InputError(
            f"{link['text']!r} is a {kind} link ({link['type']}). Only finish-to-start links (FS) "
            "can be read"
        )
    if re.search("[1-9]", link["lag"]):
        raise InputError(
            f"{link['text']!r} has a lag of {link['lag']}. Only links with no lag can be read"
        )
    return link["job"]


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
    yield re.split(r"[|;,\n&]| and ", text)
    yield re.split(r"[|;,\s]", text)
