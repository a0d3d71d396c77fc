"""The parts of an answer, for people and as JSON fields. Their size is bounded for people."""

import argparse
import math
import os
from typing import Any

import numpy as np

import owasched as ow
from owasched.cli import console, search
from owasched.model.arrays import Floats, Ints
from owasched.plot.timeline import timeline

_SHOWN_JOBS = 120
_SHOWN_SCENARIOS, _WORST, _BEST = 24, 10, 3


def size(instance: ow.Instance) -> str:
    sizes = [console.count(instance.n_jobs, "job"), console.count(instance.n_scenarios, "scenario")]
    if len(instance.precedence):
        sizes.append(console.count(len(instance.precedence), "precedence constraint"))
    return ", ".join(sizes)


def heading(args: argparse.Namespace, instance: ow.Instance) -> None:
    """Print what is being solved."""
    source = console.name(os.path.basename(args.file)) if args.file else f"example {args.example}"
    console.field("instance", f"{source}: {size(instance)}")
    why = f" (the default {'without' if instance.due is None else 'with'} due dates)"
    console.field("objective", search.objective(args, instance) + ("" if args.objective else why))


def criterion_name(criterion: ow.Criterion, regret: bool) -> str:
    return f"regret:{criterion}" if regret else str(criterion)


def sequence(label: str, instance: ow.Instance, order: Ints, most: int = _SHOWN_JOBS) -> None:
    """Print the jobs by name: both ends, where there are more than `most`."""

    def listed(jobs: Ints) -> str:
        names = (console.name(instance.job_names[job]) for job in jobs)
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
    cause: str = "set by",
) -> None:
    """Print `columns` by scenario. Of many, print the worst and the best by the first column.

    For tardiness, a last column headed `cause` names the job that sets the cost of `order`.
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
    if objective == "max_tardiness":
        cells[cause] = [_cause(instance, order, int(i)) for i in shown]
        align += "<"
    rows = [tuple(cells), *zip(*cells.values(), strict=True)]
    if len(shown) < k:
        rows.insert(_WORST + 1, (f"... {k - len(shown):,} more", *[""] * (len(cells) - 1)))
    print()
    console.table(rows, align)
    print()


def _cause(instance: ow.Instance, order: Ints, scenario: int) -> str:
    times = timeline(instance, order, scenario)
    if times.critical is None:
        return "-"
    job = order[times.critical]
    late, weight = times.tardiness[times.critical], instance.weight[scenario, job]
    return (
        f"{console.name(instance.job_names[job])} "
        f"({console.number(late)} late, weight {console.number(weight)})"
    )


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


def names(instance: ow.Instance, order: Ints) -> list[str]:
    return [instance.job_names[job] for job in order.tolist()]


def result_fields(instance: ow.Instance, result: ow.Result) -> dict[str, Any]:
    """The fields of a result and its sequence, for JSON."""
    fields = result.to_dict() | {"sequence": names(instance, result.order)}
    if result.guarantee is not None and not math.isfinite(result.guarantee):
        fields["guarantee"] = None
    return fields


def request_fields(
    args: argparse.Namespace, instance: ow.Instance, interrupted: bool
) -> dict[str, Any]:
    """What was asked, for JSON."""
    return {
        "objective": search.objective(args, instance),
        "scenarios": instance.scenario_names,
        "interrupted": interrupted,
    }
