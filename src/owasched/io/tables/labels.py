"""Words by which a row or column says that it is no job or no scenario."""

import re
from collections.abc import Sequence

from owasched.io.account import spelled
from owasched.io.options import listing
from owasched.io.tables.header import meaning, split_unit, squash


def _kinds(**words: str) -> dict[str, str]:
    return {word: kind for kind, text in words.items() for word in text.split()}


STATISTICS = _kinds(
    sum="total totals subtotal subtotals grandtotal tot ttl sum sums overall altogether combined "
    "all summary σ ∑ summe gesamt gesamtsumme insgesamt zwischensumme ergebnis gesamtergebnis "
    "somme totale totaal totalt totales suma soma summa razem celkem toplam yhteensä итого всего "
    "合计 总计 小计 合計 小計 합계",
    mean="average avg mean mittelwert durchschnitt moyenne promedio ø",
    max="max maximum longest",
    min="min minimum shortest",
    count="count",
    other="median sd std stdev stddev deviation",
)
_FILLERS = frozenset(
    _kinds(
        _="grand sub of for in the per job jobs task tasks activities orders time times duration "
        "processing work h hr hrs hours mins minutes days standard dev value"
    )
)
_WORD = re.compile(r"[^\W\d_]+|∑")

_ESTIMATES = _kinds(
    low="optimistic opt low lo lower min minimum best bestcase shortest",
    mode="mostlikely likely mode ml realistic mostprobable",
    high="pessimistic pess high hi upper max maximum worst worstcase longest",
    mean="mean average avg expected mu μ",
    spread="sd std stdev stddev stdv standarddeviation stddeviation deviation sigma σ cv variance "
    "spread tolerance",
)
_AROUND_ESTIMATE = re.compile(r"duration|processing|time|estimate|\(\w\)")
_TIME_OR_DATE = re.compile(r"\b(?:time|date)\b", re.IGNORECASE)

# What the labels of a role's columns can be in place of scenarios.
_LABELS = _kinds(
    scenario="normal nominal usual typical base good bad best worst rush calm morning evening "
    "spring",
    parts="setup changeover prep preparation run cycle operation teardown cleanup load unload "
    "travel transport move queue wait inspection turnover machine labour labor manual assembly",
    stages="original remaining actual elapsed spent completed done atcompletion todate revised",
    measures="count samples iqr range error percent share perunit perpiece unit each gross net "
    "tare earliness tardiness",
    window="earliest latest early late min max from to until start end finish open close soft hard "
    "windowstart windowend requested promised confirmed internal customer",
)


def kinds_of(labels: Sequence[str]) -> set[str]:
    """Return which of "parts", "stages", "measures" and "window" some labels suggest."""
    words = [squash(_TIME_OR_DATE.sub("", label)) for label in labels]
    kinds = {_LABELS[word] for word in words if word in _LABELS}
    if "scenario" in kinds:
        return set()
    activities = sum(word.endswith("ing") and word not in _LABELS for word in words)
    return kinds | {"parts"} if activities > 1 else kinds


def statistic_in(label: str) -> tuple[str | None, bool]:
    """Return the statistic that a label names, and whether it says nothing else.

    Only a sum is recognised among other words, as in "Total for week 3".
    """
    words = _WORD.findall(label.casefold())
    kinds = [STATISTICS[word] for word in words if word in STATISTICS]
    if not kinds:
        return None, False
    bare = all(word in STATISTICS or word in _FILLERS for word in words)
    return (kinds[0], bare) if bare or kinds[0] == "sum" else (None, False)


def estimate_in(header: str) -> str | None:
    """Return "low", "mode", "high", "mean" or "spread", if a header names one for a time."""
    guess = meaning(header)
    if guess and guess.role == "processing":
        return _ESTIMATES.get(squash(guess.label))
    return _ESTIMATES.get(squash(_AROUND_ESTIMATE.sub("", split_unit(header)[0].casefold())))


def estimate_columns(headers: Sequence[str]) -> dict[str, str]:
    """Return the kind of each header that is part of an estimate, if they make up one."""
    kinds = {header: kind for header in headers if (kind := estimate_in(header))}
    found = set(kinds.values())
    return kinds if {"low", "high"} <= found or {"mean", "spread"} <= found else {}


def advice_on_estimates(kinds: dict[str, str]) -> str:
    points = [header for header, kind in kinds.items() if kind != "spread"]
    other = f"To take {listing(points)} as " + ("scenarios" if points[1:] else "certain")
    columns = {"processing": points if points[1:] else points[0]}
    return (
        f"Columns {listing(kinds)} look like estimates: read those with read_estimates, or with "
        f"--estimates on the command line. {other}, use {spelled(columns=columns)}"
    )
