"""From a table to estimates.

The low, likely and high times pass through the ordinary reader as if they were scenarios. So names,
units, dates, predecessors and totals are read exactly as in any table.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.estimates.forms import SPREADS, Form, form_of, with_unit
from owasched.io.estimates.observations import from_observations
from owasched.io.estimates.result import changed, with_estimates
from owasched.io.options import PARAMETERS, TableOptions, listing
from owasched.io.tables.assemble import assemble
from owasched.io.tables.header import split_unit, squash, unit_of
from owasched.io.tables.job_rows import job_rows
from owasched.io.tables.layout import layout_of
from owasched.io.tables.numerals import NumberReader, shown_unit
from owasched.io.tables.reading import JobRows, Reading
from owasched.io.tables.restating import amount
from owasched.io.tables.table import Table, as_text
from owasched.model.arrays import Floats
from owasched.sampling.distributions import PERT, Lognormal, Percentiles, Triangular, Uniform

_RANGES = {"pert": PERT, "triangular": Triangular, "uniform": Uniform}
_PERCENT = re.compile(r"\s*%\s*\Z")
_LARGEST_CV = 5  # a greater one is more likely a percentage


@dataclass(frozen=True)
class _JobTable(Table):
    """A table whose errors name the row's job."""

    job: int = 0

    def error(self, row: int, column: int, cause: str) -> InputError:
        name = as_text(self.columns[self.job][row]).strip()
        named = name and column != self.job and f"job {name!r}" not in cause
        return super().error(row, column, f"job {name!r:.60}: {cause}" if named else cause)


def build(
    named: dict[str, str | None],
    times_named: bool,
    distribution: str | None,
    table: Table,
    options: TableOptions,
    notes: list[str],
) -> Reading:
    """`named` has the parts in the columns option, and `times_named` says if processing is too."""
    mapping = {r: x for r, x in options.columns.items() if times_named or r != "processing"}
    if times_named and any(named.values()):
        raise InputError(
            "the columns option gives processing and the parts of an estimate: drop one"
        )
    taken = {squash(text) for text in mapping.values() if isinstance(text, str)}
    asked = distribution or ("observed" if times_named else None)
    form = form_of(table.headers, named, taken, asked, notes)
    headers = {
        part: with_unit(table.headers[at], named.get(part)) for part, at in form.columns.items()
    }
    if "sd" in headers and not unit_of(headers["mean"]) and (unit := unit_of(headers["sd"])):
        headers["mean"] += f" ({unit})"
    if points := {part: text for part, text in headers.items() if part not in SPREADS}:
        mapping["processing"] = points.get("mean", points)
    rows = estimate_rows(table, changed(options, columns=mapping), notes)
    if form.distribution == "observed":
        return from_observations(rows, distribution is not None, notes)
    if form.distribution == "lognormal":
        return _from_mean_and_spread(rows, form, headers, notes)
    return _from_points(rows, form, notes)


def estimate_rows(table: Table, options: TableOptions, notes: list[str]) -> JobRows:
    """Return the rows of jobs, after checking that the table has no scenarios."""
    options = changed(options, columns={"scenario": None, "probability": None} | options.columns)
    layout = layout_of(table.headers, options.columns, [])
    for role in ("scenario", "probability"):
        if layout.columns(role):
            raise InputError(f"estimates have no {role} column, but the columns option gives one")
    for role in layout.spread.keys() - {"processing"}:
        header = table.headers[layout.spread[role][0]]
        raise InputError(
            f"{role} has several columns, but only the times in a table may be estimates. Choose "
            f"one, such as with {spelled(columns={role: header})}"
        )
    return job_rows(_JobTable(**vars(table), job=layout.single["job"]), options, notes)


def _from_points(rows: JobRows, form: Form, notes: list[str]) -> Reading:
    """Read a low and a high time, and any that lies between."""
    _settle_empty_points(rows, list(form.columns.values()))
    reading = assemble(rows, notes)
    points, unit = reading.instance.processing, reading.scale.unit
    times: Any
    if form.distribution == "percentiles":
        levels = (float(f"{part[1:]}e-2") for part in form.columns)
        times = Percentiles(dict(zip(levels, points, strict=True)))
    else:
        times = _RANGES[form.distribution](*points)

    def time_of(job: int) -> str:
        own = points[:, job]
        if form.distribution == "percentiles":
            low, _, high = form.columns
            return f"{amount(own[1], unit)} ({amount(own, unit)} from {low} to {high})"
        likely = len(own) == 3 and own[0] < own[2]
        return amount(own, unit) + (f" (most likely {amount(own[1], unit)})" if likely else "")

    parts = rows.layout.parts("processing")
    sums = (" + ".join(map(rows.table.column, columns)) for columns in parts)
    columns = "; ".join(f"{part} = {text}" for part, text in zip(form.columns, sums, strict=True))
    return with_estimates(reading, times, columns, time_of)


def _settle_empty_points(rows: JobRows, columns: list[int]) -> None:
    """Take a likely time with nothing on either side as certain, and refuse other gaps."""
    values = np.array([rows.numbers.read(at, "processing", allow_empty=True) for at in columns])
    empty = np.isnan(values)
    lone = (empty.T == [True, False, True]).all(axis=1) if len(columns) == 3 else empty[0] & False
    if lone.any():
        for at, own in zip(columns, values, strict=True):
            rows.numbers.overrule(at, "processing", np.where(lone, values[1], own))
        jobs = listing((rows.jobs[job] for job in rows.job[lone]), 4)
        account.current().remarks.append(f"taken as certain, with only a likely time: {jobs}")
    if "processing" not in rows.options.fill:
        for row, point in np.argwhere((empty & ~lone).T)[:1]:
            advice = "only the likely time" if len(columns) == 3 else "the same time twice"
            cause = f"the cell is empty. Give it a value, or for a certain job give {advice}"
            raise rows.table.error(row, columns[point], cause)


def _from_mean_and_spread(
    rows: JobRows, form: Form, headers: dict[str, str], notes: list[str]
) -> Reading:
    table, layout, options = rows.table, rows.layout, rows.options
    if options.repeats:
        raise InputError("the repeats option cannot combine spreads: give each job one row")
    (_, centre), (kind, column) = form.columns.items()
    layout.consulted.add(column)
    reading = assemble(rows, notes)
    mean = reading.instance.processing[0]

    unit = (
        split_unit(headers[kind])[1] or shown_unit(table, column, None) or layout.units.get(centre)
    )
    units = layout.units | ({column: unit} if unit and kind == "sd" else {})
    signs = np.array(["%" in as_text(cell) for cell in table.columns[column]])
    if kind == "cv" and signs.any():
        cells = [_PERCENT.sub("", c) if isinstance(c, str) else c for c in table.columns[column]]
        table = table.with_column(column, cells)
    roles = layout.roles(PARAMETERS) | {column: "processing" if kind == "sd" else kind}
    numbers = NumberReader(table, roles, options, notes, units)
    own = numbers.read(centre, "processing", allow_empty=True)  # its spans may set the unit
    spread = numbers.read(column, roles[column], allow_empty=True)
    if np.isnan(spread).any():
        cause = "the cell is empty. Write 0 for a time that is certain"
        raise table.error(int(np.isnan(spread).argmax()), column, cause)
    if kind == "variance":
        spread = numbers.scale.numbers(np.sqrt(spread), unit)
    elif kind == "cv":  # of the mean's own column, and not of a setup that is added to it
        spread = np.where(np.isnan(own), mean, own) * _fractions(
            table, column, spread, signs, notes
        )

    def time_of(job: int) -> str:
        average, sd = (amount(values[job], reading.scale.unit) for values in (mean, spread))
        return f"{average} on average (sd {sd})"

    means = " + ".join(map(table.column, layout.parts("processing")[0]))
    columns = f"mean = {means}; {kind} = {table.column(column)}"
    return with_estimates(reading, Lognormal(mean, spread), columns, time_of)


def _fractions(table: Table, column: int, cv: Floats, signs: Any, notes: list[str]) -> Floats:
    """Coefficients of variation, of which those with `signs`, or under one, are percentages."""
    header = table.headers[column]
    # A workbook shows 0.25 as 25%, so there a sign in the header says nothing by itself.
    if re.search("%|percent", header, re.IGNORECASE) and not signs.any():
        if cv.max() <= 1 and cv.any():
            notes.append(f"column {header!r} has nothing over 1, so 0.25 there was taken as 25%")
        signs = np.full(len(cv), cv.max() > 1)
    cv = np.where(signs, cv / 100, cv)
    if cv.max() > _LARGEST_CV:
        cause = f"a cv of {cv.max():g} is {cv.max():.0%}. If {cv.max():g}% is meant, write the %"
        notes.append(str(table.error(int(cv.argmax()), column, cause)))
    return cv
