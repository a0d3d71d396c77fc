"""From a table, long or wide, to an instance."""

from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import limits
from owasched.io.account import spelled
from owasched.io.options import FILLS, PARAMETERS, TableOptions
from owasched.io.tables.header import VAGUE, meaning, squash
from owasched.io.tables.job_rows import job_rows, names_of
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.plausibility import scaled_probabilities
from owasched.io.tables.predecessors import read_links
from owasched.io.tables.reading import JobRows, Reading
from owasched.io.tables.setup_columns import written_setups
from owasched.io.tables.table import Table
from owasched.io.times.scale import MOMENTS
from owasched.model.arrays import Floats, Ints


def read_jobs(table: Table, options: TableOptions, notes: list[str]) -> Reading:
    return assemble(job_rows(table, options, notes), notes)


def assemble(rows: JobRows, notes: list[str]) -> Reading:
    table, layout, numbers = rows.table, rows.layout, rows.numbers
    slots = _Slots(rows)
    fields: dict[str, Any] = {
        field: slots.parameter(field, numbers) for field in PARAMETERS if layout.columns(field)
    }
    total = fields["processing"].sum(axis=-1).max()
    for field in fields.keys() & MOMENTS:
        fields[field] = numbers.scale.undisguised(fields[field], field, total)
    for column in layout.columns("due"):
        numbers.scale.keep_deadlines(map(rows.jobs.__getitem__, rows.job), table.columns[column])
    if layout.columns("probability"):
        fields["probability"] = slots.probability(numbers, notes)
    arcs = []
    for role, step in (("predecessors", 1), ("successors", -1)):
        for column in layout.roles([role]):
            pairs, key = read_links(table, column, rows.jobs, rows.job, rows.options, notes)
            layout.keys |= {} if key is None else {role: key}
            arcs.append(pairs[:, ::step])
    if arcs:
        fields["precedence"] = arcs[0] if len(arcs) == 1 else np.unique(np.vstack(arcs), axis=0)
    if "family" in layout.single:
        fields["family"] = rows.labels(layout.single["family"])
    fields |= written_setups(rows)
    instance = Instance(**fields, job_names=rows.jobs, scenario_names=slots.scenarios or None)
    numbers.scale.close()
    return Reading(instance, numbers.scale, table.is_ours(), rows)


class _Slots:
    """Where each row belongs. In a wide table, a row holds its job in every scenario."""

    def __init__(self, rows: JobRows) -> None:
        table, layout, options = rows.table, rows.layout, rows.options
        self._rows, self._table, self._layout, self._options = rows, table, layout, options
        self.jobs, self.job = rows.jobs, rows.job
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
        if not self.scenarios and (unused := self._rows.unused_columns()):
            ignored = self._table.listed(unused)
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


def _near_twins(names: list[str]) -> str:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(squash(name) or name, name)) != name:
            return f"Note that {twin!r} and {name!r} are different names. "
    return ""
