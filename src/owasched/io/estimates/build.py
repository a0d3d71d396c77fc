"""From a table to estimates.

The low, likely and high times pass through the ordinary reader as if they were scenarios. So names,
units, dates, predecessors and totals are read exactly as in any table.
"""

import copy
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.estimates.forms import SPREADS, Form, form_of, with_unit
from owasched.io.options import LINKS, PARAMETERS, TableOptions
from owasched.io.tables.assemble import assemble, job_rows, names_of
from owasched.io.tables.header import split_unit, squash
from owasched.io.tables.layout import Layout, layout_of
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.table import Table, as_text, is_blank
from owasched.io.times.units import unit_named
from owasched.model.arrays import Floats
from owasched.sampling.distributions import PERT, Lognormal, Observed, Triangular, Uniform
from owasched.sampling.estimates import Estimates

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
) -> Estimates:
    """`named` has the parts in the columns option, and `times_named` says if processing is too."""
    mapping = {r: x for r, x in options.columns.items() if times_named or r != "processing"}
    if times_named and any(named.values()):
        raise InputError(
            "the columns option gives processing and the parts of an estimate: drop one"
        )
    taken = {squash(text) for text in mapping.values() if isinstance(text, str)}
    distribution = distribution or ("observed" if times_named else None)
    form = form_of(table.headers, named, taken, distribution, notes)
    headers = {
        part: with_unit(table.headers[at], named.get(part)) for part, at in form.columns.items()
    }
    mapping = {"scenario": None, "probability": None} | mapping
    if points := {part: text for part, text in headers.items() if part not in SPREADS}:
        mapping["processing"] = points.get("mean", points)
    options = _changed(options, columns=mapping)
    layout = layout_of(table.headers, mapping, [])
    _check_layout(table, layout)
    table = _JobTable(**vars(table), job=layout.single["job"])

    if form.distribution in _RANGES:
        instance = assemble(table, options, notes)
        times: Any = _RANGES[form.distribution](*instance.processing)
    elif form.distribution == "lognormal":
        instance, times = _mean_and_spread(table, layout, form, headers, options, notes)
    else:
        instance, times = _observations(table, layout, options, notes)
    _describe(table, layout, form)
    given = {role: getattr(instance, role)[0] for role in PARAMETERS[1:] if layout.columns(role)}
    return Estimates(times, precedence=instance.precedence, job_names=instance.job_names, **given)


def _changed(options: TableOptions, **changes: Any) -> TableOptions:
    options = copy.copy(options)
    vars(options).update(changes)
    return options


def _check_layout(table: Table, layout: Layout) -> None:
    for role in ("scenario", "probability"):
        if layout.columns(role):
            raise InputError(f"estimates have no {role} column, but the columns option gives one")
    for role in layout.spread.keys() - {"processing"}:
        header = table.headers[layout.spread[role][0]]
        raise InputError(
            f"{role} has several columns, but only the times in a table may be estimates. Choose "
            f"one, such as with {spelled(columns={role: header})}"
        )


def _mean_and_spread(
    table: Table,
    layout: Layout,
    form: Form,
    headers: dict[str, str],
    options: TableOptions,
    notes: list[str],
) -> tuple[Instance, Lognormal]:
    if options.repeats:
        raise InputError("the repeats option cannot combine spreads: give each job one row")
    # Totals are told by the means alone, because spreads do not add up.
    table = job_rows(table, layout, options, notes)[0]
    (_, centre), (kind, column) = form.columns.items()
    others = _with_column(table, column, np.full(len(table.rows), np.nan), header="")
    instance = assemble(others, _changed(options, totals="keep"), notes)
    mean = instance.processing[0]

    shown = next(filter(None, map(unit_named, table.shown_units(column))), None)
    unit = split_unit(headers[kind])[1] or shown or layout.units.get(centre)
    units = layout.units | ({column: unit} if unit and kind == "sd" else {})
    signs = np.array(["%" in as_text(cell) for cell in table.columns[column]])
    if kind == "cv" and signs.any():
        cells = [_PERCENT.sub("", c) if isinstance(c, str) else c for c in table.columns[column]]
        table = _with_column(table, column, cells)
    roles = layout.roles(PARAMETERS) | {column: "processing" if kind == "sd" else kind}
    numbers = NumberReader(table, roles, options, notes, units)
    numbers.read(centre, "processing", allow_empty=True)  # its spans may set the unit
    spread = numbers.read(column, roles[column], allow_empty=True)
    if np.isnan(spread).any():
        cause = "the cell is empty. Write 0 for a time that is certain"
        raise table.error(int(np.isnan(spread).argmax()), column, cause)
    if kind == "variance":
        spread = numbers.scale.numbers(np.sqrt(spread), unit)
    elif kind == "cv":
        spread = mean * _fractions(table, column, spread, signs, notes)
    return instance, Lognormal(mean, spread)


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


def _observations(
    table: Table, layout: Layout, options: TableOptions, notes: list[str]
) -> tuple[Instance, Observed]:
    """Each cell of a time is an observation, and an empty one is none."""
    if options.repeats or "processing" in options.fill:
        option = "repeats" if options.repeats else "fill"
        raise InputError(f"the {option} option does not apply to observed times")
    table, numbers = job_rows(table, layout, options, notes)
    jobs, job = names_of(table, layout.single["job"])
    times = np.array(
        [
            sum(numbers.read(at, "processing", allow_empty=True) for at in parts)
            for parts in layout.parts("processing")
        ]
    )
    by_job = np.split(times.T[np.argsort(job, kind="stable")], np.cumsum(np.bincount(job))[:-1])
    values = [own[~np.isnan(own)] for own in by_job]
    spellings: dict[str, str] = {}
    for name in jobs:
        if (twin := spellings.setdefault(squash(name) or name, name)) != name:
            notes.append(
                f"{twin!r} and {name!r} were read as two jobs. If they are one, rename one"
            )
    if max(map(len, values)) == 1:
        notes.append("each job has one observed time, so nothing is uncertain")
    for column, role in layout.roles((*PARAMETERS[1:], *LINKS)).items():
        if role in PARAMETERS:
            _check_agreement(table, column, numbers.read(column, role, allow_empty=True), job)
        table = _filled_down(table, column, job)
    fill = options.fill | {"processing": 0.0}
    instance = assemble(table, _changed(options, totals="keep", repeats="max", fill=fill), notes)
    return instance, Observed(values)


def _check_agreement(table: Table, column: int, values: Floats, job: Any) -> None:
    greatest = np.full(job.max() + 1, np.nan)
    np.fmax.at(greatest, job, values)
    if (lower := values < greatest[job]).any():
        row = int(lower.argmax())
        other = int(((job == job[row]) & (values > values[row])).argmax())
        cause = f"it differs from that in {table.row(other)}. Only the times may vary"
        raise table.error(row, column, cause)


def _filled_down(table: Table, column: int, job: Any) -> Table:
    """Give the empty cells of a column what another row of the same job has."""
    cells = list(table.columns[column])
    given = {j: cell for j, cell in zip(job.tolist(), cells, strict=True) if not is_blank(cell)}
    filled = [
        given.get(j, c) if is_blank(c) else c for j, c in zip(job.tolist(), cells, strict=True)
    ]
    typed = isinstance(table.columns[column], np.ndarray)
    return _with_column(table, column, np.array(filled) if typed else filled)


def _with_column(table: Table, column: int, cells: Any, header: str | None = None) -> Table:
    headers, columns = list(table.headers), list(table.columns)
    headers[column], columns[column] = headers[column] if header is None else header, cells
    return replace(table, headers=headers, columns=columns)


def _describe(table: Table, layout: Layout, form: Form) -> None:
    """Put the parts in the account, in place of the scenarios that they passed as."""
    parts = [f"{part} = {table.column(at)}" for part, at in form.columns.items()]
    observed = ", ".join(map(table.column, list(layout.roles(["processing"]))[:4]))
    entry = account.current()
    entry.columns = [
        "; ".join(parts) or f"observations = {observed}"
        if text.startswith("processing =")
        else text
        for text in entry.columns
    ]
