"""Warnings about a table that could be read, but may not mean what it was read as.

Each names an option that settles it. Naming a role in the columns option confirms its columns.
"""

import re
from collections.abc import Iterator

import numpy as np

from owasched.instance import Instance
from owasched.io.account import spelled
from owasched.io.options import LINKS, PARAMETERS, listing
from owasched.io.tables.alternatives import about_scenario_columns, about_scenario_rows
from owasched.io.tables.header import (
    VAGUE,
    is_measure,
    meaning,
    remark_in,
    split_unit,
    squash,
    words_in,
)
from owasched.io.tables.reading import JobRows
from owasched.io.tables.table import as_texts, distinct
from owasched.io.times.scale import MOMENTS, TIMES
from owasched.io.times.units import is_clock, unit_named

_NO_TIME = re.compile(
    r"[%$€£/#]|\b(?:per|each|eur|usd|gbp|units|shifts?|points|pts|no|nr|number|kw|cw|sprints?|"
    r"quarters?|cycles|h+[.,]?mm|y+m+d+|serial|epoch|unix|timestamp)\b"
)
# Remarks that only say what we assume anyway: in any header, and in that of one role.
_USUAL = re.compile(
    r"(?:(?:est|estimated?|plan|planned|expected|approx|date|time|avg|average|mean|abs|absolute|"
    r"rel|relative|total|final|hard|soft|latest|optional|required|if any|and|[pdwr]_?j?)\b\W*)+"
)
_USUAL_FOR = {
    "weight": re.compile(r".*(?:[$€£¥/]|\b(?:per|eur|usd|gbp|cost|penalty|higher.*more)\b).*"),
    **dict.fromkeys(LINKS, re.compile(r"(?:job |task )?(?:s|ids?|names?|jobs?|tasks?|nos?\.?|fs)")),
}
# A rank runs the other way from a weight.
_RANK = re.compile(
    r"\brank|\b[01]\W*(?:is\W+)?(?:the\W+)?(?:high|top|most|first|urgent|critical|best)|"
    r"\b(?:high(?:est)?|top|urgent)\W*(?:is\W+)?[01]\b(?!\.\d)|"
    r"\blow(?:er|est)?\W*(?:is\W+)?(?:more|most|first)"
)
_FROM_ZERO = re.compile(r"\b0\W*(?:is\W+)?(?:low|least|none)")  # a scale up to 1, and no rank
_ERROR_VALUE = re.compile(r"^#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)$", re.MULTILINE)
_MORNING = 6 * 3600  # seconds. Clock cells that are mostly later than this may be times of day.


def about_columns(rows: JobRows, instance: Instance) -> list[str]:
    """Doubt the columns that were recognised by their headers alone."""
    return list(filter(None, _doubts(rows, instance)))


def _doubts(rows: JobRows, instance: Instance) -> Iterator[str | None]:
    table, layout, options = rows.table, rows.layout, rows.options
    for role in (*PARAMETERS, *LINKS):
        headers = [table.headers[at] for at in layout.columns(role)]
        if role == "weight" and len(headers) == 1 and _is_rank(headers[0][:200].casefold()):
            yield _rank(headers[0])  # even where it is named, since no option turns it round
            continue
        if not headers or role in options.columns:
            continue
        if role in MOMENTS and role in layout.spread and "processing" in layout.spread:
            doubt = None  # early and late are scenarios where the times have them too
        elif role in layout.spread:
            values = getattr(instance, role)
            doubt = about_scenario_columns(role, headers, layout.scenarios, values, options)
        elif role == "processing":
            doubt = _times_of_day(rows, instance) or _ignored_part(headers[0], rows)
        else:
            doubt = None
        yield doubt or _unused_remark(role, headers, rows)
    if (at := layout.single.get("weight")) is not None and "weight" not in options.columns:
        for unit in filter(is_measure, table.shown_units(at)):
            yield _no_importance(table.headers[at], unit, table.headers[at])
    if "scenario" in layout.single and "scenario" not in options.columns:
        yield about_scenario_rows(table.headers[layout.single["scenario"]], instance.scenario_names)
    error = _ERROR_VALUE.search("\n".join(instance.job_names))
    if error and "job" not in options.columns:
        header = table.headers[layout.single["job"]]
        yield (
            f"a job in column {header!r} is called {error[0]!r}, which is a spreadsheet's error "
            f"value. If that is its name, use {spelled(columns={'job': header})}"
        )


def _times_of_day(rows: JobRows, instance: Instance) -> str | None:
    """Doubt durations such as 08:30 under a header such as "Time", which may be slots."""
    table, scale, column = rows.table, rows.numbers.scale, rows.layout.single["processing"]
    guess = meaning(header := table.headers[column])
    if "processing" not in scale.explicit or not guess or guess.rank != VAGUE:
        return None
    cells = as_texts(distinct(table.columns[column])[0])
    seconds = instance.processing * (rows.options.times.hours.seconds_in(scale.unit or "") or 0)
    if not all(is_clock(cell.strip()) for cell in cells if cell) or np.median(seconds) < _MORNING:
        return None
    numeric = [table.headers[at] for at in rows.unused_columns() if table.holds_numbers(at)]
    numeric.sort(key=lambda text: meaning(text) is None)  # what may be a time comes first
    other = (
        numeric
        and f"If {numeric[0]!r} has them, use {spelled(columns={'processing': numeric[0]})}. "
    )
    return (
        f"column {header!r} was read as the jobs' durations, but {cells[0]!r} looks like a time of "
        f"day. {other or ''}If it is right, use {spelled(columns={'processing': header})}"
    )


def _is_rank(header: str) -> bool:
    return bool(_RANK.search(header)) and not _FROM_ZERO.search(header)


def _rank(header: str) -> str:
    return (
        f"column {header!r} was read as the weights, so its greatest number is the most important "
        "job, but its header suggests a rank. Give important jobs the greater numbers, or leave "
        f"the column out with {spelled(columns={'weight': None})}"
    )


def _ignored_part(used: str, rows: JobRows) -> str | None:
    headers = [rows.table.headers[at] for at in rows.unused_columns()]
    names = (squash(re.sub("(?i)time|duration", "", split_unit(text)[0])) for text in headers)
    parts = [
        text for text, name in zip(headers, names, strict=True) if name in ("setup", "changeover")
    ]
    if not parts:
        return None
    add = spelled(columns={"processing": " + ".join([*parts, used])})
    return f"the times in {used!r} leave out {listing(parts)}. To add them, use {add}"


def _no_importance(header: str, unit: str, source: str | list[str]) -> str:
    return (
        f"column {header!r} was read as the cost weights, but {unit!r} is no unit of importance. "
        f"To leave it out, use {spelled(columns={'weight': None})}. If it is right, use "
        f"{spelled(columns={'weight': source})}"
    )


def _unused_remark(role: str, headers: list[str], rows: JobRows) -> str | None:
    """Doubt whatever a header says beside its role, its unit of time and its scenario."""
    layout, header = rows.layout, headers[0]
    guess, remark = meaning(header), remark_in(header)
    label = remark or (guess.label if guess else "")
    names_scenario = role in layout.spread and guess and label == guess.label
    if names_scenario and not (role == "weight" and all(map(is_measure, layout.scenarios))):
        return None
    text = label.casefold()
    given = headers if role in layout.spread else header
    if role == "weight" and (is_measure(text) or (guess and guess.unit)):
        return _no_importance(header, text, given)
    usual = [pattern for pattern in (_USUAL, _USUAL_FOR.get(role)) if pattern]
    if not text or unit_named(text) or any(pattern.fullmatch(text) for pattern in usual):
        return None
    said = f"column {header!r} was read as {role}"
    confirm = f"If it is right, use {spelled(columns={role: given})}"
    physical = is_measure(text) and text not in ("net", "gross")
    if role in TIMES and (physical or _NO_TIME.search(text)):
        return f"{said}, but {text!r} is no unit of time. {confirm}"
    if not remark:
        return None  # a word such as the first in "Surgery duration" only says what is timed
    if role in TIMES and len(words_in(text)) == 1 and layout.columns(role)[0] not in layout.units:
        unit = rows.numbers.scale.unit or "the unit of the other times"
        return f"{said} in {unit}, as {text!r} is no unit that is known. {confirm}"
    return f"{said}, and the remark {remark!r} in its header was not used. {confirm}"
