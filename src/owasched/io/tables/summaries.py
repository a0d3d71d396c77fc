"""Rows and columns that only sum up the others. A label raises the question; the numbers decide."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.options import PARAMETERS, TableOptions, listing
from owasched.io.tables.header import meaning
from owasched.io.tables.labels import STATISTICS, statistic_in
from owasched.io.tables.layout import Layout
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.table import Table, as_texts, distinct, is_blank
from owasched.model.arrays import Floats, Ints

Mask = np.ndarray

_ANY_STATISTIC = re.compile("|".join(STATISTICS))
_ROUNDING = 1e-3  # relative: a total of rounded numbers is a little off
_STALE = 0.2  # relative: a row called Total that is this near may be a total that is out of date
# An unlabelled row that is the sum of the others is dropped, warned of or mentioned in the
# report, where the chance of that among real jobs is below these.
_DROP, _WARN, _MENTION = 1 / 200, 1 / 50, 1 / 5
_SIGN = 1 / 20  # what each further sign of a total does to that chance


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
        with suppress(InputError):  # it comes again when the columns are read in earnest
            numbers = NumberReader(table, dict.fromkeys([at, *fellows], role), options, [])
            values = np.array([numbers.read(i, role, allow_empty=True) for i in (at, *fellows)])
            own, *others = values[:, np.isfinite(values).all(axis=0)]
            statistic = getattr(np, "median" if kind == "other" else kind)(others, axis=0)
            if len(own) and _agree(own, statistic, kind).all():
                labels.add(guesses[at].label.casefold())
    found = {at for at in kinds if guesses[at].label.casefold() in labels}
    if found and options.totals is None:
        notes.append(
            f"ignored column {listing(table.headers[at] for at in sorted(found))}, which only sums "
            f"up the others. If it is a scenario, use {spelled(totals='keep')}"
        )
    return found


def summary_rows(
    table: Table, layout: Layout, numbers: NumberReader, options: TableOptions, notes: list[str]
) -> list[int]:
    """Return the rows that hold totals, subtotals, means and the like."""
    if options.totals == "keep" or len(table.rows) < 2:
        return []
    rows = _Rows(table, layout, numbers)
    guessing = options.totals == "drop" or not table.is_ours()
    found, doubted = rows.labelled()
    if not guessing:  # a job that we wrote is a job, whatever it is called
        mentioned, found, doubted = found & ~rows.nameless, found & rows.nameless, doubted & False
    else:
        whole, chance = rows.unlabelled(found | doubted)
        found, doubted = found | whole & (chance < _DROP), doubted | whole & (chance < _WARN)
        mentioned = whole & (chance < _MENTION)
    if options.totals == "drop":
        return np.flatnonzero(found | doubted | mentioned).tolist()
    doubted &= ~found
    if found.any():
        keep = f". If that is a job, use {spelled(totals='keep')}"
        notes.append(
            f"ignored {rows.named(found)}, which holds totals{rows.called(found)}"
            + keep * bool((found & ~rows.nameless).any())
        )
    if (unsure := doubted | mentioned & ~found).any():
        (notes if doubted.any() else account.current().remarks).append(
            f"{rows.named(unsure)}{rows.called(unsure)} was read as a job, but may be the total "
            f"of the others. Say which with {spelled(totals='drop')} or {spelled(totals='keep')}"
        )
    return np.flatnonzero(found).tolist()


def _agree(stated: Floats, computed: Any, kind: str) -> Mask:
    """Allow for the rounding of what a table shows: to the unit in a mean, less in a sum."""
    tenths = np.isclose(10 * stated, np.rint(10 * stated))
    if kind in ("mean", "other"):
        slack = np.where(stated % 1 == 0, 0.5, np.where(tenths, 0.05, 0.005))
    else:
        slack = np.where((stated % 1 == 0) & (computed % 1 == 0), 0, np.where(tenths, 0.11, 0.021))
    return np.abs(stated - computed) <= np.maximum(
        _ROUNDING * np.abs(stated),
        np.minimum(slack, np.abs(stated) / (2 if kind == "mean" else 30)),
    )


class _Rows:
    def __init__(self, table: Table, layout: Layout, numbers: NumberReader) -> None:
        self._table, self._layout, self._numbers = table, layout, numbers
        cells, self._job = distinct(table.columns[layout.single["job"]])
        self._jobs = as_texts(cells)
        self._scenarios, self._scenario = ["all rows"], np.zeros_like(self._job)
        if "scenario" in layout.single:
            cells, self._scenario = distinct(table.columns[layout.single["scenario"]])
            self._scenarios = as_texts(cells)
        self._no_job = _blanks(self._jobs)[self._job]
        self.nameless = self._no_job | _blanks(self._scenarios)[self._scenario]

    def named(self, rows: Mask) -> str:
        first, *rest = np.flatnonzero(rows)
        return self._table.row(first) + f" and {len(rest):,} more" * bool(rest)

    def called(self, rows: Mask) -> str:
        names = [self._jobs[job] for job in np.unique(self._job[rows & ~self._no_job])]
        return f" ({listing(names, 4)})" if names else ""

    def labelled(self) -> tuple[Mask, Mask]:
        """Return the rows whose label the numbers confirm, and those that they nearly confirm."""
        kind, bare = (labels[self._job] for labels in _statistics(self._jobs))
        summed = np.zeros_like(bare)
        if "scenario" in self._layout.single:
            summed = (_statistics(self._scenarios)[0] == "sum")[self._scenario]
        found = self.nameless & (summed | (kind != "") & bare)
        kind[self._no_job], bare[self._no_job] = "sum", True
        if not (summed.any() or (kind != "").any()):
            return found, found & False
        if summed.any():  # a scenario that is the sum of the others
            plain = ~summed & ~self.nameless
            sums = self._confirmed("sum", self._job, self._job, plain, least=2)
            found |= summed & _in_all(sums | self.nameless, self._scenario)
        # "Total knee replacement" is first tested as a total, and failing that is among the jobs.
        for asked, least in (((kind != "") & ~bare, 2), (bare, 1)):
            plain = ~found & ~bare & ~asked
            run = np.cumsum(~plain)
            nothing = np.zeros_like(run)
            confirmed = found.copy()
            for name in set(kind[asked].tolist()):
                for groups in ((self._scenario,) * 2, (run, run - 1), (run, run), (nothing,) * 2):
                    confirmed |= (kind == name) & self._confirmed(name, *groups, plain, least)
            found |= asked & np.where(self.nameless, confirmed, _in_all(confirmed, self._job))
        times = self._times()
        sums = _by_group("sum", times, self._scenario, ~found & ~bare)[:, self._scenario]
        near = (np.abs(times - sums) <= _STALE * sums).all(axis=0)
        return found, near & bare & (kind == "sum") & ~found & ~self.nameless

    def unlabelled(self, left_out: Mask) -> tuple[Mask, float]:
        """Return the rows of a job that is the sum of all others, and the chance of that."""
        times, plain = self._times(), ~left_out
        job = self._job[int(np.where(plain, times[0], -1).argmax())]
        own = plain & (self._job == job)
        rest = plain & ~own
        m = len(self._jobs) - 1
        sums = _by_group("sum", times, self._scenario, rest)[:, self._scenario[own]]
        first = times[0, rest & (self._scenario == self._scenario[own.argmax()])]
        if np.count_nonzero(first) < 2 or not np.allclose(times[:, own], sums, _ROUNDING, 0):
            return own & False, 1.0
        # Of m + 1 numbers drawn from 1 to M, the last is the sum of the others once in m! M.
        hundredths = np.rint(np.minimum(100 * first, 1e15)).astype(np.int64)
        steps = max(hundredths.sum(dtype=float) / max(np.gcd.reduce(hundredths), 1), 1)
        chance = 1 / (math.factorial(min(np.count_nonzero(first), 20)) * steps)
        share = times[:, rest & (self._job == self._job[rest.argmax()])].ravel()
        if share.size == sums.size and not np.allclose(share * sums.flat[0], share[0] * sums.flat):
            chance **= 2  # it holds in scenarios that are not mere multiples of each other
        if 0 < job < m:
            chance *= m
        return own, chance * self._other_signs(job, own, rest)

    def _other_signs(self, job: int, own: Mask, rest: Mask) -> float:
        """Return the factor on the chance from the job's name and from its other cells."""
        shapes = [re.sub(r"\d+|\A\w\Z", "0", name.strip()) for name in self._jobs]
        shape, others = shapes.pop(job), set(shapes)
        factor = math.inf if shape in others else _SIGN if len(others) == 1 else 1.0
        row = int(own.argmax())
        rest = rest & (self._scenario == self._scenario[row])
        for role in ("due", "weight", "release", "predecessors"):
            for at in self._layout.columns(role)[:1]:
                blank = is_blank(self._table.columns[at][row])
                if role == "predecessors":
                    factor *= 1.0 if blank else math.inf
                elif blank:
                    factor *= _SIGN
                else:
                    values = self._numbers.read(at, role, allow_empty=True)
                    if np.isclose(values[row], np.nansum(values[rest])):
                        factor *= _SIGN
                    elif values[row] not in (0, np.inf, np.fmax.reduce(values[rest])):
                        factor *= math.inf  # it has a value of its own
        return factor

    def _times(self) -> Floats:
        """A row for each column of processing times, with 0 for an empty cell."""
        columns = self._layout.roles(["processing"])
        return np.nan_to_num([self._numbers.read(at, "processing", True) for at in columns])

    def _confirmed(self, kind: str, group: Ints, summed: Ints, plain: Mask, least: int) -> Mask:
        """Tell the rows that hold the statistic of the `plain` ones whose `group` is `summed`."""
        times = self._times()
        count = _by_group("count", times[:1], group, plain)[0, summed]
        computed = _by_group("max" if kind == "other" else kind, times, group, plain)[:, summed]
        fits = times <= computed if kind == "other" else _agree(times, computed, kind)
        return fits.all(axis=0) & times.any(axis=0) & (count >= max(least, 1 + (kind != "sum")))


def _by_group(kind: str, values: Floats, group: Ints, plain: Mask) -> Floats:
    """Return a statistic of the `plain` entries in each group, for each row of `values`."""
    if kind == "mean":
        sums, counts = (_by_group(name, values, group, plain) for name in ("sum", "count"))
        return sums / np.maximum(counts, 1)
    found = np.full((len(values), group.max() + 2), values.max() if kind == "min" else 0.0)
    combine = {"max": np.maximum, "min": np.minimum}.get(kind, np.add)
    for into, row in zip(found, values, strict=True):
        combine.at(into, group[plain], 1.0 if kind == "count" else row[plain])
    return found


def _in_all(holds: Mask, group: Ints) -> Mask:
    """Tell for each row whether `holds` is true in all the rows of its group."""
    return (np.bincount(group, ~holds) == 0)[group]


def _blanks(names: list[str]) -> Mask:
    return np.array([not name.strip() for name in names])


def _statistics(names: list[str]) -> tuple[np.ndarray, Mask]:
    """Apply `statistic_in` to many names, with "" for none."""
    kinds, bare = np.zeros(len(names), "U5"), np.zeros(len(names), bool)
    if _ANY_STATISTIC.search(
        "\n".join(set(re.sub(r"\d+", "", "\n".join(names).casefold()).split()))
    ):
        for at, (kind, alone) in enumerate(map(statistic_in, names)):
            kinds[at], bare[at] = kind or "", alone
    return kinds, bare
