"""The parts of an answer, for people and as JSON fields. Their size is bounded for people."""

import argparse
import math
import os
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

import owasched as ow
from owasched.cli import console, search
from owasched.kernels.general.costs import COSTS
from owasched.model.arrays import Floats, Ints
from owasched.plot.text import printable
from owasched.timetable import Timetable

_SHOWN_JOBS = 120
_SHOWN_SCENARIOS, _WORST, _BEST = 24, 10, 3
_TIMETABLE_JOBS = 40
_LATE_JOBS = 3
_CLOSURES = 4
_ROUNDING = 1e-12  # relative to the start: a shorter wait is none


def size(instance: ow.Instance, scenarios: bool = True) -> str:
    sizes = [console.count(instance.n_jobs, "job")]
    if scenarios:
        sizes.append(console.count(instance.n_scenarios, "scenario"))
    if instance._setups is not None:
        families = len(instance._setups.first)
        sizes.append(f"setups for {families:,} {'family' if families == 1 else 'families'}")
    if len(instance.precedence):
        sizes.append(console.count(len(instance.precedence), "precedence constraint"))
    return ", ".join(sizes)


def origin(args: argparse.Namespace) -> str:
    return console.name(os.path.basename(args.file)) if args.file else f"example {args.example}"


def heading(args: argparse.Namespace, instance: ow.Instance) -> None:
    """Print what is being solved."""
    console.field("instance", f"{origin(args)}: {size(instance)}")
    reading(args)
    objective_line(args, instance)


def objective_line(args: argparse.Namespace, jobs: "ow.Instance | ow.Estimates") -> None:
    why = f" (the default {'without' if jobs.due is None else 'with'} due dates)"
    console.field("objective", search.objective(args, jobs) + ("" if args.objective else why))


def ties(args: argparse.Namespace, jobs: "ow.Instance | ow.Estimates") -> None:
    if second := search.tie_break(args, jobs):
        then = "" if jobs.due is None else ", then by earlier due dates"
        console.field("ties", f"broken by the least expected {second}{then}")


def reading(args: argparse.Namespace) -> None:
    """Print which column became what, and what the times mean."""
    if not (account := args.account):
        return
    if account.columns:
        console.field("columns", printable("; ".join(account.columns)))
    if account.unit:
        console.field("times", f"in {account.unit} {printable(str(args.calendar or ''))}".rstrip())
        if args.calendar and args.calendar.closed:
            console.field(
                "closed", _closures(args.calendar.closed, args.calendar.start.item().date())
            )
    for label, text in account.meanings:
        console.field(label, printable(text))
    for remark in dict.fromkeys(account.remarks):
        console.field("note", printable(remark))


def _closures(spans: Sequence[tuple[datetime, datetime]], start: date) -> str:
    """Spell out the first closures that a plan from `start` can meet, and count the others."""
    texts = []
    for begins, ends in sorted(set(spans), key=lambda span: span[0].replace(tzinfo=None)):
        if ends.date() < start:
            continue
        if begins.time() == ends.time() == time():
            days = (f"{day:%a %Y-%m-%d}" for day in (begins, ends - timedelta(1)))
            texts.append(" to ".join(dict.fromkeys(days)))
        else:
            day = "" if ends.date() == begins.date() else f"{ends:%a %Y-%m-%d} "
            texts.append(f"{begins:%a %Y-%m-%d %H:%M} to {day}{ends:%H:%M}")
    more = f" and {len(texts) - _CLOSURES:,} more" if texts[_CLOSURES:] else ""
    return ", ".join(texts[:_CLOSURES]) + more or "only before the start"


def criterion_name(criterion: ow.Criterion, regret: bool) -> str:
    return f"regret:{criterion}" if regret else str(criterion)


def sequence(label: str, job_names: Sequence[str], order: Ints, most: int = _SHOWN_JOBS) -> None:
    """Print the jobs by name: both ends, where there are more than `most`."""

    def listed(jobs: Ints) -> str:
        names = (console.name(job_names[job]) for job in jobs)
        quoted = ('"' + n.replace('"', '""') + '"' if "," in n or '"' in n else n for n in names)
        return ", ".join(quoted)

    if len(order) <= most:
        console.field(label, listed(order))
    else:
        left_out = f"... {len(order) - 25:,} more (see --json) ..."
        console.field(label, f"{listed(order[:20])}, {left_out}, {listed(order[-5:])}")


def scenarios(
    instance: ow.Instance,
    objective: str,
    order: Ints,
    columns: dict[str, Floats],
    yours: bool = False,
) -> None:
    """Print `columns` by scenario. Of many, print the worst and the best by the first column.

    Where due dates count, a last column names the jobs behind the cost of `order`.
    """
    k = instance.n_scenarios
    shown = np.arange(k)
    if k > _SHOWN_SCENARIOS:
        worst_first = np.argsort(-next(iter(columns.values())), kind="stable")
        shown = np.append(worst_first[:_WORST], worst_first[-_BEST:])
    cells = {"scenario": [console.name(instance.scenario_names[i]) for i in shown]}
    if np.ptp(instance.probability):
        cells["probability"] = [f"{instance.probability[i]:.4g}" for i in shown]
    cells |= {title: [*map(console.number, values[shown])] for title, values in columns.items()}
    align = "<" + ">" * (len(cells) - 1)
    if COSTS[objective].needs_due:
        times = Timetable.of(instance, order, shown)
        if COSTS[objective].summed:
            title, cause = "your late jobs" if yours else "late jobs", _late_jobs
        else:
            title, cause = "your cost is set by" if yours else "set by", _critical_job
        cells[title] = [cause(instance, order, times, row) for row in range(len(shown))]
        align += "<"
    rows = [tuple(cells), *zip(*cells.values(), strict=True)]
    if len(shown) < k:
        rows.insert(_WORST + 1, (f"... {k - len(shown):,} more", *[""] * (len(cells) - 1)))
    print()
    console.table(rows, align)
    print()


def _critical_job(instance: ow.Instance, order: Ints, times: Timetable, row: int) -> str:
    late, weight = times.tardiness[row], times.weight[row]
    at = (late * weight).argmax()
    if not late[at] * weight[at]:
        return "-"
    return (
        f"{console.name(instance.job_names[order[at]])} "
        f"({console.number(late[at])} late, weight {console.number(weight[at])})"
    )


def _late_jobs(instance: ow.Instance, order: Ints, times: Timetable, row: int) -> str:
    late = order[times.tardiness[row] > 0]
    listed = ", ".join(map(console.name, names(instance.job_names, late[:_LATE_JOBS])))
    return (
        f"{listed} and {len(late) - _LATE_JOBS:,} more" if late[_LATE_JOBS:].size else listed or "-"
    )


def timetable(args: argparse.Namespace, instance: ow.Instance, order: Ints, costs: Floats) -> None:
    """Print when each job runs in the worst scenario, unless the order says it all."""
    if _runs_back_to_back(args, instance):
        return
    worst = int(costs.argmax())
    times = Timetable.of(instance, order, [worst])
    shown = slice(_TIMETABLE_JOBS)
    dates = times.dates(args.calendar) if args.calendar else {}
    numbers = {} if times.setup is None else {"setup": times.setup[0]}
    if instance.release is not None:
        waits = times.start[0] - times.machine_free[0] - numbers.get("setup", 0)
        numbers["wait"] = np.where(waits > _ROUNDING * times.start[0], waits, 0)
    numbers |= {"start": times.start[0], "finish": times.finish[0]}
    if times.due is not None:
        numbers |= {"due": times.due[0], "late by": times.tardiness[0]}
    cells = job_labels(instance, order[shown])
    align = "<" * len(cells) + ">" * len(numbers)
    for title, values in numbers.items():
        cells[title] = (
            dates[title][shown] if title in dates else [*map(console.number, values[shown])]
        )
    if instance.n_scenarios > 1:
        print(f"in the worst scenario, {console.name(instance.scenario_names[worst])}:")
    console.table([tuple(cells), *zip(*cells.values(), strict=True)], align)
    if len(order) > _TIMETABLE_JOBS:
        print(f"... {len(order) - _TIMETABLE_JOBS:,} more (see --output)")
    print()


def job_labels(instance: ow.Instance, jobs: Ints) -> dict[str, list[str]]:
    """The first columns of a printed table of `jobs`: their names, and families with setups."""
    labels = {"job": instance.job_names}
    if instance.family and instance._setups is not None:
        labels["family"] = instance.family
    return {title: [*map(console.name, names(texts, jobs))] for title, texts in labels.items()}


def _runs_back_to_back(args: argparse.Namespace, instance: ow.Instance) -> bool:
    """Tell whether there is no waiting, no setup and no calendar."""
    return instance.release is None and instance._setups is None and not args.calendar


def status(result: ow.Result, interrupted: bool) -> str:
    if result.status == "optimal":
        return result.status
    why = "interrupted" if interrupted else "not proved optimal"
    return f"{result.status}, gap {console.percent(result.gap)} ({why})"


def inexact_regret(*results: ow.Result) -> None:
    if any(result.regret_exact is False for result in results):
        console.field(
            "note", "regrets are upper estimates: a scenario's own optimum was not proved"
        )


def names(labels: Sequence[str], order: Ints) -> list[str]:
    """The label of each job in `order`, such as its name or its family."""
    return [labels[job] for job in order.tolist()]


def result_fields(instance: ow.Instance, result: ow.Result) -> dict[str, Any]:
    """The fields of a result and its sequence, for JSON."""
    fields = result.to_dict() | {"sequence": names(instance.job_names, result.order)}
    if result.guarantee is not None and not math.isfinite(result.guarantee):
        fields["guarantee"] = None
    return fields


def time_fields(args: argparse.Namespace, instance: ow.Instance, order: Ints) -> dict[str, Any]:
    """When the jobs run, by scenario and position, unless the order says it all."""
    if _runs_back_to_back(args, instance):
        return {}
    times = Timetable.of(instance, order)._replace(due=None, release=None)
    fields = {"start": times.start.tolist(), "finish": times.finish.tolist()}
    if times.setup is not None:
        fields["setup"] = times.setup.tolist()
    for name, dates in times.dates(args.calendar).items() if args.calendar else ():
        fields[f"{name}_date"] = np.array(dates, object).reshape(times.start.shape).tolist()
    return fields


def request_fields(
    args: argparse.Namespace, instance: ow.Instance, interrupted: bool
) -> dict[str, Any]:
    """What was asked, for JSON."""
    return {
        "objective": search.objective(args, instance),
        "tie_break": search.tie_break(args, instance),
        "scenarios": instance.scenario_names,
        "interrupted": interrupted,
    }
