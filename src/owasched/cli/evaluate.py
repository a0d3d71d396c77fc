"""``owasched evaluate``."""

import argparse

import owasched as ow
from owasched.cli import console, estimates, orders, outputs, pictures, report, search, source
from owasched.comparison import Solved
from owasched.criteria import as_criterion
from owasched.model.arrays import Ints
from owasched.result import TOLERANCE, relative_gap

HELP = "score your own order, and say how far it is from the best"
EXAMPLES = """\
owasched evaluate --example workshop
owasched evaluate --example workshop \\
    --order valve,shaft,pulley,impeller,housing,gearbox,flange,bracket
owasched evaluate jobs.csv --order-file plan.txt --criterion average --plot gantt.png
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your order (default: as the jobs are listed)").add_argument
    add("--order", "--sequence", metavar="JOBS", help="job names between commas: cut,weld,paint")
    add("--order-file", metavar="PATH", help=orders.FILE_HELP)
    search.add_arguments(parser)
    add = parser.add_argument_group("the answer").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add("--output", "-o", metavar="PATH", help=outputs.SCHEDULE_HELP)
    pictures.add_arguments(add, tradeoffs=False)
    estimates.add_arguments(parser, "how many fresh ones to score (default: 100,000)")
    source.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if estimates.wanted(args):
        return estimates.evaluate(args)
    criterion = as_criterion(args.criterion)
    instance = source.load(args)
    order = orders.to_score(args, instance)
    outputs.check_schedule(args.output, instance, *source.inputs(args))
    pictures.check(args, instance)

    best, interrupted = search.run(args, instance, criterion, initial=order)
    if best is None:
        console.note("interrupted before the order was scored")
        return console.INTERRUPTED
    objective = search.objective(args, instance)
    costs = ow.evaluate(instance, order, objective).costs
    own = Solved.of(instance, objective, criterion, best).score(costs)
    try:
        if args.json:
            console.print_json(
                _fields(instance, order, own, best)
                | report.time_fields(args, instance, order)
                | {"criterion": str(criterion), "regret": args.regret}
                | report.request_fields(args, instance, interrupted)
            )
        else:
            report.heading(args, instance)
            console.field("criterion", report.criterion_name(criterion, args.regret))
            report.sequence("your order", instance.job_names, order)
            report.sequence("best found", instance.job_names, best.order)
            unit = "regret" if args.regret else "cost"
            columns = {f"your {unit}": own.costs, "best order": best.costs}
            report.scenarios(instance, objective, order, columns, yours=True)
            report.timetable(args, instance, order, own.costs)
            _verdict(own.value, best, interrupted)
    finally:  # the files are wanted even if the reader of the summary has gone
        if args.output:
            outputs.write_schedule(args.output, instance, order, args.calendar)
        if args.plot and not interrupted:
            pictures.write(args, instance, order, own.value)
    return console.INTERRUPTED if interrupted else 0


def _fields(
    instance: ow.Instance, order: Ints, own: ow.Evaluation, best: ow.Result
) -> dict[str, object]:
    return {
        "order": order.tolist(),
        "sequence": report.names(instance.job_names, order),
        "costs": own.costs.tolist(),
        "value": own.value,
        "excess": max(own.value - best.value, 0.0),
        "gap": max(relative_gap(own.value, best.lower_bound), 0.0),
        "best": report.result_fields(instance, best),
    }


def _verdict(value: float, best: ow.Result, interrupted: bool) -> None:
    def above(other: float) -> str:
        share = f" ({console.percent(value / other - 1)})" if other else ""
        return console.number(value - other) + share

    if relative_gap(value, best.lower_bound) <= TOLERANCE:
        verdict = "your order is optimal"
    elif best.status == "optimal":
        verdict = f"your order is {above(best.value)} above the optimum"
    else:
        found = f"your order is {above(best.value)} above the best found"
        verdict = found if value > best.value else "no better order was found"
        verdict += f"; it is at most {above(best.lower_bound)} above the optimum"
    console.field("your value", console.number(value))
    console.field("best value", f"{console.number(best.value)}, {report.status(best, interrupted)}")
    console.field("lower bound", console.number(best.lower_bound))
    console.field("verdict", verdict)
    report.inexact_regret(best)
    console.flush()
