"""The columns in which a written table keeps its setups.

A table of F families has only F rows of setups, so each is written once, beside the family's first
job. Everything goes by name, and so survives sorting.

``family``
    The family of each row's job. It is left out where each job is a family of its own.
``setup_to``
    The times from the row's family to each, as ``white=0|black=30``. Or else one cell has the time
    of any change, as ``30``, or the word ``none``.
``first_setup``
    The setup before a first job of the row's family. Or else one cell has, say, ``all=30``.
"""

from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.instance import Instance
from owasched.io import names
from owasched.io.tables.header import narrow
from owasched.io.tables.reading import JobRows
from owasched.io.tables.table import as_text, as_texts, distinct

_NONE, _ALL = "none", "all="


def setup_columns(instance: Instance) -> dict[str, list[Any]]:
    """Return these columns for the table with a row for each job in each scenario."""
    setup, first = instance.setup, instance.first_setup
    if instance.family is None and setup is None and first is None:
        return {}
    labels = instance.family or instance.job_names
    first_jobs: dict[str, int] = {}
    for job, label in enumerate(labels):
        first_jobs.setdefault(label, job)

    def column(cells: list[Any]) -> list[Any]:
        filled = [None] * instance.processing.size
        for job, cell in zip(first_jobs.values(), cells, strict=False):
            filled[job] = cell
        return filled

    columns = {}
    if instance.family is not None:
        columns["family"] = [names.escape(x, names.IN_CELL) for x in labels] * instance.n_scenarios
    if isinstance(setup, np.ndarray):
        targets = [names.escape(name, names.IN_LIST) for name in first_jobs]
        rows = (zip(targets, map(_spelled, times), strict=True) for times in setup.tolist())
        columns["setup_to"] = column(["|".join(map("=".join, row)) for row in rows])
    else:
        columns["setup_to"] = column([_NONE if setup is None else _spelled(setup)])
    if isinstance(first, np.ndarray):
        columns["first_setup"] = column(list(map(_spelled, first.tolist())))
    elif first is not None:
        columns["first_setup"] = column([_ALL + _spelled(first)])
    return columns


def _spelled(time: float) -> str:
    return repr(time).removesuffix(".0")


def written_setups(rows: JobRows) -> dict[str, Any]:
    """Return the arguments of `Instance` that these columns give, if the table has them."""
    layout = rows.layout
    if _place(rows, "setup_to") is None:
        return {}
    found: dict[str, Any] = {}
    if (column := _place(rows, "family")) is not None:
        layout.single.setdefault("family", column)
    if "family" in layout.single:
        found["family"] = rows.labels(layout.single["family"])
    families = list(dict.fromkeys(found.get("family", rows.jobs)))
    between = _Column(rows, "setup_to")
    if (lone := between.lone_cell()) and "=" not in lone[1]:
        found["setup"] = None if lone[1] == _NONE else between.time(*lone)
    else:
        found["setup"] = [between.times_from(family, families) for family in families]
    if _place(rows, "first_setup") is not None:
        first = _Column(rows, "first_setup")
        if (lone := first.lone_cell()) and lone[1].startswith(_ALL):
            found["first_setup"] = first.time(lone[0], lone[1].removeprefix(_ALL))
        else:
            found["first_setup"] = [first.time(*first.cell_of(family)) for family in families]
    return found


def written_row(rows: JobRows, source: str, families: list[str]) -> list[float] | None:
    """Return the times from a family to each of `families`, or None if the table has no such."""
    between = _Column(rows, "setup_to")
    return between.times_from(source, families) if source in between.cells else None


def _place(rows: JobRows, header: str) -> int | None:
    """Return the column with a header, which a spreadsheet's user may have spelled as words."""
    spellings = (header, header.replace("_", " "))
    found = (at for at, text in enumerate(rows.table.headers) if text.casefold() in spellings)
    return next(found, None)


class _Column:
    """One of the two columns of times. The rows of finished jobs count too."""

    def __init__(self, rows: JobRows, header: str) -> None:
        table, single = rows.with_finished, rows.layout.single
        self._table, self._column = table, _place(rows, header) or 0
        rows.layout.consulted.add(self._column)
        labels = table.columns[single.get("family", single["job"])]
        cells, codes = distinct(table.columns[self._column])
        texts = list(map(names.trim, as_texts(cells)))
        self.cells: dict[str, tuple[int, str]] = {}  # the row and the text for each family
        for row in np.flatnonzero(np.array(list(map(bool, texts)))[codes]).tolist():
            family, text = names.name_in(as_text(labels[row])), texts[codes[row]]
            other, other_text = self.cells.setdefault(family, (row, text))
            if other_text != text:
                cause = f"it differs from that of {family!r:.60} in {table.row(other)}"
                raise table.error(row, self._column, cause)

    def lone_cell(self) -> tuple[int, str] | None:
        """Return the cell, if all that hold something hold the same."""
        alike = len({text for _, text in self.cells.values()}) == 1
        return next(iter(self.cells.values())) if alike else None

    def cell_of(self, family: str) -> tuple[int, str]:
        if family not in self.cells:
            raise InputError(
                f"column {self._table.column(self._column)} is empty in every row of "
                f"{family!r:.60}. A written table has each family's setups beside its first job, "
                "in the first scenario"
            )
        return self.cells[family]

    def time(self, row: int, text: str) -> float:
        try:
            return float(narrow(text).replace(",", "."))  # as some spreadsheets save it again
        except ValueError:
            raise self._table.error(row, self._column, f"{text!r:.60} is not a number") from None

    def times_from(self, source: str, targets: list[str]) -> list[float]:
        row, text = self.cell_of(source)
        labels, _, numbers = zip(*(part.rpartition("=") for part in text.split("|")), strict=True)
        own = {source: "0"} | dict(zip(names.names_in(list(labels)), numbers, strict=True))
        if lost := [target for target in targets if target not in own]:
            cause = f"there is no setup from {source!r:.60} to {lost[0]!r:.60}"
            raise self._table.error(row, self._column, cause)
        return [self.time(row, own[target]) for target in targets]
