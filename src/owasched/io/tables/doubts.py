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
    NO_SCENARIOS,
    advice_on_estimates,
    estimate_columns,
    estimate_in,
    statistic_in,
)
from owasched.io.tables.layout import Layout
from owasched.io.tables.table import Table
from owasched.io.times.dates import dates_as_numbers
from owasched.io.times.scale import MOMENTS, TIMES, Scale, advice_on_start
from owasched.model.arrays import Floats

_WIDE = 5  # times and due dates that are this many times apart may be in different units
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
    if table.is_ours():  # it is read as it was written, but a user may have typed these in since
        about_dates(instance, scale, places, account.current().remarks)
        return
    _about_columns(table, layout, instance, options, notes)
    if not about_dates(instance, scale, places, notes) and "due" not in scale.explicit:
        _about_margins(table, layout, instance, options, notes)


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
            doubt = _no_scenarios(role, headers, layout.scenarios, values, options)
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
    role: str, headers: list[str], labels: list[str], values: Floats, options: TableOptions
) -> str | None:
    kinds = {NO_SCENARIOS.get(squash(re.sub(r"(?i)\b(time|date)\b", "", name))) for name in labels}
    estimates = estimate_columns(headers) if role == "processing" else {}
    said = f"columns {listing(headers)} were read as {len(headers)} scenarios"
    confirm = f"If they are scenarios, use {spelled(columns={role: headers[:50]})}"
    if {"mode", "mean", "spread"} & {*estimates.values()}:
        return f"{said}. {advice_on_estimates(estimates)}"
    if role == "processing" and "spread" in map(estimate_in, headers):
        kept = {header: estimate_in(header) or "mean" for header in headers}
        return f"{said}. {advice_on_estimates(kept)}"
    if estimates:  # the two ends of a range make good scenarios
        account.current().remarks.append(f"{said}. To draw times between them, use --estimates")
    if "parts" in kinds and role == "processing":
        add = spelled(columns={role: " + ".join(headers)})
        return f"{said}, but look like parts of one time. To add them, use {add}. {confirm}"
    if "stages" in kinds or ("window" in kinds and role in MOMENTS):
        what = "stages of one value" if "stages" in kinds else "the ends of a window"
        one = spelled(columns={role: headers[0 if role == "release" else -1]})
        return f"{said}, but look like {what}. Choose one, such as with {one}. {confirm}"
    if options.totals != "keep" and len(headers) > 2:
        largest = int(values[:, 0].argmax())
        # With few jobs, or times that are multiples of each other, a sum may well be chance.
        sums = np.isfinite(values).all() and np.allclose(2 * values[largest], values.sum(axis=0))
        telling = sums and values.shape[1] > 2 and np.linalg.matrix_rank(values) > 1
        named = [at for at, label in enumerate(labels) if statistic_in(label) == ("sum", True)]
        if telling or named:
            total = headers[largest if telling else named[0]]
            rest = spelled(columns={role: [header for header in headers if header != total][:50]})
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


def about_dates(instance: Instance, scale: Scale, places: dict[str, str], notes: list[str]) -> bool:
    """Doubt due and release dates that look like calendar dates. Return whether any do."""
    total = _WIDE * instance.processing.sum(axis=1).max()
    before = len(notes)
    for role in (role for role in MOMENTS if role not in scale.explicit):
        values = getattr(instance, role)
        if values is None or values.min() <= total or not np.isfinite(values).any():
            continue
        values = values[np.isfinite(values)]
        if found := dates_as_numbers(values):
            notes.append(
                f"{places[role]} was read as times from the start, far past the end of all work, "
                f"but may hold {found[0]}: {values[0]:.0f} would be "
                f"{found[1][0].astype('M8[D]')}. {advice_on_start(scale.unit)}"
            )
    return len(notes) > before


def _about_margins(
    table: Table, layout: Layout, instance: Instance, options: TableOptions, notes: list[str]
) -> None:
    """Doubt times and due dates of which no order can miss any, or meet any, by a wide margin."""
    if instance.due is None or instance.n_jobs < 2:
        return
    time, due = layout.columns("processing")[0], layout.columns("due")[0]
    name, due_name = table.headers[time], table.headers[due]
    p, finite = instance.processing, np.isfinite(instance.due)
    end = p.sum(axis=1) + (0 if instance.release is None else instance.release.max(axis=1))
    if {time, due} <= layout.units.keys() or not finite.any() or not end.all():
        return
    if "due" in options.columns and meaning(due_name):
        return
    with np.errstate(over="ignore"):
        ratios = (instance.due / end[:, None])[finite]
    if ratios.min() > _WIDE or (
        (ratios.min() >= 1 or _are_day_fractions(p))
        and np.median(ratios) > _WIDE * (1 if _are_day_fractions(p) else 2)
    ):
        cause = "no order can be late" if ratios.min() >= 1 else "hardly a job can be late"
        units = ("days", "hours") if p.max() < 1 else ("hours", "minutes")
    elif ratios.min() > 0 and ratios.max() < 1 / _WIDE and (instance.due < p)[finite].all():
        cause, units = "every job is late in every order", ("minutes", "hours")
    else:
        return
    settings = {}
    for role, unit in zip(("processing", "due"), units, strict=True):
        columns = layout.columns(role)
        if columns[0] not in layout.units:
            texts = [f"{table.headers[at]} ({unit})" for at in columns[:50]]
            settings[role] = texts if role in layout.spread else texts[0]
    dues = [table.headers[at] for at in layout.columns("due")[:50]]
    confirm = spelled(columns={"due": dues if "due" in layout.spread else due_name})
    notes.append(
        f"{cause}, by a wide margin: the times in {name!r} add up to {end.max():.6g}, and "
        f"{due_name!r} runs from {instance.due[finite].min():.6g} to "
        f"{instance.due[finite].max():.6g}. If their units differ, state them, such as with "
        f"{spelled(columns=settings, unit=options.times.unit or 'hours')}"
        + f". If all is right, use {confirm}"
        * bool(meaning(due_name))
    )


def _are_day_fractions(times: Floats) -> bool:
    """Tell times such as 0.1666667, which are whole minutes in days and no short decimals."""
    if times.max() >= 2:
        return False
    minutes, thousandths = 1440 * times, 1000 * times
    whole = np.allclose(minutes, np.rint(minutes), 0, 0.01)
    return whole and not np.allclose(thousandths, np.rint(thousandths), 0, 1e-6)


def scaled_probabilities(masses: Floats, place: str) -> str | None:
    """Describe probabilities whose sum is neither 1 nor 100, unless they are odds such as 1 : 3."""
    total = float(masses.sum())
    rounding = min(0.0049 * len(masses), 0.025)  # as in 33%, 33% and 33%
    if min(abs(total - 1), abs(total / 100 - 1)) <= rounding:
        return None
    if masses.max() < 10 and not (masses % 1).any():
        return None
    shown = f"{100 * total:.6g}%" if masses.max() <= 1 else f"{total:.6g}"
    return f"the probabilities in {place} add up to {shown}, and were scaled to add up to 100%"
