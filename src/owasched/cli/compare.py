"""``owasched compare``."""

import argparse
from typing import Any

import owasched as ow
from owasched.cli import console, estimates, estimates_report, outputs, report, search, source
from owasched.comparison import (
    DEFAULT_CRITERIA,
    DEFAULT_CRITERIA_FOR_ESTIMATES,
    Comparison,
    named_criteria,
)
from owasched.plot.text import rounded
from owasched.result import TOLERANCE

HELP = "solve under several criteria, and score each schedule under all of them"
EXAMPLES = """\
owasched compare --example workshop
owasched compare jobs.csv --criteria max cvar:0.8 average regret:max --plot costs.png
owasched compare boatyard.csv --estimates --criteria average cvar:0.9 --output scores.csv
"""

_SHOWN_JOBS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    search.add_arguments(
        parser,
        action="extend",
        nargs="+",
        metavar="NAME",
        help=f"any of {search.CRITERIA}, each with regret: before it if wanted. They share the "
        f"time limit (default: {' '.join(DEFAULT_CRITERIA)}, or for estimates "
        f"{' '.join(DEFAULT_CRITERIA_FOR_ESTIMATES)})",
    )
    add = parser.add_argument_group("the answer").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add(
        "--output",
        "-o",
        metavar="PATH",
        help="write each criterion's schedule and scores: .csv, .tsv, .xlsx or .json",
    )
    add("--plot", metavar="PATH", help="save each schedule's sorted costs: .png, .svg or .pdf")
    estimates.add_arguments(parser, "how many to train on (default: as the time allows)")
    source.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.criterion:
        named_criteria(args.criterion)  # so that a misspelling is refused before a long read
    jobs: Any
    if estimates.wanted(args):
        jobs = estimates.load(args)
        options = estimates.search_options(args, jobs)
    else:
        jobs = source.load(args)
        options = search.options(args, jobs)
    outputs.check_table(args.output, *source.inputs(args))
    outputs.check_picture(args.plot, *source.inputs(args))

    objective = search.objective(args, jobs)
    found, interrupted = search.watched(
        args, ow.compare, jobs, objective, args.criterion, **options
    )
    if found is None:
        console.note("interrupted before there was a schedule")
        return console.INTERRUPTED
    try:
        (_print_json if args.json else _summarise)(args, jobs, found, interrupted)
    finally:  # the files are wanted even if the reader of the summary has gone
        if args.output:
            outputs.write_columns(args.output, found._columns())
        if args.plot and not interrupted:
            outputs.write_picture(args.plot, lambda: ow.plot.sorted_costs(found))
    return console.INTERRUPTED if interrupted else 0


def _print_json(
    args: argparse.Namespace,
    jobs: "ow.Instance | ow.Estimates",
    found: Comparison,
    interrupted: bool,
) -> None:
    def fields(result: Any) -> dict[str, Any]:
        if isinstance(jobs, ow.Instance):
            return report.result_fields(jobs, result) | report.time_fields(args, jobs, result.order)
        return estimates_report.plan_fields(args, result)

    schedules = [
        {"criterion": name} | fields(result) | {"scores": found.scores[name]}
        for name, result in found.results.items()
    ]
    if isinstance(jobs, ow.Instance):
        request = report.request_fields(args, jobs, interrupted)
    else:
        request = estimates_report.request_fields(args, jobs, interrupted)
    console.print_json({"criteria": found.criteria, "schedules": schedules} | request)


def _summarise(
    args: argparse.Namespace,
    jobs: "ow.Instance | ow.Estimates",
    found: Comparison,
    interrupted: bool,
) -> None:
    if isinstance(jobs, ow.Instance):
        report.heading(args, jobs)
    else:
        estimates_report.heading(args, jobs)
    exact, groups = isinstance(jobs, ow.Instance), found.groups
    titles = [f"schedule {number}" for number in range(1, len(groups) + 1)]
    rows = [["scored by", *titles, "best is" if exact else "gap limit"]]
    for name, result in found.results.items():
        scores = [found.scores[names[0]][name] for names in groups]
        if isinstance(result, ow.Result):
            verdict = report.status(result, interrupted and name == found.criteria[-1])
        else:
            verdict = "-" if result.gap_limit is None else rounded(result.gap_limit)
        cells = [_score(score, min(scores), exact) for score in scores]
        rows.append([console.name(name), *cells, verdict])
    print()
    console.table(rows, "<" * len(rows[0]))
    print("\n* the best found for the criterion; in brackets, what another schedule adds to it\n")
    for title, names in zip(titles, groups, strict=True):
        console.field(title, "chosen by " + ", ".join(map(console.name, names)))
        report.sequence("", found.job_names, found.results[names[0]].order, _SHOWN_JOBS)
    if exact:
        report.inexact_regret(*(x for x in found.results.values() if isinstance(x, ow.Result)))
    else:
        fresh = console.count(len(found.costs[found.criteria[0]]), "fresh scenario")
        console.field("scored on", f"the same {fresh}")
    console.flush()


def _score(value: float, best: float, exact: bool) -> str:
    spell = console.number if exact else rounded
    if value <= best * (1 + TOLERANCE):
        return f"{spell(value)} *"
    return f"{spell(value)} (+{console.percent(value / best - 1) if best else spell(value)})"
