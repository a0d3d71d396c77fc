"""Warnings about a table that could be read, but may not mean what it was read as.

Each names an option that settles it. Naming a role in the columns option confirms its columns.
"""

import re

from owasched.instance import Instance
from owasched.io.account import spelled
from owasched.io.options import PARAMETERS, TableOptions, listing
from owasched.io.tables.alternatives import about_scenario_columns, about_scenario_rows
from owasched.io.tables.header import is_measure, meaning, split_unit, squash
from owasched.io.tables.layout import Layout
from owasched.io.tables.plausibility import about_dates, about_margins
from owasched.io.tables.table import Table
from owasched.io.times.scale import MOMENTS, TIMES, Scale

_NO_TIME = re.compile(
    r"[%$€£/#]|\b(?:per|each|eur|usd|gbp|units|shifts?|points|pts|no|nr|number|kw|cw|sprints?|"
    r"quarters?|cycles|h+[.,]?mm|y+m+d+|serial|epoch|unix|timestamp)\b"
)
# One short word in brackets, other than the usual remarks on a time.
_MAY_BE_UNIT = re.compile(
    r"(?i)[(\[](?!est|plan|date|time|avg|mean|late|abs|rel|total|final|hard|soft)"
    r"([^\W\d_]{1,6})\.?[)\]]\Z"
)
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
        about_dates(instance, scale, places, notes, sure=True)
        return
    _about_columns(table, layout, instance, options, notes)
    if not about_dates(instance, scale, places, notes) and "due" not in scale.explicit:
        about_margins(table, layout, instance, options, notes)


def _about_columns(
    table: Table, layout: Layout, instance: Instance, options: TableOptions, notes: list[str]
) -> None:
    """Doubt the columns that were recognised by their headers alone."""
    timed = (table.headers[at] for role in TIMES if (at := layout.single.get(role)) is not None)
    stated = {found[1].casefold() for header in timed if (found := _MAY_BE_UNIT.search(header))}
    for role in PARAMETERS:
        headers = [table.headers[at] for at in layout.columns(role)]
        if not headers or role in options.columns:
            continue
        if role in MOMENTS and role in layout.spread and "processing" in layout.spread:
            doubt = None  # early and late are scenarios where the times have them too
        elif role in layout.spread:
            values = getattr(instance, role)
            doubt = about_scenario_columns(role, headers, layout.scenarios, values, options)
        else:
            doubt = _ignored_part(role, headers[0], table.headers)
        if doubt := doubt or _wrong_unit(role, headers, layout, options, stated):
            notes.append(doubt)
    if (at := layout.single.get("weight")) is not None and "weight" not in options.columns:
        for unit in filter(is_measure, table.shown_units(at)):
            notes.append(_no_importance(table.headers[at], unit, table.headers[at]))
    if "scenario" in layout.single and "scenario" not in options.columns:
        header = table.headers[layout.single["scenario"]]
        notes += filter(None, [about_scenario_rows(header, instance.scenario_names)])
    error = _ERROR_VALUE.search("\n".join(instance.job_names))
    if error and "job" not in options.columns:
        header = table.headers[layout.single["job"]]
        notes.append(
            f"a job in column {header!r} is called {error[0]!r}, which is a spreadsheet's error "
            f"value. If that is its name, use {spelled(columns={'job': header})}"
        )


def _ignored_part(role: str, used: str, headers: list[str]) -> str | None:
    names = (squash(re.sub("(?i)time|duration", "", split_unit(text)[0])) for text in headers)
    parts = [
        text for text, name in zip(headers, names, strict=True) if name in ("setup", "changeover")
    ]
    if role != "processing" or not parts or used in parts:
        return None
    add = spelled(columns={role: " + ".join([*parts, used])})
    return f"the times in {used!r} leave out {listing(parts)}. To add them, use {add}"


def _no_importance(header: str, unit: str, source: str | list[str]) -> str:
    return (
        f"column {header!r} was read as the cost weights, but {unit!r} is no unit of importance. "
        f"To leave it out, use {spelled(columns={'weight': None})}. If it is right, use "
        f"{spelled(columns={'weight': source})}"
    )


def _wrong_unit(
    role: str, headers: list[str], layout: Layout, options: TableOptions, stated: set[str]
) -> str | None:
    """`stated` has the words that may be units in the headers of all times."""
    guess = meaning(headers[0])
    bracket = re.search(r"[(\[]([^(\[]*)[)\]]\Z", headers[0])
    label = bracket[1] if bracket else guess.label if guess else ""
    named = role in layout.spread and guess and label == guess.label
    if named and not (role == "weight" and all(map(is_measure, layout.scenarios))):
        return None  # it names the scenario
    label = label.casefold()
    physical = is_measure(label)
    given = headers if role in layout.spread else headers[0]
    confirm = f"If it is right, use {spelled(columns={role: given})}"
    if role == "weight" and (physical or (guess and guess.unit)):
        return _no_importance(headers[0], label, given)
    if role not in TIMES or not label or layout.columns(role)[0] in layout.units:
        return None
    if (physical and label not in ("net", "gross")) or _NO_TIME.search(label):
        return (
            f"column {headers[0]!r} was read as {role}, but {label!r} is no unit of time. {confirm}"
        )
    if options.times.unit and bracket:
        return f"column {headers[0]!r} was taken to be in {options.times.unit}. {confirm}"
    if len(stated) > 1 and _MAY_BE_UNIT.search(headers[0]):
        return (
            f"column {headers[0]!r} was taken to have the unit of the other times, as {label!r} is "
            f"no unit that is known. {confirm}"
        )
    return None
