"""From a table, long or wide, to an instance."""

from dataclasses import replace
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import account, limits
from owasched.io.account import spelled
from owasched.io.names import names_in
from owasched.io.options import FILLS, PARAMETERS, PER_SCENARIO, ROLES, TableOptions
from owasched.io.tables import doubts
from owasched.io.tables.header import VAGUE, meaning, squash
from owasched.io.tables.layout import Layout, layout_of
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.plausibility import scaled_probabilities
from owasched.io.tables.predecessors import read_links, without_finished
from owasched.io.tables.summary_columns import summary_columns
from owasched.io.tables.summary_rows import summary_rows
from owasched.io.tables.table import Coded, Table, as_texts, distinct, is_blank
from owasched.io.times.scale import MOMENTS, TIMES
from owasched.io.times.units import unit_named
from owasched.model.arrays import Floats, Ints

_LISTED_COLUMNS = 30


def assemble(table: Table, options: TableOptions, notes: list[str]) -> Instance:
    if sums := summary_columns(table, options, notes):
        table = replace(
            table,
            headers=["" if at in sums else text for at, text in enumerate(table.headers)],
            columns=[
                np.full(len(table.rows), np.nan) if at in sums else cells
                for at, cells in enumerate(table.columns)
            ],
        )
    layout = layout_of(table.headers, options.columns, notes)
    for field in options.fill:
        if not layout.columns(field):
            raise InputError(f"the fill option names {field}, but the table has no such column")
    table, numbers = job_rows(table, layout, options, notes)
    rows = _Rows(table, layout, options)
    fields: dict[str, Any] = {
        field: rows.parameter(field, numbers) for field in PARAMETERS if layout.columns(field)
    }
    total = fields["processing"].sum(axis=-1).max()
    for field in fields.keys() & MOMENTS:
        fields[field] = numbers.scale.undisguised(fields[field], field, total)
    for column in layout.columns("due"):
        numbers.scale.keep_deadlines(map(rows.jobs.__getitem__, rows.job), table.columns[column])
    if layout.columns("probability"):
        fields["probability"] = rows.probability(numbers, notes)
    arcs, keys = [], {}
    for role, step in (("predecessors", 1), ("successors", -1)):
        for column in layout.roles([role]):
            pairs, keys[role] = read_links(table, column, rows.jobs, rows.job, options, notes)
            arcs.append(pairs[:, ::step])
    if arcs:
        fields["precedence"] = arcs[0] if len(arcs) == 1 else np.unique(np.vstack(arcs), axis=0)
    instance = Instance(**fields, job_names=rows.jobs, scenario_names=rows.scenarios or None)
    numbers.scale.close()

    if ignored := _ignored_columns(table, {*layout.roles(), *keys.values()}):
        notes.insert(0, f"ignored {ignored}. To use a column, name it in the columns option")
    doubts.about_table(table, layout, instance, numbers.scale, options, notes)
    account.current().columns = _described(table, layout, keys)
    return instance


def job_rows(
    table: Table, layout: Layout, options: TableOptions, notes: list[str]
) -> tuple[Table, NumberReader]:
    """Return the table without its blank rows and totals, and a reader for its numbers."""

    for at in layout.roles(TIMES):
        if unit := _formats_unit(table, at, layout.units.get(at)):
            layout.units.setdefault(at, unit)

    def reader() -> NumberReader:
        return NumberReader(table, layout.roles(PER_SCENARIO), options, notes, layout.units)

    table = _without_blank_rows(table, layout.single["job"])
    numbers = reader()
    try:
        totals = summary_rows(table, layout, numbers, options, notes)  # finished jobs count in them
    except InputError:
        rest = without_finished(table, layout.single["job"], options.replanning)
        if len(rest.rows) == len(table.rows):
            raise
        return job_rows(rest, layout, options, notes)
    if totals:
        table = table.without(totals)
        numbers = reader()
    if not len(table.rows):
        raise InputError("the table has a header, but no jobs under it")
    if options.replanning.wanted:
        options.times.date_order = numbers.scale.date_order  # a finished row may be what shows it
        table = without_finished(table, layout.single["job"], options.replanning)
        numbers = reader()
    return table, numbers


def _formats_unit(table: Table, column: int, stated: str | None) -> str | None:
    """Return the unit of time that a workbook shows after the numbers of a column."""
    shown = table.shown_units(column)
    units = {unit: row for text, row in shown.items() if (unit := unit_named(text))}
    first = stated or next(iter(units), None)
    for unit, row in units.items():
        if unit != first:
            cause = f"its number format shows {unit}, but the column is in {first}. Give the "
            raise table.error(
                row, column, cause + "column one unit, or type each cell's, as in 2 h"
            )
    return first


def _described(table: Table, layout: Layout, keys: dict[str, int | None]) -> list[str]:
    """Say which columns each role was read from, unless that is its own name."""
    described = []
    for role in ROLES:
        if sources := layout.parts(role):
            shown = sources if len(sources) < 5 else sources[:2] + sources[-1:]
            texts = [" + ".join(map(table.column, parts)) for parts in shown]
            if len(shown) < len(sources):
                texts.insert(2, "...")
            how = f" as {len(sources):,} scenarios" if len(sources) > 1 else ""
            if (key := keys.get(role)) is not None:
                how = f" by {table.column(key)}"
            source = ", ".join(texts) + how
            described.append(role if source == repr(role) else f"{role} = {source}")
    return described


class _Rows:
    """Where each row belongs. In a wide table, a row holds its job in every scenario."""

    def __init__(self, table: Table, layout: Layout, options: TableOptions) -> None:
        self._table, self._layout, self._options = table, layout, options
        self.jobs, self.job = names_of(table, layout.single["job"])
        self._long = "scenario" in layout.single
        if self._long:
            self.scenarios, self._scenario = names_of(table, layout.single["scenario"])
        else:
            self.scenarios, self._scenario = layout.scenarios, np.zeros_like(self.job)
            if self.scenarios:
                self._refuse_probability_row()
        self._slots = len(self.jobs) * (len(self.scenarios) if self._long else 1)
        slot = self._scenario * len(self.jobs) + self.job
        self._order = np.argsort(slot, kind="stable")
        self._starts = np.flatnonzero(np.diff(slot[self._order], prepend=-1))
        self._filled = slot[self._order[self._starts]]
        if len(self._filled) < len(slot) and not options.repeats:
            raise self._repeated(slot)
        if len(self._filled) < self._slots and not options.fill:
            raise self._incomplete()
        limits.check(len(self.jobs) * len(self.scenarios), limits.VALUES, "jobs × scenarios")

    def _refuse_probability_row(self) -> None:
        for row in (0, len(self.job) - 1):
            if squash(self.jobs[self.job[row]]) in ("probability", "probabilities", "prob"):
                cause = f"a row cannot hold the probabilities. {self._probability_columns()}"
                raise self._table.error(row, self._layout.single["job"], cause)

    def _probability_columns(self) -> str:
        return f"Give each scenario a column, such as 'probability {self.scenarios[0]}'"

    def _incomplete(self) -> InputError:
        moved = np.flatnonzero(self._filled != np.arange(len(self._filled)))
        scenario, job = divmod(int(moved[0]) if len(moved) else len(self._filled), len(self.jobs))
        lost = self._slots - len(self._filled)
        fill = spelled(fill={role: "mean" for role in PARAMETERS if self._layout.columns(role)})
        header = self._table.headers[self._layout.single["scenario"]]
        vague = (guess := meaning(header)) is not None and guess.rank == VAGUE
        return InputError(
            f"{self._missing(scenario, job)}"
            + (f", and {lost:,} rows are missing in all" if lost > 1 else "")
            + f". {_near_twins(self.scenarios) or _near_twins(self.jobs)}"
            f"Add what is missing, or use the fill option, such as {fill}"
            + f". If {header!r} holds no scenarios, use {spelled(columns={'scenario': None})}"
            * vague
        )

    def _missing(self, scenario: int, job: int) -> str:
        return (
            f"job {self.jobs[job]!r} ({self._table.row(int((self.job == job).argmax()))}) has no "
            f"row in scenario {self.scenarios[scenario]!r}"
        )

    def _repeated(self, slot: Ints) -> InputError:
        again = int(np.delete(self._order, self._starts).min())
        first = int((slot == slot[again]).argmax())
        cause = f"job {self.jobs[self.job[again]]!r} appears twice"
        if self._long:
            cause += f" in scenario {self.scenarios[self._scenario[again]]!r}"
        cause += f", first in {self._table.row(first)}. Remove one, or use the repeats option"
        cause += f", such as {spelled(repeats='sum')}"
        ignored = _ignored_columns(self._table, {*self._layout.roles()})
        if ignored and not self.scenarios:
            cause += f". If scenarios are in the ignored {ignored}, or IDs for the jobs, "
            cause += "say so with the columns option"
        return self._table.error(again, self._layout.single["job"], cause)

    def parameter(self, field: str, numbers: NumberReader) -> Floats:
        """Return a K×n array, or a vector where a wide table has one column for all scenarios."""
        rule = self._options.fill.get(field)
        columns = self._layout.columns(field)
        if not (rule is None or isinstance(rule, float) or rule in FILLS):
            rule = numbers.filler(rule, columns[0], field)
        values = np.empty((len(columns), len(self.job)))
        for total, (first, *added) in zip(values, self._layout.parts(field), strict=True):
            total[:] = numbers.read(first, field, rule is not None)
            for at in added:  # an empty part takes the fill by itself, if that is a number
                part = numbers.read(at, field, rule is not None)
                if isinstance(rule, float):
                    total[np.isnan(total)], part = rule, np.where(np.isnan(part), rule, part)
                total += part
        array = np.full((len(columns), self._slots), np.nan)
        array[:, self._filled] = self._combined(field, values[:, self._order])
        array = array.reshape(-1, len(self.jobs))
        if (gaps := np.isnan(array)).any():
            array = np.where(gaps, self._filling(field, rule, array, gaps), array)
        return array if self._long or field in self._layout.spread else array[0]

    def _combined(self, field: str, values: Floats) -> Floats:
        """Merge the values of rows that repeat each other. Empty cells take no part."""
        rule, starts = self._options.repeats, self._starts
        if len(starts) == values.shape[1]:
            return values
        if rule == "sum" and field in MOMENTS:
            # Parts that make up one job are due when the first is, and ready when the last is.
            rule = "min" if field == "due" else "max"
        if rule in ("min", "max"):
            return (np.fmin if rule == "min" else np.fmax).reduceat(values, starts, axis=1)
        given = ~np.isnan(values)
        if rule in ("mean", "sum"):
            total = np.add.reduceat(np.where(given, values, 0), starts, axis=1)
            count = np.add.reduceat(given, starts, axis=1, dtype=np.int64)
            total[count == 0] = np.nan
            return total / count if rule == "mean" else total
        places = np.where(given, np.arange(values.shape[1]), np.nan)
        chosen = (np.fmin if rule == "first" else np.fmax).reduceat(places, starts, axis=1)
        return np.take_along_axis(values, np.where(np.isnan(chosen), starts, chosen).astype(int), 1)

    def _filling(self, field: str, rule: float | str | None, array: Floats, gaps: Any) -> Any:
        """Return what each job has in its gaps. With no rule, the one value it has elsewhere."""
        if isinstance(rule, float):
            return rule
        if (unknown := gaps.all(axis=0)).any():
            job = int(unknown.argmax())
            cause = f"job {self.jobs[job]!r} has no {field} in any scenario, so it has no {rule}"
            row = int((self.job == job).argmax())
            raise self._table.error(row, self._layout.columns(field)[0], cause)
        low, high = np.nanmin(array, axis=0), np.nanmax(array, axis=0)
        if rule is None and (unsure := gaps & (low != high)).any():
            scenario, job = divmod(int(unsure.argmax()), len(self.jobs))
            raise InputError(
                f"{self._missing(scenario, job)}, and its {field} varies from {low[job]:g} to "
                f"{high[job]:g} in the others. Use the fill option for {field} too"
            )
        if rule == "mean":
            return np.where(low == high, low, np.nanmean(array, axis=0))
        return low if rule == "min" else high

    def probability(self, numbers: NumberReader, notes: list[str]) -> Floats:
        """Each scenario's probability is in one of its rows, or the same in several."""
        table, layout = self._table, self._layout
        if layout.scenarios and "probability" in layout.single:
            raise InputError(
                f"column {table.column(layout.single['probability'])} has a probability for each "
                f"job. {self._probability_columns()}"
            )
        masses: list[float] = []
        for column in layout.columns("probability"):
            values = numbers.read(column, "probability", allow_empty=True)
            given = np.flatnonzero(~np.isnan(values))
            first = np.full(self._slots // len(self.jobs), len(values))
            np.minimum.at(first, self._scenario[given], given)
            if (first == len(values)).any():
                row = int((self._scenario == first.argmax()).argmax())
                raise table.error(
                    row, column, "the cell is empty, and so are the scenario's others"
                )
            differing = given[values[given] != values[first][self._scenario[given]]]
            if len(differing):
                row, other = differing[0], first[self._scenario[differing[0]]]
                cause = f"it is {values[row]}, but {values[other]} in {table.row(other)}"
                raise table.error(row, column, f"{cause}, and a scenario has one probability")
            masses += values[first].tolist()
        headers = [table.headers[at] for at in layout.columns("probability")]
        doubt = scaled_probabilities(np.array(masses), f"column {headers[0]!r}")
        if doubt and "probability" not in self._options.columns:
            named = {"probability": headers if layout.scenarios else headers[0]}
            notes.append(f"{doubt}. If that is meant, use {spelled(columns=named)}")
        return np.array(masses)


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


def _near_twins(names: list[str]) -> str:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(squash(name) or name, name)) != name:
            return f"Note that {twin!r} and {name!r} are different names. "
    return ""


def _ignored_columns(table: Table, used: set[int | None]) -> str:
    ignored = [
        table.column(at)
        for at, header in enumerate(table.headers)
        if at not in used and (header or not all(map(is_blank, table.columns[at])))
    ]
    if len(ignored) > _LISTED_COLUMNS:
        ignored[_LISTED_COLUMNS:] = [f"and {len(ignored) - _LISTED_COLUMNS:,} more"]
    return f"column{'s' * (len(ignored) > 1)} {', '.join(ignored)}" if ignored else ""


def _without_blank_rows(table: Table, job: int) -> Table:
    jobs = table.columns[job]
    if all(map(str.strip, jobs.texts if isinstance(jobs, Coded) else as_texts(jobs))):
        return table
    rows = [row for row, cell in enumerate(jobs) if is_blank(cell)]
    for cells in table.columns:
        rows = [row for row in rows if is_blank(cells[row])]
    return table.without(rows)
