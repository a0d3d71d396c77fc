"""Words by which a row or column says that it is no job or no scenario."""

import re
from collections.abc import Sequence

import numpy as np

from owasched.io.account import spelled
from owasched.io.options import listing
from owasched.io.tables.header import is_unit, meaning, narrow, split_unit, squash


def _kinds(**words: str) -> dict[str, str]:
    return {word: kind for kind, text in words.items() for word in text.split()}


STATISTICS = _kinds(
    sum="total totals subtotal subtotals grandtotal tot ttl sum sums overall altogether combined "
    "all summary σ ∑ summe gesamt gesamtsumme insgesamt zwischensumme ergebnis gesamtergebnis "
    "somme totale totaal totalt totales suma soma summa razem celkem toplam yhteensä итого всего "
    "合计 总计 小计 合計 小計 総計 總計 합계 총계 összesen σύνολο summen totaux totali subtotaal "
    "subtotale teilsumme teilergebnis totalsumme ukupno skupaj spolu kokku viso kopā ogółem "
    "łącznie jumlah tổng итог разом всього сумма общо المجموع योग รวม",
    mean="average averages avg mean mittelwert mittel durchschnitt moyenne promedio média "
    "gemiddelde medel średnia průměr ortalama среднее 平均 평균 ø",
    max="max maximum longest",
    min="min minimum shortest",
    count="count anzahl",
    other="median sd std stdev stddev deviation",
)
_FILLERS = frozenset(
    _kinds(
        _="grand sub of for in the per job jobs task tasks activities orders time times duration "
        "processing work h hr hrs hours mins minutes days standard dev value number no row rows"
    )
)
# Words that suit a summary, though a job might have them too.
_HINTS = _kinds(
    sum="workload effort makespan everything both together cumulative aggregate whole entire "
    "project backlog capacity shift day week month sprint result results bottom needed required "
    "planned booked",
    mean="typical expected media",
)
_WORD = re.compile(r"[^\W\d_]+|∑")

_ESTIMATES = _kinds(
    low="optimistic opt low lo lower min minimum best bestcase shortest",
    mode="mostlikely likely mode ml realistic mostprobable",
    high="pessimistic pess high hi upper max maximum worst worstcase longest",
    mean="mean average avg expected mu μ",
    spread="sd std stdev stddev stdv standarddeviation stddeviation deviation sigma σ cv variance "
    "spread tolerance var se sem stderr standarderror stabw",
)
_AROUND_ESTIMATE = re.compile(r"duration|processing|time|estimate|\(\w\)")
_TIME_OR_DATE = re.compile(r"\b(?:time|date)\b", re.IGNORECASE)

# What the labels of a role's columns can be in place of scenarios.
_LABELS = _kinds(
    scenario="normal nominal usual typical good bad best worst rush calm storm wet rain morning "
    "evening spring low medium mid high fast slow optimistic pessimistic",
    parts="setup changeover prep preparation cycle teardown cleanup unload travel transport "
    "transit queue wait waiting inspection turnover labour labor fixed variable buffer overhead "
    "allowance contingency extra additional rüsten ruesten rüstzeit bearbeitung fertigung "
    "réglage préparation preparación preparazione",
    # One of these may name a scenario, as in "dry" and "humid", but two are steps of the work.
    steps="run load move machine manual assembly cut weld paint drill mill turn grind polish sand "
    "wash rinse dry clean mix bake cook cool heat cure pack pick ship drive install build compile "
    "test deploy design develop dev review write edit print bind fold check repair service "
    "surgery anaesthesia anesthesia recovery procedure upload download read compute",
    stages="original remaining actual elapsed spent completed done atcompletion todate revised "
    "used left ist soll rest",
    measures="count samples iqr range error percent share perunit perpiece unit each gross net "
    "tare earliness tardiness diff difference delta ratio factor",
    window="earliest latest early late min max from to until start end finish open close soft hard "
    "windowstart windowend requested promised confirmed internal customer lower upper lb ub first "
    "last begin stop opens closes notbefore notafter von bis ab frühestens spätestens début fin "
    "desde hasta inicio",
)
_NUMBERED_STEP = re.compile(r"(?:step|stage|phase|op|operation|part|pass|leg|schritt)(?:\d+|[a-f])")
_QUANTILE = re.compile(r"(?:[pq]|pct|percentile|quantile)\d\d|\d\d(?:th)?(?:pct|percentile)|median")
_PERCENTILE = re.compile(
    r"(?:p|q|pct|percentile|quantile)(\d\d?(?:\.\d+)?)|"
    r"(\d\d?(?:\.\d+)?)(?:th|(?:st|nd|rd|th)?(?:%|pct|pctl|percentile|%ile))|q?(0\.\d+)"
)
_NAMED_LEVELS = {"lowerquartile": 25.0, "median": 50.0, "upperquartile": 75.0}
# What a header may call a percentile beside its level, as in "Worst case (P90)".
_NAME_OF_LEVEL = re.compile(
    r"low|best(?:case)?|optimistic|(?:most)?likely|typical|mid(?:dle)?|median|"
    r"high|worst(?:case)?|pessimistic"
)
_TIME_WORDS = {"duration", "dur", "processing", "time", "estimate", "est", "in"}
_MOST_HEADERS = 200  # a table with more has a column for each scenario
_ENDS = {"min", "max", "minimum", "maximum", "shortest", "longest", "lower", "upper"}


def kinds_of(labels: Sequence[str]) -> set[str]:
    """Return which kinds of `_LABELS` some labels suggest, and "statistics"."""
    texts = [_TIME_OR_DATE.sub("", label).casefold() for label in labels]
    wholes = list(map(squash, texts))
    words = [set(_WORD.findall(text)) for text in texts]
    # "Machine A" and "Machine B" differ in nothing that is known.
    shared = set.intersection(*words)
    known = [
        _LABELS.get(whole) or next((_LABELS[w] for w in sorted(own - shared) if w in _LABELS), "")
        for whole, own in zip(wholes, words, strict=True)
    ]
    if "scenario" in known:
        return {"scenario"}
    if not all(known):  # one word of one label, as in "tool error", tells nothing
        known = [_LABELS.get(whole, "") for whole in wholes]
    kinds = set(known) - {"", "steps"}
    if known.count("window") < 2 and not {"earliest", "latest"} & {*wholes}:
        kinds -= {"window"}
    steps = [
        kind == "steps" or (not kind and whole.endswith("ing"))
        for kind, whole in zip(known, wholes, strict=True)
    ]
    if sum(steps) > 1 or "run" in wholes or all(map(_NUMBERED_STEP.fullmatch, wholes)):
        kinds.add("parts")
    if all(whole in _ENDS or _QUANTILE.fullmatch(whole) for whole in wholes):
        kinds.add("statistics")
    return kinds


def sounds_like(kind: str, label: str) -> bool:
    """Tell a label that suits a "sum" or a "mean" and names no work, as "Week 12" or "Hours"."""
    words = _WORD.findall(label.casefold())
    hints = {_HINTS.get(word) or STATISTICS.get(word) for word in words if word not in _FILLERS}
    return bool(words) and (hints or {"sum"}) == {kind}


def may_be_work(label: str) -> bool:
    """Tell "Total knee replacement" from "Total for the paint shop" and "Paint shop total"."""
    first, *rest = _WORD.findall(label.casefold()) or [""]
    own = [word for word in rest if len(word) > 1 and not sounds_like("sum", word)]
    return first in STATISTICS and bool(own) and rest[0] in own


def statistic_in(label: str) -> tuple[str | None, bool]:
    """Return the statistic that a label names, and whether it says nothing else.

    Only a sum is recognised among other words, as in "Total for week 3".
    """
    words = _WORD.findall(label.casefold())
    kinds = [STATISTICS[word] for word in words if word in STATISTICS]
    if words[:2] == ["number", "of"]:
        kinds.append("count")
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


def percentile_in(header: str) -> float | None:
    """Return the level of a header such as "P90", "High (90%)" or "Duration (90th)"."""
    text = narrow(split_unit(header)[0]).casefold()[:100]
    words = [word for word in re.split(r"[\s_()\[\]/-]+", text) if word not in _TIME_WORDS]
    label = "".join(word for word in words if not is_unit(word))
    if not (found := _PERCENTILE.fullmatch(_NAME_OF_LEVEL.sub("", label))):
        return _NAMED_LEVELS.get(label)
    return float(found[1] or found[2] or f"{found[3]}e2")


def percentiles_in(headers: Sequence[str]) -> dict[int, float]:
    """Return the level of each column that holds a percentile, unless P1, P2… only count."""
    if len(headers) > _MOST_HEADERS:
        return {}
    levels = {at: level for at, text in enumerate(headers) if (level := percentile_in(text))}
    steps = np.diff(sorted(levels.values()))
    if not len(steps) or steps.min() < 2 or len(steps) > 8 or max(levels.values()) < 75:
        return {}
    return levels


def estimate_columns(headers: Sequence[str]) -> dict[str, str]:
    """Return the kind of each header that is part of an estimate, if they make up one."""
    if len(levels := percentiles_in(headers)) > 2:
        sides = {at: (level > 50) - (level < 50) for at, level in levels.items()}
        return {headers[at]: ("mode", "high", "low")[side] for at, side in sides.items()}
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
