"""``owasched solve``."""

import argparse

import owasched as ow
from owasched.cli import console, estimates, orders, outputs, pictures, report, search, source
from owasched.criteria import as_criterion

HELP = "find the best order of the jobs"
EXAMPLES = """\
owasched solve --example workshop
owasched solve jobs.csv --criterion hurwicz:0.7 --output schedule.csv --plot gantt.png
owasched solve jobs.xlsx --objective weighted_completion --criterion cvar:0.9 --gap 0.001
owasched solve jobs.csv --regret --time-limit 10 --json
owasched solve --example boatyard --objective late_jobs
owasched solve jobs.csv --done cut --first weld --initial yesterday.csv --output today.csv
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = search.add_arguments(parser)
    group.add_argument(
        "--method", default="auto", metavar="NAME", help="run one algorithm by name (default: auto)"
    )
    group.add_argument(
        "--initial",
        metavar="JOBS",
        help="start from this order, such as cut,weld,paint, or from the one in a file. "
        "Finished jobs are dropped from it, and new ones added",
    )
    group.add_argument("--initial-file", metavar="PATH", help=f"the same, from {orders.FILE_HELP}")
    add = parser.add_argument_group("the answer").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add("--output", "-o", metavar="PATH", help=outputs.SCHEDULE_HELP)
    pictures.add_arguments(add, tradeoffs=True)
    estimates.add_arguments(parser, "how many to train on (default: as the time allows)")
    source.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if estimates.wanted(args):
        return estimates.solve(args)
    criterion = as_criterion(args.criterion)
    instance = source.load(args)
    initial = orders.initial(args, instance)
    outputs.check_schedule(args.output, instance, *source.inputs(args))
    pictures.check(args, instance)

    result, interrupted = search.run(args, instance, criterion, method=args.method, initial=initial)
    if result is None:
        console.note("interrupted before there was a schedule")
        return console.INTERRUPTED
    try:
        if args.json:
            asked = {"criterion": str(criterion), "regret": args.regret}
            request = report.request_fields(args, instance, interrupted)
            times = report.time_fields(args, instance, result.order)
            console.print_json(report.result_fields(instance, result) | times | asked | request)
        else:
            _summarise(args, instance, criterion, result, interrupted)
    finally:  # the files are wanted even if the reader of the summary has gone
        if args.output:
            outputs.write_schedule(args.output, instance, result.order, args.calendar)
        if args.plot and not interrupted:
            pictures.write(args, instance, result.order, result.value)
    return console.INTERRUPTED if interrupted else 0


def _summarise(
    args: argparse.Namespace,
    instance: ow.Instance,
    criterion: ow.Criterion,
    result: ow.Result,
    interrupted: bool,
) -> None:
    objective = search.objective(args, instance)
    report.heading(args, instance)
    console.field("criterion", report.criterion_name(criterion, args.regret))
    report.ties(args, instance)
    report.sequence("sequence", instance.job_names, result.order)
    columns = {"cost": result.costs}
    if args.regret:
        plain = ow.evaluate(instance, result.order, objective).costs
        columns = {"regret": result.costs, "cost": plain}
    report.scenarios(instance, objective, result.order, columns)
    report.timetable(args, instance, result.order, result.costs)
    console.field("value", console.number(result.value))
    console.field("lower bound", console.number(result.lower_bound))
    console.field("status", report.status(result, interrupted))
    if result.guarantee is not None and result.guarantee > 1:
        console.field("guarantee", f"at most {result.guarantee:.4g} times the optimum")
    console.field("method", f"{result.method}, {result.runtime:.3f} s")
    report.inexact_regret(result)
    console.flush()
