"""Giving the jobs their setups: which column holds the families, and what each change takes."""

import copy
import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.formats.opening import errors_in
from owasched.io.names import name_in, names_in
from owasched.io.options import TableOptions, listing
from owasched.io.setups.chart import NO_TIME, Chart
from owasched.io.setups.sources import Source, source_of
from owasched.io.tables.header import is_family, loosely, words_in
from owasched.io.tables.numerals import NumberReader, shown_unit
from owasched.io.tables.reading import JobRows, Reading
from owasched.io.tables.restating import amount
from owasched.io.tables.setup_columns import written_row
from owasched.io.tables.table import Table, as_text, as_texts, distinct
from owasched.model.arrays import Floats

_START = re.compile(r"[(\[<]?(?:start|initial|idle|empty|none|begin|first|-1|[-–—])?[)\]>]?")
_KINDS = {"group", "type", "class", "category", "colour", "color", "product", "material", "tool"}
_LONG_UNITS = ("hours", "days", "weeks")  # in which a bare setup is often meant as minutes


def add_setups(
    reading: Reading,
    options: TableOptions,
    workbook: Path | None,
    encoding: str | None,
    notes: list[str],
) -> None:
    """Give the instance the setups of the two options. `workbook` is its file, if it has sheets."""
    set_for = None if options.set_for is None else name_in(as_text(options.set_for))
    if options.setups is None:
        assert set_for is not None
        reading.instance = reading.instance.replace(first_setup=_first_of_own(reading, set_for))
        reading.setups_from = f"in the file, with the machine set for {set_for:.60}"
        return
    source = source_of(options.setups, workbook, encoding, notes)
    instance, chart = reading.instance, source.chart
    family: Sequence[str] | None = instance.family
    if (rows := reading.rows) and (column := _family_column(rows, chart, options)) is not None:
        family, rows.layout.single["family"] = rows.labels(column), column
    if family and chart:
        with errors_in(source.name):
            family = _one_spelling(family, chart)
    labels = family or instance.job_names
    families = list(dict.fromkeys(labels))
    times = _Times(reading, source, options, notes)
    plain = instance.replace(setup=None, first_setup=None)
    setup: Any
    with errors_in(source.name):
        if isinstance(source.cell, np.ndarray):
            reading.instance = plain.replace(family=family, setup=source.cell)
            setup, first = source.cell, None if set_for is None else _first_of_own(reading, set_for)
            reading.setups_from, begins = "a matrix in the order of the families", set_for
        elif chart is None:
            setup = float(times.read([source.cell], lambda at: "")[0])
            first = None if set_for is None else _first_of_any(setup, families, set_for)
            reading.setups_from, begins = "one time for any change", set_for
            notes += _spelled_twice(families) if family else []
            notes += _nearly_named(set_for, families) if set_for else []
        else:
            setup, first, begins = _from_chart(chart, times, labels, family is None, set_for)
            reading.setups_from = chart.way
            notes += [f"{source.name}: {chart.doubt}"] * bool(chart.doubt)
    if set_for is not None:
        reading.setups_from += f", with the machine set for {begins:.60}"
    elif begins is not None:
        reading.setups_from += f", with the first setups from the row {begins!r:.60}"
    if instance.setup is not None or instance.first_setup is not None:
        account.current().remarks.append("the setups option replaces the setups in the file")
    reading.instance = plain.replace(family=family, setup=setup, first_setup=first)
    reading.setups_unit = chart.unit if chart else None
    times.doubt_unit(np.asarray(setup))


def _family_column(rows: JobRows, chart: Chart | None, options: TableOptions) -> int | None:
    """Return the column that is named or headed as the families, or else holds those of `chart`."""
    table = rows.table
    if "family" in rows.layout.single or "family" in options.columns:
        return rows.layout.single.get("family")
    known = set(map(loosely, [*chart.sources, *chart.targets])) if chart else set()

    def share(names: Sequence[str]) -> float:
        filled = set(map(loosely, names)) - {""}
        return len(filled & known) / max(len(filled), 1)

    unused = sorted({*rows.unused_columns(), *rows.layout.consulted})  # such as a history's key
    shares = {at: share(names_in(as_texts(distinct(table.columns[at])[0]))) for at in unused}
    columns = [at for at in unused if is_family(table.headers[at])]
    if not columns:
        numbered = all(map(str.isdigit, known))  # any column of small numbers would match
        columns = [
            at
            for at in unused
            if shares[at] >= 0.5
            and shares[at] > share(rows.jobs)
            and not (numbered and _KINDS.isdisjoint(words_in(table.headers[at])))
        ]
    best = [at for at in columns if shares[at] == max(shares[other] for other in columns)]
    if len(best) > 1:
        raise InputError(
            f"columns {listing(table.headers[at] for at in best)} may each hold the families. "
            f"Choose one, such as with {spelled(columns={'family': table.headers[best[0]]})}"
        )
    return best[0] if best else None


@dataclass(frozen=True)
class _Cells(Table):
    """The cells of setups as one column, whose errors name the change."""

    place: Callable[[int], str] = str

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(self.place(row) + cause.replace("but processing", "but a setup"))


class _Times:
    """Reads the cells of setups as any time is read, into the unit of the jobs."""

    def __init__(
        self, reading: Reading, source: Source, options: TableOptions, notes: list[str]
    ) -> None:
        self._reading, self._source, self._notes = reading, source, notes
        self._options = copy.copy(options)
        self._options.times = copy.copy(options.times)
        vars(self._options.times).update(unit=reading.scale.unit, start=None)
        self._stated: str | None = None  # the unit, if the setups have their own

    def read(self, cells: list[Any], place: Callable[[int], str]) -> Floats:
        source = self._source
        table = _Cells(
            ["setup"],
            [cells],
            np.arange(len(cells)),
            lambda at: place(at).rstrip(": "),
            source.points_may_group,
            place=place,
        )
        unit = shown_unit(table, 0, source.chart.unit if source.chart else None)
        units = {0: unit} if unit else {}
        numbers = NumberReader(table, {0: "processing"}, self._options, self._notes, units)
        times = numbers.read(0, "processing", allow_empty=True)
        numbers.scale.close()
        self._stated = numbers.scale.unit if unit or numbers.scale.explicit else None
        return times

    def doubt_unit(self, setups: np.ndarray) -> None:
        """Warn where only one of the setups and the jobs states a unit, and that may matter."""
        unit, instance = self._reading.scale.unit, self._reading.instance
        if self._stated and unit is None:
            self._notes.append(
                f"the setups are in {self._stated}. The jobs' times state no unit, and were taken "
                f"to be in {self._stated} too. State theirs, such as with {spelled(unit='hours')}"
            )
        elif not self._stated and unit in _LONG_UNITS and setups.any():
            usual, longest = np.median(setups[setups > 0]), instance.processing.max()
            if usual > 2 * longest:
                where = "beside the number" if setups.ndim == 0 else "in their corner or header"
                self._notes.append(
                    f"the setups state no unit, and were taken to be in {unit}. So a change takes "
                    f"about {amount(usual, unit)}, and the longest job only "
                    f"{amount(longest, unit)}. Write their unit {where}, such as 'min'"
                )


def _place_in(labels: list[str], what: str) -> Callable[[str], int | None]:
    """Return a lookup of labels, in which letter case matters only where it tells two apart."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for at, label in enumerate(labels):
        exact.setdefault(label, []).append(at)
        loose.setdefault(loosely(label), []).append(at)

    def place(name: str) -> int | None:
        found = exact.get(name) or loose.get(loosely(name), [])
        if len(found) > 1:
            raise InputError(f"{name!r:.60} has {len(found)} {what}s")
        return found[0] if found else None

    return place


def _one_spelling(labels: Sequence[str], chart: Chart) -> list[str]:
    """Give the families that lead to one row of the chart the first of their spellings."""
    row_of, first = _place_in(chart.sources, "row"), dict[int, str]()
    spelling = {
        name: name if (row := row_of(name)) is None else first.setdefault(row, name)
        for name in dict.fromkeys(labels)
    }
    return [spelling[name] for name in labels]


def _from_chart(
    chart: Chart, times: _Times, labels: Sequence[str], by_job: bool, set_for: str | None
) -> tuple[Floats, Floats | None, str | None]:
    """Return the table for the jobs' families, the first setups, and the label of their row."""
    families = list(dict.fromkeys(labels))
    row_of, column_of = _place_in(chart.sources, "row"), _place_in(chart.targets, "column")
    rows, columns = list(map(row_of, families)), list(map(column_of, families))
    for family, row, column in zip(families, rows, columns, strict=True):
        # One family alone needs no change, so a list of pairs may have it at only one end.
        if (row is None or column is None) and (len(families) > 1 or row is column):
            lacks, known = ("row", chart.sources) if row is None else ("column", chart.targets)
            if not chart.way.startswith("a matrix"):
                lacks = "row from it" if row is None else "row to it"
            advice = (
                f". To go by families, name their column: {spelled(columns={'family': 'Type'})}"
            )
            raise InputError(
                f"{'job' if by_job else 'family'} {family!r:.60} has no {lacks}. There are "
                f"{listing(known)}{advice * by_job}"
            )
    start = _start_row(chart, families, set_for, row_of)
    begins = None if start is None else chart.sources[start]
    sources = families + ([] if begins is None else [begins])
    # One more row and column, which are empty, serve for what the chart lacks.
    down = [-1 if at is None else at for at in rows] + ([] if start is None else [start])
    grid = np.ix_(down, [-1 if at is None else at for at in columns])
    cells = np.pad(chart.cells, (0, 1), constant_values=None)[grid]  # type: ignore[call-overload]
    places = np.pad(chart.rows, (0, 1))[grid]

    def place(at: int) -> str:
        a, b = divmod(at, len(families))
        row = f"row {places[a, b]}, " * bool(places[a, b])
        return f"{row}from {sources[a]!r:.60} to {families[b]!r:.60}: "

    flat = [
        None if isinstance(cell, str) and cell.strip().casefold() in NO_TIME else cell
        for cell in cells.flat
    ]
    table = times.read(flat, place).reshape(cells.shape)
    same_family = np.equal.outer(down, down[: len(families)])
    table = np.where(np.isnan(table) & same_family, 0, table)
    for at in np.flatnonzero(np.isnan(table))[:1]:
        more = int(np.isnan(table).sum()) - 1
        raise InputError(
            f"{place(at)}the time is missing{f', and so are {more:,} more' * bool(more)}. Each "
            "change needs one, in both directions. Write 0 where it takes none"
        )
    return table[: len(families)], None if begins is None else table[-1], begins


def _start_row(
    chart: Chart, families: list[str], set_for: str | None, row_of: Callable[[str], int | None]
) -> int | None:
    """Return the row of the setups before the first job: that of `set_for`, or one called Start."""
    if set_for is not None:
        if (row := row_of(set_for)) is None:
            raise InputError(
                f"the set_for option names {set_for!r:.60}, which has no row. There are "
                f"{listing(chart.sources)}"
            )
        return row
    taken = set(map(loosely, families))
    starts = (at for at, name in enumerate(map(loosely, chart.sources)) if name not in taken)
    return next((at for at in starts if _START.fullmatch(loosely(chart.sources[at]))), None)


def _first_of_any(change: float, families: list[str], set_for: str) -> Floats:
    first = np.full(len(families), change)
    if (own := _place_in(families, "spelling")(set_for)) is not None:
        first[own] = 0
    return first


def _first_of_own(reading: Reading, set_for: str) -> Any:
    """Return the setups from one family, among those that came with the instance."""
    instance = reading.instance
    families = list(dict.fromkeys(instance.family or instance.job_names))
    if instance.setup is None:
        raise InputError(f"the set_for option needs setups, such as {spelled(setups='setups.csv')}")
    if not isinstance(instance.setup, np.ndarray):
        return _first_of_any(instance.setup, families, set_for)
    if (row := _place_in(families, "spelling")(set_for)) is not None:
        return instance.setup[row]
    if reading.rows and (times := written_row(reading.rows, set_for, families)):
        return times  # all its jobs are done
    raise InputError(
        f"the set_for option names {set_for!r:.60}, which is none of {listing(families)}"
    )


def _nearly_named(set_for: str, families: list[str]) -> list[str]:
    """Doubt a name that is nearly a family's. Names that differ in a number are meant to differ."""
    name, spellings = loosely(set_for), {loosely(family): family for family in families}
    alike = [x for x in spellings if re.sub(r"\D", "", x) == re.sub(r"\D", "", name)]
    return [
        f"no job is of the family {set_for!r:.60}, so any first job has a setup. Is the machine "
        f"set for {spellings[near]!r:.60}?"
        for near in difflib.get_close_matches(name, alike, 1, cutoff=0.8)
        if near != name
    ]


def _spelled_twice(families: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    return [
        f"{twin!r:.60} and {name!r:.60} were read as two families. If they are one, rename one"
        for name in families
        if (twin := seen.setdefault(loosely(name), name)) != name
    ][:1]
