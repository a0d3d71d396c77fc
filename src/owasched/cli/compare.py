"""``owasched compare``."""

import argparse
import re

import owasched as ow
from owasched.cli import console, outputs, pictures, report, search, source
from owasched.cli.scores import Solved
from owasched.criteria import as_criterion, bind
from owasched.errors import real_number
from owasched.host.clock import Timer
from owasched.result import TOLERANCE

HELP = "solve under several criteria, and score each schedule under all of them"
EXAMPLES = """\
owasched compare --example workshop
owasched compare jobs.csv --criteria max cvar:0.8 average regret:max --plot costs.png
"""

_DEFAULT = ("max", "hurwicz:0.5", "average", "median", "min", "regret:max")
_BETWEEN_CRITERIA = re.compile(r"\s*,\s*(?=[a-z])")  # not a comma between OWA weights
_SHOWN_JOBS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    search.add_arguments(
        parser,
        action="extend",
        nargs="+",
        metavar="NAME",
        help=f"any of {search.CRITERIA}, each with regret: before it if wanted. They share the "
        f"time limit (default: {' '.join(_DEFAULT)})",
    )
    add = parser.add_argument_group("the answer").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add("--plot", metavar="PATH", help="save each schedule's sorted costs: .png, .svg or .pdf")
    source.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    asked = _criteria(args)
    instance = source.load(args)
    for criterion, _ in asked.values():
        bind(criterion, instance)  # so that a misfit is refused before any search
    outputs.check_picture(args.plot, *source.inputs(args))

    entries, interrupted = _solve_all(args, instance, asked)
    if not entries:
        console.note("interrupted before there was a schedule")
        return console.INTERRUPTED
    try:
        (_print_json if args.json else _summarise)(args, instance, entries, interrupted)
    finally:  # the picture is wanted even if the reader of the summary has gone
        if args.plot and not interrupted:
            lines = {", ".join(names): entries[names[0]].plain_costs for names in _alike(entries)}
            outputs.write_picture(args.plot, lambda: pictures.costs(args, instance, lines))
    return console.INTERRUPTED if interrupted else 0


def _criteria(args: argparse.Namespace) -> dict[str, tuple[ow.Criterion, bool]]:
    """Map the name of each distinct criterion to it, and to whether it is taken of regrets."""
    asked = {}
    for text in args.criterion or _DEFAULT:
        for part in _BETWEEN_CRITERIA.split(text.strip().lower()):
            criterion = as_criterion(part.removeprefix("regret:"))
            regret = args.regret or part.startswith("regret:")
            asked[report.criterion_name(criterion, regret)] = criterion, regret
    return asked


def _solve_all(
    args: argparse.Namespace, instance: ow.Instance, asked: dict[str, tuple[ow.Criterion, bool]]
) -> tuple[dict[str, Solved], bool]:
    objective = search.objective(args, instance)
    timer = Timer(real_number("time_limit", args.time_limit))
    entries: dict[str, Solved] = {}
    interrupted = False
    try:
        for name, (criterion, regret) in asked.items():
            share = timer.remaining / (len(asked) - len(entries))
            result, interrupted = search.run(
                args, instance, criterion, regret=regret, time_limit=share
            )
            if result is not None:
                entries[name] = Solved.of(instance, objective, criterion, result)
            if interrupted:
                break
    except KeyboardInterrupt:
        interrupted = True
    # A search that was cut short can lose to another criterion's schedule. Ties are shared too, so
    # that the table has no more columns than it needs.
    best = {name: entry.with_best_of(entries.values()) for name, entry in entries.items()}
    return best, interrupted


def _alike(entries: dict[str, Solved]) -> list[list[str]]:
    """Group the criteria that have the same schedule."""
    groups: dict[bytes, list[str]] = {}
    for name, entry in entries.items():
        groups.setdefault(entry.result.order.tobytes(), []).append(name)
    return list(groups.values())


def _print_json(
    args: argparse.Namespace, instance: ow.Instance, entries: dict[str, Solved], interrupted: bool
) -> None:
    schedules = [
        {"criterion": name}
        | report.result_fields(instance, entry.result)
        | report.time_fields(args, instance, entry.result.order)
        | {"scores": {other: judge.value_of(entry) for other, judge in entries.items()}}
        for name, entry in entries.items()
    ]
    request = report.request_fields(args, instance, interrupted)
    console.print_json({"criteria": list(entries), "schedules": schedules} | request)


def _summarise(
    args: argparse.Namespace, instance: ow.Instance, entries: dict[str, Solved], interrupted: bool
) -> None:
    report.heading(args, instance)
    groups = _alike(entries)
    schedules = [entries[names[0]] for names in groups]
    titles = [f"schedule {number}" for number in range(1, len(groups) + 1)]
    rows = [["scored by", *titles, "best is"]]
    for name, judge in entries.items():
        cells = [_score(judge.value_of(schedule), judge.result.value) for schedule in schedules]
        cut_short = interrupted and name == next(reversed(entries))
        rows.append([console.name(name), *cells, report.status(judge.result, cut_short)])
    print()
    console.table(rows, "<" * len(rows[0]))
    print("\n* the best found for the criterion; in brackets, what another schedule adds to it\n")
    for title, names, schedule in zip(titles, groups, schedules, strict=True):
        console.field(title, "chosen by " + ", ".join(map(console.name, names)))
        report.sequence("", instance, schedule.result.order, _SHOWN_JOBS)
    report.inexact_regret(*(entry.result for entry in entries.values()))
    console.flush()


def _score(value: float, best: float) -> str:
    if value <= best * (1 + TOLERANCE):
        return f"{console.number(value)} *"
    extra = console.percent(value / best - 1) if best else console.number(value)
    return f"{console.number(value)} (+{extra})"
