"""Doubts whether what was read as scenarios are alternatives, by their labels and numbers."""

import math
from collections.abc import Sequence

import numpy as np

from owasched.io import account
from owasched.io.account import spelled
from owasched.io.options import TableOptions, listing
from owasched.io.tables import chance
from owasched.io.tables.labels import (
    advice_on_estimates,
    estimate_columns,
    estimate_in,
    kinds_of,
    statistic_in,
)
from owasched.io.tables.summary_columns import agree
from owasched.io.times.scale import MOMENTS
from owasched.model.arrays import Floats

_LOOKS = {
    "stages": "stages of one value",
    "measures": "different quantities",
    "window": "the ends of a window",
    "statistics": "statistics of one value",
}
_MOST_LABELS = 30  # more than these are no parts or statistics
# A column is no alternative if, for this many jobs, it is never above this share of any other.
_JOBS, _SHARE = 5, 0.4


def about_scenario_columns(
    role: str, headers: list[str], labels: list[str], values: Floats, options: TableOptions
) -> str | None:
    """Return a warning about the columns of one role in a wide table, or None."""
    if len(headers) < 2:
        return None
    kinds = kinds_of(labels) if len(labels) <= _MOST_LABELS else set()
    said = f"columns {listing(headers)} were read as {len(headers)} scenarios"
    confirm = f"If they are scenarios, use {spelled(columns={role: headers})}"
    if role == "processing":
        if estimates := _estimates(headers, "statistics" in kinds and values.shape[1] > 1):
            return f"{said}. {advice_on_estimates(estimates)}"
        if estimate_columns(headers):  # low and high make good scenarios
            account.current().remarks.append(f"{said}. To draw times between them, use --estimates")
            return None
        if "parts" in kinds or (not kinds and _has_small_part(labels, values)):
            add = spelled(columns={role: " + ".join(headers)})
            return f"{said}, but look like parts of one time. To add them, use {add}. {confirm}"
    elif len(labels) <= _MOST_LABELS and "spread" in map(estimate_in, labels):
        kinds.add("statistics")
    if role == "weight" and {"early", "late"} == {label.casefold() for label in labels}:
        kinds.add("measures")
    if role not in MOMENTS:
        kinds -= {"window"}
    if what := next((text for kind, text in _LOOKS.items() if kind in kinds), None):
        first = role == "release" or what == _LOOKS["statistics"]
        one = spelled(columns={role: headers[0 if first else -1]})
        return f"{said}, but look like {what}. Choose one, such as with {one}. {confirm}"
    if options.totals != "keep" and (at := _summary(labels, values)) is not None:
        rest = spelled(columns={role: headers[:at] + headers[at + 1 :]})
        return (
            f"{said}, but {headers[at]!r} looks like a total or mean of the others. To leave it "
            f"out, use {rest}. {confirm}"
        )
    return None


def about_scenario_rows(header: str, names: Sequence[str]) -> str | None:
    """Return a warning about the scenarios of a long table, or None."""
    if not 1 < len(names) <= _MOST_LABELS:
        return None
    if {"mean", "spread"} <= set(map(estimate_in, names)):
        what = "statistics"
    elif "setup" in map(str.casefold, names) and "parts" in kinds_of(names):
        what = "parts"
    else:
        return None
    return (
        f"{listing(names)} in column {header!r} were read as scenarios, but look like {what} of "
        f"one time. If they are scenarios, use {spelled(columns={'scenario': header})}"
    )


def _estimates(headers: list[str], statistics: bool) -> dict[str, str]:
    """Return the kind of each column, if they make up an estimate and no good scenarios."""
    found = estimate_columns(headers)
    three_points = len(headers) == 3 and any("optimistic" in text.lower() for text in found)
    if three_points or statistics or {"mode", "mean", "spread"} & {*found.values()}:
        return found
    kinds = {header: estimate_in(header) or "mean" for header in headers}
    return kinds if "spread" in kinds.values() else {}


def _has_small_part(labels: list[str], times: Floats) -> bool:
    """Tell a column that is a small and varying fraction of the others, as a setup is."""
    if times.shape[1] < _JOBS or len(labels) > _MOST_LABELS:
        return False
    at = int(times.sum(axis=1).argmin())
    others = np.delete(times, at, axis=0).min(axis=0)
    if not (others.all() and (times[at] <= _SHARE * others).all()):
        return False
    shares, numbered = times[at] / others, _name_factor(labels, at) == math.inf
    return not numbered and shares.max() > 2 * shares.min()


def _summary(labels: list[str], values: Floats) -> int | None:
    """Return the column that is called a total, or is a sum or mean and hardly by chance."""
    if len(labels) < 3:
        return None
    for at, label in enumerate(labels):
        if statistic_in(label) == ("sum", True):
            return at
    if not np.isfinite(values).all():
        return None
    for kind, at in (("sum", int(values[:, 0].argmax())), ("mean", len(labels) - 1)):
        if "scenario" in kinds_of([labels[at]]):
            continue
        own, others = values[at], np.delete(values, at, axis=0)
        if not agree(own, getattr(others, kind)(axis=0), "sum").all():
            continue
        # Jobs whose numbers are multiples of each other's count once.
        _, jobs = np.unique(np.arctan2(others[0], own).round(6), return_index=True)
        odds = math.prod(
            chance.of_sum(others[:, j]) if kind == "sum" else chance.of_mean(others[:, j], own[j])
            for j in jobs[:_MOST_LABELS]
        )
        factor = min(_name_factor(labels, at, kind), 1 / chance.STRONG)
        if odds * factor < chance.WARN and (kind == "sum" or np.ptp(others, axis=0).any()):
            return at
    return None


def _name_factor(labels: list[str], at: int, kind: str = "sum") -> float:
    return chance.of_name(labels[at], labels[:at] + labels[at + 1 :], kind)
