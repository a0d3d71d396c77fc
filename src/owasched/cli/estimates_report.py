"""The answer for estimates: a summary, JSON fields and a written schedule."""

import argparse
import math
from collections.abc import Callable
from typing import Any

from owasched.cli import console, report, search
from owasched.criteria import as_criterion
from owasched.io.output.cells import short_numbers
from owasched.io.output.tables import write_table
from owasched.io.times.calendar import Calendar
from owasched.plot.text import chance, digits_for, rounded
from owasched.sampling.estimates import Estimates, kind_of
from owasched.sampling.measure import measure_of
from owasched.sampling.results import SampledResult, Validation
from owasched.timetable import promise_dates, validation_columns

Found = SampledResult | Validation

_SHOWN_JOBS = 40
_ASSUMED = {
    "PERT": "each time has a PERT distribution",
    "Triangular": "each time has a triangular distribution",
    "Uniform": "each time has a uniform distribution",
    "Lognormal": "each time has a lognormal distribution",
    "Observed": "each time is one of the job's own past times",
    "Percentiles": "each time has a distribution with exactly its three percentiles",
}
_MOMENTS = ("finish_50", "finish_90", "due")
# The title of each printed column, and how a number in it is spelled.
_COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "setup": ("setup", rounded),
    "finish_50": ("50% done by", rounded),
    "finish_90": ("promise (90%)", rounded),
    "due": ("due", console.number),
    "late_probability": ("late", chance),
}


def summarise(
    args: argparse.Namespace, estimates: Estimates, found: Found, interrupted: bool
) -> None:
    validation = _validation(found)
    heading(args, estimates)
    console.field("criterion", validation.criterion)
    if solved := isinstance(found, SampledResult):
        report.ties(args, estimates)
    report.sequence("sequence" if solved else "your order", estimates.job_names, validation.order)
    print()
    _job_table(estimates, validation, args.calendar)
    print()
    console.field("value", _value(validation))
    if isinstance(found, SampledResult):
        if found.gap_limit is not None:
            console.field(
                "gap limit", f"no order is better by more than {rounded(found.gap_limit)}"
            )
        trained = found.in_sample
        console.field(
            "chosen on",
            f"{console.count(len(trained.costs), 'other scenario')}, where its value is "
            f"{rounded(trained.value)}: {report.status(trained, interrupted)}",
        )
    console.flush()


def heading(args: argparse.Namespace, estimates: Estimates) -> None:
    sizes = report.size(estimates._outline, scenarios=False)
    console.field("estimates", f"{report.origin(args)}: {sizes}")
    report.reading(args)
    together = f"any two have the correlation {estimates.correlation:g}"
    if not estimates.correlation:
        together = "they are independent (see --correlation)"
    each = _ASSUMED.get(kind_of(estimates.processing), "each time has a distribution of its own")
    if args.history:
        each = "each time is one of the past times of its kind"
    console.field("assumed", f"{each}, and {together}")
    report.objective_line(args, estimates)


def _job_table(estimates: Estimates, validation: Validation, calendar: Calendar | None) -> None:
    cells = report.job_labels(estimates._outline, validation.order[:_SHOWN_JOBS])
    labels, columns = len(cells), validation._columns()
    for name, (title, spell) in _COLUMNS.items():
        if name not in columns:
            continue
        values = columns[name][:_SHOWN_JOBS]
        texts = [*map(spell, values)]
        if calendar and name in _MOMENTS:
            texts = promise_dates(calendar, name, values, columns["job"][:_SHOWN_JOBS])
        cells[title] = [text if text not in ("", "inf") else "-" for text in texts]
    rows = [tuple(cells), *zip(*cells.values(), strict=True)]
    console.table(rows, "<" * labels + ">" * (len(cells) - labels))
    if len(validation.order) > _SHOWN_JOBS:
        print(f"... {len(validation.order) - _SHOWN_JOBS:,} more (see --output)")


def plan_fields(args: argparse.Namespace, found: Found) -> dict[str, Any]:
    """A plan for JSON. Lists with a value for each job go by job index, as `jobs` does."""
    validation = _validation(found)
    columns, position = validation_columns(validation, args.calendar), validation.order.argsort()
    answer = found.to_dict() | {"sequence": columns["job"], "criterion": validation.criterion}
    for name in (f"{moment}_date" for moment in _MOMENTS):
        if name in columns:
            answer[name] = [columns[name][at] or None for at in position]
    return _finite(answer)


def request_fields(
    args: argparse.Namespace, estimates: Estimates, interrupted: bool
) -> dict[str, Any]:
    """What was asked, for JSON."""
    return {
        "jobs": estimates.job_names,
        "objective": search.objective(args, estimates),
        "tie_break": None if "order" in args else search.tie_break(args, estimates),
        "distribution": kind_of(estimates.processing).lower(),
        "correlation": estimates.correlation,
        "interrupted": interrupted,
    }


def write_schedule(path: str, found: Found, calendar: Calendar | None) -> None:
    """Write a row for each job, in the order of the schedule."""
    columns = validation_columns(_validation(found), calendar)
    times = columns.keys() & {"setup", *_MOMENTS}
    write_table(path, columns | {name: short_numbers(columns[name]) for name in times})


def _validation(found: Found) -> Validation:
    return found.validation if isinstance(found, SampledResult) else found


def _value(validation: Validation) -> str:
    """The value and its interval, with the digits that it takes to tell its ends apart."""
    value, (low, high) = validation.value, validation.interval
    if measure_of(as_criterion(validation.criterion)).kind == "extremes":
        return f"{console.number(value)} (exact)"
    digits = digits_for(value, low, high)
    return (
        f"{rounded(value, digits)} ({validation.confidence * 100:g}% interval "
        f"{rounded(low, digits)} to {rounded(high, digits)}, "
        f"on {console.count(validation.n_scenarios, 'fresh scenario')})"
    )


def _finite(value: Any) -> Any:
    """JSON has no infinity, so an open end is null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [*map(_finite, value)]
    return None if isinstance(value, float) and not math.isfinite(value) else value
