"""The answer for estimates: a summary, JSON fields and a written schedule."""

import argparse
import math
import os
from typing import Any

from owasched.cli import console, report
from owasched.criteria import as_criterion
from owasched.io.output.cells import short_numbers
from owasched.io.output.tables import write_table
from owasched.io.times.calendar import Calendar
from owasched.model.arrays import Floats
from owasched.plot.text import chance, digits_for, rounded
from owasched.sampling.estimates import Estimates, kind_of
from owasched.sampling.measure import measure_of
from owasched.sampling.results import SampledResult, Validation
from owasched.timetable import promise_dates

Found = SampledResult | Validation

_SHOWN_JOBS = 40
_ASSUMED = {
    "PERT": "each time has a PERT distribution",
    "Triangular": "each time has a triangular distribution",
    "Uniform": "each time has a uniform distribution",
    "Lognormal": "each time has a lognormal distribution",
    "Observed": "each time is one of the job's own past times",
}


def summarise(
    args: argparse.Namespace, estimates: Estimates, found: Found, interrupted: bool
) -> None:
    validation = _validation(found)
    _heading(args, estimates, validation)
    solved = isinstance(found, SampledResult)
    report.sequence("sequence" if solved else "your order", estimates._outline, validation.order)
    print()
    _job_table(validation, args.calendar)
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


def _heading(args: argparse.Namespace, estimates: Estimates, validation: Validation) -> None:
    name = console.name(os.path.basename(args.file)) if args.file else f"example {args.example}"
    sizes = [console.count(estimates.n_jobs, "job")]
    if arcs := len(estimates.precedence):
        sizes.append(console.count(arcs, "precedence constraint"))
    console.field("estimates", f"{name}: {', '.join(sizes)}")
    report.reading(args)
    together = f"any two have the correlation {estimates.correlation:g}"
    if not estimates.correlation:
        together = "they are independent (see --correlation)"
    console.field("assumed", f"{_ASSUMED[kind_of(estimates.processing)]}, and {together}")
    why = f" (the default {'without' if estimates.due is None else 'with'} due dates)"
    console.field("objective", validation.objective + ("" if args.objective else why))
    console.field("criterion", validation.criterion)


def _job_table(validation: Validation, calendar: Calendar | None) -> None:
    shown, moments = validation.order[:_SHOWN_JOBS], _moments(validation)
    titles = {"finish_50": "50% done by", "finish_90": "promise (90%)", "due": "due"}
    cells = {"job": [console.name(validation.job_names[job]) for job in shown]}
    for name, times in moments.items():
        spell = console.number if name == "due" else rounded
        texts = (
            promise_dates(calendar, name, times[shown]) if calendar else map(spell, times[shown])
        )
        cells[titles[name]] = [text if text not in ("", "inf") else "-" for text in texts]
    if validation.late_probability is not None:
        cells["late"] = [*map(chance, validation.late_probability[shown])]
    console.table([tuple(cells), *zip(*cells.values(), strict=True)], "<" + ">" * (len(cells) - 1))
    if more := len(validation.order) - len(shown):
        print(f"... {more:,} more (see --output)")


def fields(
    args: argparse.Namespace, estimates: Estimates, found: Found, interrupted: bool
) -> dict[str, Any]:
    """The answer for JSON. Lists with a value for each job go by job index, as `jobs` does."""
    validation = _validation(found)
    answer = found.to_dict() | {
        "sequence": report.names(estimates._outline, validation.order),
        "jobs": validation.job_names,
        "objective": validation.objective,
        "criterion": validation.criterion,
        "distribution": kind_of(estimates.processing).lower(),
        "correlation": estimates.correlation,
        "interrupted": interrupted,
    }
    for name, times in _moments(validation).items() if args.calendar else ():
        answer[f"{name}_date"] = [
            text or None for text in promise_dates(args.calendar, name, times)
        ]
    return _finite(answer)


def write_schedule(path: str, found: Found, calendar: Calendar | None) -> None:
    """Write a row for each job, in the order of the schedule."""
    validation = _validation(found)
    order, moments = validation.order, _moments(validation)
    columns: dict[str, Any] = {
        "position": range(1, len(order) + 1),
        "job": [validation.job_names[job] for job in order.tolist()],
    }
    columns |= {name: short_numbers(times[order]) for name, times in moments.items()}
    if validation.late_probability is not None:
        columns["late_probability"] = validation.late_probability[order]
    if calendar:
        columns |= {
            f"{name}_date": promise_dates(calendar, name, x[order]) for name, x in moments.items()
        }
    write_table(path, columns)


def _validation(found: Found) -> Validation:
    return found.validation if isinstance(found, SampledResult) else found


def _moments(validation: Validation) -> dict[str, Floats]:
    moments = {"finish_50": validation.finish(0.5), "finish_90": validation.finish(0.9)}
    return moments if validation.due is None else moments | {"due": validation.due}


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
