"""Rows that only sum up the others. A label raises the question, and the numbers decide."""

import math
import re
from collections.abc import Iterator

import numpy as np

from owasched.io import account
from owasched.io.account import spelled
from owasched.io.options import TableOptions, listing
from owasched.io.tables import chance
from owasched.io.tables.labels import STATISTICS, kinds_of, may_be_work, statistic_in
from owasched.io.tables.layout import Layout
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.summary_columns import ROUNDING, agree
from owasched.io.tables.table import Table, as_texts, distinct, is_blank
from owasched.model.arrays import Floats, Ints

Mask = np.ndarray

_ANY_STATISTIC = re.compile("|".join([*STATISTICS, "number"]))
_STALE = 0.2  # relative: a row called Total that is this near may be a total that is out of date
_PAST_ALL = 5


def summary_rows(
    table: Table, layout: Layout, numbers: NumberReader, options: TableOptions, notes: list[str]
) -> list[int]:
    """Return the rows that hold totals, subtotals, means and the like."""
    if options.totals == "keep" or len(table.rows) < 2:
        return []
    rows = _Rows(table, layout, numbers)
    guessing = options.totals == "drop" or not table.is_ours()
    guessing = guessing or any(  # we leave no weight empty
        np.isnan(numbers.read(at, "weight", allow_empty=True)).any()
        for at in layout.columns("weight")
    )
    found, doubted = rows.labelled()
    if not guessing:  # a job that we wrote is a job, whatever it is called
        mentioned, found, doubted = found & ~rows.nameless, found & rows.nameless, doubted & False
    else:
        whole, odds = rows.unlabelled(found | doubted)
        found, doubted = (
            found | whole & (odds < chance.DROP),
            doubted | whole & (odds < chance.WARN),
        )
        mentioned = whole & (odds < chance.MENTION)
        doubted |= rows.last_if_mean(found | doubted)
    if options.totals == "drop":
        return np.flatnonzero(found | doubted | mentioned).tolist()
    doubted &= ~found
    if found.any():
        keep = f". To read it after all, use {spelled(totals='keep')}"
        notes.append(
            f"ignored {rows.named(found)}, which holds totals{rows.called(found)}"
            + keep * bool((found & ~rows.nameless).any())
        )
    if (unsure := doubted | mentioned & ~found).any():
        (notes if doubted.any() else account.current().remarks).append(
            f"{rows.named(unsure)}{rows.called(unsure)} was read as a job, but may be the total "
            f"or mean of others. Say which: {spelled(totals='drop')} or {spelled(totals='keep')}"
        )
    return np.flatnonzero(found).tolist()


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
        first, *rest = np.flatnonzero(rows).tolist()
        return self._table.row(first) + f" and {len(rest):,} more" * bool(rest)

    def called(self, rows: Mask) -> str:
        names = [self._jobs[job] for job in np.unique(self._job[rows & ~self._no_job])]
        if (scenarios := _in_all(rows, self._scenario) & ~self.nameless).any():
            names = [self._scenarios[at] for at in np.unique(self._scenario[scenarios])]
        return f" ({listing(names, 4)})" if names else ""

    def labelled(self) -> tuple[Mask, Mask]:
        """Return the rows whose label the numbers confirm, and those that they nearly confirm."""
        kind, bare = (labels[self._job] for labels in _statistics(self._jobs))
        for rows in self._namesakes(kind, bare):
            kind[rows], bare[rows] = "", False
        across = _statistics(self._scenarios)[0] if "scenario" in self._layout.single else [""]
        summed = (np.asarray(across) == "sum")[self._scenario]
        found = self.nameless & (summed | (kind != "") & bare)
        kind[self._no_job], bare[self._no_job] = "sum", True
        if across[-1] == "mean" and "scenario" not in kinds_of(self._scenarios):
            last = self._scenario == len(across) - 1
            means = self._confirmed("mean", (self._job, self._job), ~last & ~summed, least=2)
            found |= last & means[last].all()
        if not (summed.any() or (kind != "").any()):
            return found, found & False
        if summed.any():  # a scenario that is the sum of the others
            plain = ~summed & ~self.nameless
            sums = self._confirmed("sum", (self._job, self._job), plain, least=2)
            found |= summed & _in_all(sums | self.nameless, self._scenario)
        # "Paint shop total" is first tested as a total, and failing that is among the jobs.
        for asked, least in (((kind != "") & ~bare, 2), (bare, 1)):
            plain = ~found & ~bare & ~asked
            run = np.cumsum(~plain)
            nothing = np.zeros_like(run)
            confirmed = found.copy()
            for name in set(kind[asked].tolist()):
                for pair in ((self._scenario,) * 2, (run, run - 1), (run, run), (nothing,) * 2):
                    confirmed |= (kind == name) & self._confirmed(name, pair, plain, least)
            found |= asked & np.where(self.nameless, confirmed, _in_all(confirmed, self._job))
        times = self._times()
        sums = _by_group("sum", times, self._scenario, ~found & ~bare)[:, self._scenario]
        near = (np.abs(times - sums) <= _STALE * sums).all(axis=0)
        return found, near & bare & (kind == "sum") & ~found & ~self.nameless

    def _namesakes(self, kind: np.ndarray, bare: Mask) -> Iterator[Mask]:
        """Yield the rows of jobs such as "Max" and "Total knee replacement".

        Such a label is a summary's only in the company of its like. Max may be one as the last row.
        """
        works = np.unique(self._job[(kind != "") & ~bare])
        if len(works) == 1 and may_be_work(self._jobs[works[0]]):
            yield self._job == works[0]
        if len(np.unique(self._job[bare])) == 1 and kind[bare][0] in ("max", "min", "count"):
            rest = np.flatnonzero(~bare & (self._scenario == self._scenario[-1]))
            if not bare[-1] or self._cell_signs(len(bare) - 1, rest, kind[-1]) > 1:
                yield bare.copy()

    def unlabelled(self, left_out: Mask) -> tuple[Mask, float]:
        """Return the rows of jobs that are sums of the others, and the chance of that."""
        times, plain = self._times(), ~left_out
        rows = np.flatnonzero(plain & (self._scenario == self._scenario[plain.argmax()]))
        total = np.full(len(self._jobs), -1)  # for each job, the one that is its group's sum
        groups, grand = _groups(times[0, rows])
        for head, members in groups:
            total[self._job[rows[members]]] = self._job[rows[head]]
        own = plain & np.isin(self._job, self._job[rows[[head for head, _ in groups]]])
        if not groups:
            return own, 1.0
        heads = np.unique(self._job[own])
        slot = self._scenario * len(heads)
        group = slot + np.searchsorted(
            heads, np.where(total[self._job] < 0, self._job, total[self._job])
        )
        summed = plain & (total[self._job] >= 0)
        sums = _by_group("sum", times, group, summed)[:, group[own]]
        if not np.allclose(times[:, own], sums, ROUNDING, 0):
            return own & False, 1.0
        odds = math.prod(chance.of_sum(times[0, rows[members]]) for _, members in groups)
        head, first = groups[0][0], rows[groups[0][1]]
        odds **= self._patterns(times, rows[head], first[0])
        if len(groups) == 1 and 0 < head < len(rows) - 1:
            odds *= len(rows)
        own |= plain & np.isin(self._job, self._job[rows[grand]])
        return own, max(odds, 1e-99) * self._other_signs(rows[head], first)

    def last_if_mean(self, left_out: Mask) -> Mask:
        """Return the rows of the last job, if it is the mean of the others and hardly by chance."""
        plain = ~left_out
        rows = np.flatnonzero(plain & (self._scenario == self._scenario[plain.argmax()]))
        times = self._times()
        if len(rows) < 3 or not np.ptp(times[0, rows]):
            return left_out & False
        own = plain & (self._job == self._job[rows[-1]])
        if not self._confirmed("mean", (self._scenario,) * 2, plain & ~own, least=2)[own].all():
            return own & False
        odds = chance.of_mean(times[0, rows[:-1]], times[0, rows[-1]])
        odds **= self._patterns(times, rows[-1], rows[0])
        return own & (odds * self._other_signs(rows[-1], rows[:-1], "mean") < chance.WARN)

    def _patterns(self, times: Floats, row: int, other: int) -> int:
        """Count the scenarios, up to three, in which two jobs are not in the same proportion."""
        whole, part = (times[:, self._job == self._job[at]].ravel() for at in (row, other))
        if whole.size != part.size:
            return 1
        return min(len(np.unique(np.arctan2(part, whole).round(6))), 3)

    def _other_signs(self, row: int, rest: Ints, kind: str = "sum") -> float:
        """Return the factor on the chance from a row's name and from its other cells."""
        name, *names = (self._jobs[job] for job in self._job[[row, *rest]])
        factor = chance.of_name(name, names, kind)
        if kind == "sum" and may_be_work(name):
            factor = chance.WEAK
        return factor * self._cell_signs(row, rest, kind)

    def _cell_signs(self, row: int, rest: Ints, kind: str) -> float:
        factor = 1.0
        for role in ("due", "weight", "release", "predecessors"):
            for at in self._layout.columns(role)[:1]:
                blank = is_blank(self._table.columns[at][row])
                if role == "predecessors":
                    factor *= 1.0 if blank else math.inf
                    continue
                values = self._numbers.read(at, role, allow_empty=True)
                if blank:
                    factor *= 1.0 if np.isnan(values[rest]).any() else chance.STRONG
                else:
                    factor *= _sign_in(values[row], values[rest][np.isfinite(values[rest])], kind)
        return factor

    def _times(self) -> Floats:
        """A row for each column of processing times, with 0 for an empty cell."""
        columns = self._layout.roles(["processing"])
        return np.nan_to_num([self._numbers.read(at, "processing", True) for at in columns])

    def _confirmed(self, kind: str, groups: tuple[Ints, ...], plain: Mask, least: int) -> Mask:
        """Tell the rows that hold the statistic of a group of `plain` ones.

        `groups` has the group that each row is in, and the one that it would sum up.
        """
        group, summed = groups
        times = self._times()
        count = _by_group("count", times[:1], group, plain)[0, summed]
        computed = _by_group("max" if kind == "other" else kind, times, group, plain)[:, summed]
        fits = times <= computed if kind == "other" else agree(times, computed, kind)
        return fits.all(axis=0) & times.any(axis=0) & (count >= max(least, 1 + (kind != "sum")))


def _groups(times: Floats) -> tuple[list[tuple[int, Ints]], list[int]]:
    """Return each total's place with those of its members, and the place of a total of totals.

    Either one time is the sum of all others, or the times fall into runs that each end, or each
    begin, in their sum.
    """
    places = np.arange(len(times))
    if len(times) < 3:
        return [], []
    top = int(times.argmax())
    if math.isclose(2 * times[top], times.sum(), rel_tol=ROUNDING / 2):
        return [(top, np.delete(places, top))] if np.count_nonzero(times) > 2 else [], []
    grand = [top] * math.isclose(3 * times[top], times.sum(), rel_tol=ROUNDING / 3)
    places = np.delete(places, grand)
    for order in (places, places[::-1]):
        groups, first, total = [], 0, 0.0
        for at, time in enumerate(times[order].tolist()):
            if at > first + 1 and time and math.isclose(time, total):
                groups.append((int(order[at]), order[first:at]))
                first, total = at + 1, 0.0
            else:
                total += time
        if first == len(order) and len(groups) > 1:
            return groups, grand
    return [], []


def _sign_in(value: float, others: Floats, kind: str) -> float:
    """Return the factor on the chance from a summary's due date, weight or release."""
    if not len(others) or value in (0, np.inf):
        return 1.0
    if kind == "sum" and np.count_nonzero(others) > 1 and math.isclose(value, others.sum()):
        return chance.of_sum(others)
    if kind == "mean" and np.ptp(others) and math.isclose(value, others.mean(), rel_tol=ROUNDING):
        return chance.of_mean(others, value)
    if value in (1, others.min() if kind == "min" else others.max()):
        return 1.0
    # Past all others it may be the end of the period. Among them it is a job's own.
    return _PAST_ALL if value > others.max() else 1 / chance.WEAK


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
