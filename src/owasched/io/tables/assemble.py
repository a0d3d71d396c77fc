"""From a table, long or wide, to an instance."""

import re
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.names import names_in
from owasched.io.options import PARAMETERS, ROLES, TableOptions
from owasched.io.tables.header import Layout, layout_of, squash
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.predecessors import read_arcs
from owasched.io.tables.table import Coded, Table, as_text, as_texts, distinct, is_blank
from owasched.model.arrays import Floats, Ints

_TOTAL = re.compile(r"(?:grand|sub)?totals?|sum")
_LISTED_COLUMNS = 30


def assemble(table: Table, options: TableOptions, notes: list[str]) -> Instance:
    layout = layout_of(table.headers, options.columns, notes)
    ignored = _ignored_columns(table, layout)
    if ignored:
        notes.append(f"ignored {ignored}. To use a column, name it in the columns option")
    for field in options.fill:
        if not layout.columns(field):
            raise InputError(f"the fill option names {field}, but the table has no such column")
    table = _without_blank_rows(table, layout.single["job"])
    table = _without_total(table, layout, options, notes)
    if not len(table.rows):
        raise InputError("the table has a header, but no jobs under it")

    rows = _Rows(table, layout, options, ignored)
    numbers = NumberReader(table, layout.number_columns(), options.decimal)
    fields: dict[str, Any] = {
        field: rows.parameter(field, numbers) for field in PARAMETERS if layout.columns(field)
    }
    if layout.columns("probability"):
        fields["probability"] = rows.probability(numbers)
    if "predecessors" in layout.single:
        column = layout.single["predecessors"]
        fields["precedence"] = read_arcs(table, column, rows.jobs, rows.job, notes)
    return Instance(**fields, job_names=rows.jobs, scenario_names=rows.scenarios or None)


class _Rows:
    """Where each row belongs. In a wide table, a row holds its job in every scenario."""

    def __init__(self, table: Table, layout: Layout, options: TableOptions, ignored: str) -> None:
        self._table, self._layout, self._options = table, layout, options
        self.jobs, self.job = _names(table, layout.single["job"])
        self._long = "scenario" in layout.single
        if self._long:
            self.scenarios, self._scenario = _names(table, layout.single["scenario"])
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
            raise self._repeated(slot, ignored)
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
        return InputError(
            f"{self._missing(scenario, job)}"
            + (f", and {lost:,} rows are missing in all" if lost > 1 else "")
            + f". {_near_twins(self.scenarios) or _near_twins(self.jobs)}"
            "Add what is missing, or use the fill option"
        )

    def _missing(self, scenario: int, job: int) -> str:
        return (
            f"job {self.jobs[job]!r} ({self._table.row(int((self.job == job).argmax()))}) has no "
            f"row in scenario {self.scenarios[scenario]!r}"
        )

    def _repeated(self, slot: Ints, ignored: str) -> InputError:
        again = int(np.delete(self._order, self._starts).min())
        first = int((slot == slot[again]).argmax())
        cause = f"job {self.jobs[self.job[again]]!r} appears twice"
        if self._long:
            cause += f" in scenario {self.scenarios[self._scenario[again]]!r}"
        cause += f", first in {self._table.row(first)}. Remove one, or use the repeats option"
        if ignored and not self.scenarios:
            cause += f". If scenarios are in the ignored {ignored}, say so with the columns option"
        return self._table.error(again, self._layout.single["job"], cause)

    def parameter(self, field: str, numbers: NumberReader) -> Floats:
        """Return a K×n array, or a vector where a wide table has one column for all scenarios."""
        rule = self._options.fill.get(field)
        columns = self._layout.columns(field)
        values = np.array([numbers.read(at, field, rule is not None) for at in columns])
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
        if rule == "sum" and field == "due":
            rule = "min"  # parts that make up one job are due when the first is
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

    def probability(self, numbers: NumberReader) -> Floats:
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
        return np.array(masses)


def _names(table: Table, column: int) -> tuple[list[str], Ints]:
    """Return the names in a column, in order of first appearance, and each row's index."""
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


def _ignored_columns(table: Table, layout: Layout) -> str:
    used = {at for role in ROLES for at in layout.columns(role)}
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


def _without_total(table: Table, layout: Layout, options: TableOptions, notes: list[str]) -> Table:
    """Drop a last row that sums the others. A job that is merely called Total stays."""
    last = len(table.rows) - 1
    keys = [layout.single[role] for role in ("scenario", "job") if role in layout.single]
    if last < 1:
        return table
    labels = [as_text(table.columns[at][last]) for at in keys]
    if not any(_TOTAL.fullmatch(squash(label)) for label in labels) or (
        len(keys) == 2 and all(labels)
    ):
        return table
    if len(keys) == 1:
        column = layout.columns("processing")[0]
        numbers = NumberReader(table, layout.number_columns(), options.decimal)
        times = numbers.read(column, "processing", allow_empty=True)
        if not np.isclose(times[last], np.nansum(times[:last]), rtol=1e-3, atol=0):
            return table
    notes.append(f"ignored {table.row(last)}, which holds totals")
    return table.without([last])
