"""Columns that only sum up the others. A header raises the question, and the numbers decide."""

from contextlib import suppress
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.options import PARAMETERS, TableOptions, listing
from owasched.io.tables.header import meaning
from owasched.io.tables.labels import kinds_of, statistic_in
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.table import Table
from owasched.model.arrays import Floats

ROUNDING = 1e-3  # relative: a total of rounded numbers is a little off


def summary_columns(table: Table, options: TableOptions, notes: list[str]) -> set[int]:
    """Return the columns, such as "Duration total", that are a statistic of their fellows."""
    guesses = {at: guess for at, text in enumerate(table.headers) if (guess := meaning(text))}
    guesses = {at: g for at, g in guesses.items() if g.label and g.role in PARAMETERS}
    guesses = {at: g for at, g in guesses.items() if g.role not in options.columns}
    kinds = {at: kind for at, guess in guesses.items() if (kind := statistic_in(guess.label)[0])}
    labels = set()
    for at, kind in kinds.items() if options.totals != "keep" else ():
        role = guesses[at].role
        fellows = [i for i, guess in guesses.items() if guess.role == role and i not in kinds]
        if len(fellows) < 2 or kind == "count":
            continue
        named = "scenario" in kinds_of([guesses[i].label for i in fellows])
        if kind != "sum" and named and min(fellows) < at < max(fellows):
            continue  # good, average and bad
        with suppress(InputError):  # it comes again when the columns are read in earnest
            numbers = NumberReader(table, dict.fromkeys([at, *fellows], role), options, [])
            values = np.array([numbers.read(i, role, allow_empty=True) for i in (at, *fellows)])
            own, *others = values[:, np.isfinite(values).all(axis=0)]
            statistic = getattr(np, "median" if kind == "other" else kind)(others, axis=0)
            if len(own) and agree(own, statistic, kind).all():
                labels.add(guesses[at].label.casefold())
    found = {at for at in kinds if guesses[at].label.casefold() in labels}
    if found and options.totals is None:
        notes.append(
            f"ignored column {listing(table.headers[at] for at in sorted(found))}, which only sums "
            f"up the others. If it is a scenario, use {spelled(totals='keep')}"
        )
    return found


def agree(stated: Floats, computed: Any, kind: str) -> np.ndarray:
    """Allow for the rounding of what a table shows: to the unit in a mean, less in a sum."""
    tenths = np.isclose(10 * stated, np.rint(10 * stated))
    if kind in ("mean", "other"):
        slack = np.where(stated % 1 == 0, 0.5, np.where(tenths, 0.05, 0.005))
    else:
        slack = np.where((stated % 1 == 0) & (computed % 1 == 0), 0, np.where(tenths, 0.11, 0.021))
    return np.abs(stated - computed) <= np.maximum(
        ROUNDING * np.abs(stated),
        np.minimum(slack, np.abs(stated) / (2 if kind == "mean" else 30)),
    )
