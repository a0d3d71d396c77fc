"""Estimates from past times, in several columns or in several rows for each job."""

import re

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.estimates.result import changed, with_estimates
from owasched.io.options import LINKS, PARAMETERS
from owasched.io.tables.assemble import assemble
from owasched.io.tables.header import meaning, squash
from owasched.io.tables.reading import JobRows, Reading
from owasched.io.tables.restating import amount
from owasched.io.tables.table import distinct, is_blank
from owasched.model.arrays import Floats
from owasched.sampling.distributions import Observed

_ID = re.compile(r"case|no|nr|number|\w*id|")


def from_observations(rows: JobRows, confirmed: bool, notes: list[str]) -> Reading:
    """Each cell of a time is an observation, and an empty one is none.

    They are `confirmed` if the caller asked for observed times.
    """
    options, layout, numbers, job = rows.options, rows.layout, rows.numbers, rows.job
    if options.repeats or "processing" in options.fill:
        option = "repeats" if options.repeats else "fill"
        raise InputError(f"the {option} option does not apply to observed times")
    times = np.array(
        [
            sum(numbers.read(at, "processing", allow_empty=True) for at in parts)
            for parts in layout.parts("processing")
        ]
    )
    by_job = np.split(times.T[np.argsort(job, kind="stable")], np.cumsum(np.bincount(job))[:-1])
    values = [own[~np.isnan(own)] for own in by_job]
    spellings: dict[str, str] = {}
    for name in rows.jobs:
        if (twin := spellings.setdefault(squash(name) or name, name)) != name:
            notes.append(
                f"{twin!r} and {name!r} were read as two jobs. If they are one, rename one"
            )
    if max(map(len, values)) == 1:
        notes.append("each job has one observed time, so nothing is uncertain")
    _say_what_was_joined(rows, confirmed, notes)
    for column, role in layout.roles((*PARAMETERS[1:], *LINKS)).items():
        if role in PARAMETERS:
            numbers.overrule(column, role, _agreed(rows, column, role))
        else:
            cells = rows.table.columns[column]
            given = {j: row for row, j in enumerate(job.tolist()) if not is_blank(cells[row])}
            filled = [
                given.get(j, r) if is_blank(cells[r]) else r for r, j in enumerate(job.tolist())
            ]
            rows.table = rows.table.rearranged(column, filled)
    headers = ", ".join(map(rows.table.column, list(layout.roles(["processing"]))[:4]))
    return with_observed(rows, values, f"observations = {headers}", "max", notes)


def with_observed(
    rows: JobRows, values: list[Floats], columns: str, repeats: str | None, notes: list[str]
) -> Reading:
    """Assemble jobs whose times are `values`, with the mean of each job's in the instance."""
    means = np.array([own.mean() if len(own) else 0.0 for own in values])[rows.job]
    for first, *added in rows.layout.parts("processing"):
        rows.numbers.overrule(first, "processing", means)
        for at in added:
            rows.numbers.overrule(at, "processing", np.zeros_like(means))
    rows.options = changed(rows.options, repeats=repeats)
    reading = assemble(rows, notes)

    def time_of(job: int) -> str:
        count = len(values[job])
        return f"{amount(values[job], reading.scale.unit)} ({count:,} past time{'s' * (count > 1)})"

    return with_estimates(reading, Observed(values), columns, time_of)


def _agreed(rows: JobRows, column: int, role: str) -> Floats:
    """Return a column's values, with the gaps filled from other rows of the same job."""
    values, job = rows.numbers.read(column, role, allow_empty=True), rows.job
    greatest = np.full(len(rows.jobs), np.nan)
    np.fmax.at(greatest, job, values)
    if (lower := values < greatest[job]).any():
        row = int(lower.argmax())
        other = int(((job == job[row]) & (values > values[row])).argmax())
        cause = f"it differs from that in {rows.table.row(other)}. Only the times may vary"
        raise rows.table.error(row, column, cause)
    return greatest[job]


def _say_what_was_joined(rows: JobRows, confirmed: bool, notes: list[str]) -> None:
    """Rows with one name become one job. That is doubted where they may be a list of jobs."""
    table, counts = rows.table, np.bincount(rows.job)
    if counts.max() == 1:
        return
    job = int((counts > 1).argmax())
    places = [table.row(row) for row in np.flatnonzero(rows.job == job)[:4]]
    joined = (
        f"{', '.join(places)} and {counts[job] - 4:,} more"
        if counts[job] > 4
        else " and ".join(places)
    )
    said = (
        f"{len(rows.job):,} rows were read as past times of {len(counts):,} "
        f"job{'s' * (len(counts) > 1)}: {joined} were joined as observations of "
        f"{rows.jobs[job]!r:.60}"
    )
    ids = [
        table.headers[at]
        for at in rows.unused_columns()
        if _is_id(table.headers[at]) and len(distinct(table.columns[at])[0]) == len(rows.job)
    ]
    mostly_once = (counts == 1).sum() > 3 * (counts > 1).sum()
    if confirmed or not (ids or mostly_once):
        account.current().remarks.append(said)
        return
    own = f"use {spelled(columns={'job': ids[0]})}" if ids else "give each its own name"
    notes.append(
        f"{said}. If each row is a job, {own}. If it is right, use "
        f"{spelled(distribution='observed')}"
    )


def _is_id(header: str) -> bool:
    guess = meaning(header)
    return bool(header and _ID.fullmatch(squash(header))) or bool(guess and guess.role == "job")
