"""Rows that only sum up the others. A label raises the question, and the numbers decide."""

import math
import re

import numpy as np

from owasched.io import account
from owasched.io.account import spelled
from owasched.io.options import TableOptions, listing
from owasched.io.tables.labels import STATISTICS, statistic_in
from owasched.io.tables.layout import Layout
from owasched.io.tables.numerals import NumberReader
from owasched.io.tables.summary_columns import ROUNDING, agree
from owasched.io.tables.table import Table, as_texts, distinct, is_blank
from owasched.model.arrays import Floats, Ints

Mask = np.ndarray

_ANY_STATISTIC = re.compile("|".join(STATISTICS))
_STALE = 0.2  # relative: a row called Total that is this near may be a total that is out of date
# An unlabelled row that is the sum of the others is dropped, warned of or mentioned in the
# report, where the chance of that among real jobs is below these.
_DROP, _WARN, _MENTION = 1 / 200, 1 / 50, 1 / 5
_SIGN = 1 / 20  # what each further sign of a total does to that chance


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
            sums = self._confirmed("sum", (self._job, self._job), plain, least=2)
            found |= summed & _in_all(sums | self.nameless, self._scenario)
        # "Total knee replacement" is first tested as a total, and failing that is among the jobs.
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
        chance = math.prod(_chance(times[0, rows[members]]) for _, members in groups)
        head, first = groups[0][0], rows[groups[0][1]]
        whole, part = (
            times[:, self._job == self._job[row]].ravel() for row in (rows[head], first[0])
        )
        if whole.size == part.size and not np.allclose(part * whole[0], part[0] * whole):
            chance **= 2  # it holds in scenarios that are not mere multiples of each other
        if len(groups) == 1 and 0 < head < len(rows) - 1:
            chance *= len(rows)
        own |= plain & np.isin(self._job, self._job[rows[grand]])
        return own, max(chance, 1e-99) * self._other_signs(rows[head], first)

    def _other_signs(self, row: int, rest: Ints) -> float:
        """Return the factor on the chance from a row's name and from its other cells."""
        names = (self._jobs[job].strip() for job in self._job[[row, *rest]])
        shape, *shapes = (re.sub(r"\d+|\A\w\Z", "0", name) for name in names)
        factor = math.inf if shape in shapes else _SIGN if len(set(shapes)) == 1 else 1.0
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


def _chance(times: Floats) -> float:
    """Of m + 1 numbers drawn from 1 to M, the last is the sum of the others once in m! M."""
    hundredths = np.rint(np.minimum(100 * times, 1e15)).astype(np.int64)
    steps = max(hundredths.sum(dtype=float) / max(np.gcd.reduce(hundredths), 1), 1)
    return 1 / (math.factorial(min(int(np.count_nonzero(times)), 20)) * steps)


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
