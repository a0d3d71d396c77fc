"""Warnings about a table that could be read, but may not mean what it was read as.

Each names an option that settles it. Naming a role in the columns option confirms its columns.
"""

import re

import numpy as np

from owasched.instance import Instance
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.options import PARAMETERS, TableOptions, listing
from owasched.io.tables.header import meaning, split_unit, squash
from owasched.io.tables.labels import (
    advice_on_estimates,
    estimate_columns,
    estimate_in,
    kinds_of,
    statistic_in,
)
from owasched.io.tables.layout import Layout
from owasched.io.tables.plausibility import about_dates, about_margins
from owasched.io.tables.table import Table
from owasched.io.times.dates import DIGITS
from owasched.io.times.scale import MOMENTS, TIMES, Scale
from owasched.model.arrays import Floats

_LOOKS = {
    "stages": "stages of one value",
    "measures": "different quantities",
    "window": "the ends of a window",
}
_MEASURES = re.compile(
    r"[kmµ]?g|kgs|(?:kilo)?gram(?:me)?s?|kilos?|t|tons?|tonnes?|lbs?|pounds?|oz|[kcm]m|[mk]?l|"
    r"m[23]|lit(?:re|er)s?|pcs?|pieces?|qty|gross|net"
)
_NO_TIME = re.compile(r"[%$€£/]|\b(?:per|each|eur|usd|units|shifts?|points|pts|no|number)\b")
_ERROR_VALUE = re.compile(r"^#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)$", re.MULTILINE)


def about_table(
    table: Table,
    layout: Layout,
    instance: Instance,
    scale: Scale,
    options: TableOptions,
    notes: list[str],
) -> None:
    places = {role: f"column {table.column(at)}" for at, role in layout.roles(MOMENTS).items()}
    if table.is_ours():  # it is as it was written, unless a user has typed dates in since
        about_dates(instance, scale, places, notes, only=DIGITS)
        return
    _about_columns(table, layout, instance, options, notes)
    if not about_dates(instance, scale, places, notes) and "due" not in scale.explicit:
        about_margins(table, layout, instance, options, notes)


def _about_columns(
    table: Table, layout: Layout, instance: Instance, options: TableOptions, notes: list[str]
) -> None:
    """Doubt the columns that were recognised by their headers alone."""
    for role in PARAMETERS:
        headers = [table.headers[at] for at in layout.columns(role)]
        if not headers or role in options.columns:
            continue
        if role in layout.spread:
            values = getattr(instance, role)
            doubt = _no_scenarios(role, headers, layout, values, options)
        else:
            doubt = _ignored_part(role, headers[0], table.headers)
        if doubt := doubt or _wrong_unit(role, headers, layout, options):
            notes.append(doubt)
    error = _ERROR_VALUE.search("\n".join(instance.job_names))
    if error and "job" not in options.columns:
        header = table.headers[layout.single["job"]]
        notes.append(
            f"a job in column {header!r} is called {error[0]!r}, which is a spreadsheet's error "
            f"value. If that is its name, use {spelled(columns={'job': header})}"
        )


def _no_scenarios(
    role: str, headers: list[str], layout: Layout, values: Floats, options: TableOptions
) -> str | None:
    labels = layout.scenarios
    kinds = kinds_of(labels)
    estimates = estimate_columns(headers) if role == "processing" else {}
    said = f"columns {listing(headers)} were read as {len(headers)} scenarios"
    confirm = f"If they are scenarios, use {spelled(columns={role: headers})}"
    three_points = len(headers) == 3 and any("optimistic" in text.lower() for text in estimates)
    if three_points or {"mode", "mean", "spread"} & {*estimates.values()}:
        return f"{said}. {advice_on_estimates(estimates)}"
    if role == "processing" and "spread" in map(estimate_in, headers):
        kept = {header: estimate_in(header) or "mean" for header in headers}
        return f"{said}. {advice_on_estimates(kept)}"
    if estimates:  # the two ends of a range make good scenarios
        account.current().remarks.append(f"{said}. To draw times between them, use --estimates")
    if "parts" in kinds and role == "processing":
        add = spelled(columns={role: " + ".join(headers)})
        return f"{said}, but look like parts of one time. To add them, use {add}. {confirm}"
    if role not in MOMENTS or "processing" in layout.spread:
        kinds -= {"window"}
    if what := next((text for kind, text in _LOOKS.items() if kind in kinds), None):
        one = spelled(columns={role: headers[0 if role == "release" else -1]})
        return f"{said}, but look like {what}. Choose one, such as with {one}. {confirm}"
    if options.totals != "keep" and len(headers) > 2:
        largest = int(values[:, 0].argmax())
        # With few jobs, or times that are multiples of each other, a sum may well be chance.
        sums = np.isfinite(values).all() and np.allclose(2 * values[largest], values.sum(axis=0))
        telling = (
            sums
            and values.shape[1] > 1
            and (values.shape[1] > 2 or largest == len(values) - 1)
            and np.linalg.matrix_rank(values) > 1
        )
        named = [at for at, label in enumerate(labels) if statistic_in(label) == ("sum", True)]
        if telling or named:
            total = headers[largest if telling else named[0]]
            rest = spelled(columns={role: [header for header in headers if header != total]})
            return (
                f"{said}, but {total!r} looks like a total. To leave it out, use {rest}. {confirm}"
            )
    return None


def _ignored_part(role: str, used: str, headers: list[str]) -> str | None:
    names = (squash(re.sub("(?i)time|duration", "", split_unit(text)[0])) for text in headers)
    parts = [
        text for text, name in zip(headers, names, strict=True) if name in ("setup", "changeover")
    ]
    if role != "processing" or not parts or used in parts:
        return None
    add = spelled(columns={role: " + ".join([*parts, used])})
    return f"the times in {used!r} leave out {listing(parts)}. To add them, use {add}"


def _wrong_unit(role: str, headers: list[str], layout: Layout, options: TableOptions) -> str | None:
    guess = meaning(headers[0])
    bracket = re.search(r"[(\[]([^(\[]*)[)\]]\Z", headers[0])
    label = bracket[1] if bracket else guess.label if guess else ""
    if role in layout.spread and guess and label == guess.label:
        return None  # it names the scenario
    label = label.casefold()
    physical = _MEASURES.fullmatch(squash(label.removeprefix("in ")))
    given = headers if role in layout.spread else headers[0]
    confirm = f"If it is right, use {spelled(columns={role: given})}"
    if role == "weight" and (physical or (guess and guess.unit)):
        return (
            f"column {headers[0]!r} was read as the cost weights, but {label!r} is no unit of "
            f"importance. To leave it out, use {spelled(columns={role: None})}. {confirm}"
        )
    if role not in TIMES or not label or layout.columns(role)[0] in layout.units:
        return None
    if physical or _NO_TIME.search(label):
        return (
            f"column {headers[0]!r} was read as {role}, but {label!r} is no unit of time. {confirm}"
        )
    if options.times.unit and bracket:
        return f"column {headers[0]!r} was taken to be in {options.times.unit}. {confirm}"
    return None
