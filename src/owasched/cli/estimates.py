"""The commands with ``--estimates``: the flags, and the run."""

import argparse
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import owasched as ow
from owasched import examples
from owasched.cli import console, orders, outputs, pictures, search, source
from owasched.errors import InputError, real_number, whole_number
from owasched.host.clock import Timer

if TYPE_CHECKING:
    from owasched.sampling.validation import Question

_OWN = ("scenarios", "confidence", "correlation", "distribution")
# The flags that mean nothing for estimates, with the values that leave them unused.
_UNUSED = {
    "regret": False,
    "gap": 0.0,
    "method": "auto",
}


class _DefaultText(str):
    """A default, which estimates replace with their own unless the flag was typed."""


class _DefaultNumber(float):
    """The same for a number."""


def add_arguments(parser: argparse.ArgumentParser, scenarios: str) -> None:
    """Add the flags of estimates, after those of the search. `scenarios` is that flag's help."""
    add = parser.add_argument_group("estimates").add_argument
    add(
        "--estimates",
        action="store_true",
        help="FILE has low, likely and high times, percentiles, means and spreads, or past times, "
        f"as --example {examples.ESTIMATES} does. The criterion is then average by default, and "
        "the time limit 10 s",
    )
    add("--scenarios", type=int, metavar="N", help=scenarios)
    add("--confidence", type=float, metavar="LEVEL", help="of the interval (default: 0.95)")
    add(
        "--correlation",
        type=float,
        metavar="R",
        help="from 0 to 1: how far the jobs' times run long together (default: 0)",
    )
    add(
        "--distribution",
        metavar="NAME",
        help="pert, triangular, uniform, lognormal, percentiles or observed (default: by the "
        "columns)",
    )
    add(
        "--history",
        metavar="PATH",
        help="a table of past jobs and their times. Each job of FILE takes the times of its kind",
    )
    add("--by", metavar="HEADER", help="the column of FILE and of --history that has the kind")
    parser.set_defaults(time_limit=_DefaultNumber(parser.get_default("time_limit")))
    if criterion := parser.get_default("criterion"):
        parser.set_defaults(criterion=_DefaultText(criterion))


def wanted(args: argparse.Namespace) -> bool:
    """Whether the command is about estimates. Flags that would have no effect are refused."""
    if not (args.estimates or args.history or args.example == examples.ESTIMATES):
        if args.by is not None:
            raise InputError("--by needs --history PATH, the table of past jobs")
        for name in _OWN:
            if getattr(args, name) is not None:
                raise InputError(f"--{name} needs --estimates")
        return False
    for name, unused in _UNUSED.items():
        if getattr(args, name, unused) != unused:
            raise InputError(f"--{name.replace('_', '-')} does not apply to estimates")
    return True


def solve(args: argparse.Namespace) -> int:
    estimates, question = _request(args)
    if question.measure.kind == "extremes" and args.scenarios is not None:
        raise InputError(f"--scenarios does not apply to {question.criterion}, which is exact")
    outputs.check_schedule(args.output, estimates._outline, *source.inputs(args))
    initial = orders.initial(args, estimates._outline)
    options = search_options(args, estimates) | {"initial": initial}
    asked = estimates, question.objective.name, question.criterion
    plan, interrupted = search.watched(args, ow.solve_sampled, *asked, **options)
    if plan is None:
        console.note("interrupted before there was a schedule")
        return console.INTERRUPTED
    _answer(args, estimates, plan, interrupted)
    return console.INTERRUPTED if interrupted else 0


def evaluate(args: argparse.Namespace) -> int:
    from owasched.sampling.validation import FRESH_SCENARIOS, on_fresh

    if args.tie_break is not None:
        raise InputError("--tie-break does not apply, as evaluate makes no search on estimates")
    estimates, question = _request(args)
    outline = estimates._outline
    order = orders.to_score(args, outline)
    outputs.check_schedule(args.output, outline, *source.inputs(args))
    count = args.scenarios or FRESH_SCENARIOS
    answer = on_fresh(question, estimates, order, count, _in_time(_time_limit(args)))
    _answer(args, estimates, answer.validation, interrupted=False)
    return 0


def _request(args: argparse.Namespace) -> "tuple[ow.Estimates, Question]":
    from owasched.sampling.validation import ask

    pictures.check(args, None)
    estimates = load(args)
    objective = search.objective(args, estimates._outline)
    criterion = "average" if isinstance(args.criterion, _DefaultText) else args.criterion
    question = ask(estimates, objective, criterion, _confidence(args), args.seed)
    if question.measure.kind == "extremes" and args.confidence is not None:
        raise InputError(f"--confidence does not apply to {question.criterion}, which is exact")
    return estimates, question


def search_options(args: argparse.Namespace, estimates: "ow.Estimates") -> dict[str, Any]:
    """The options of `solve_sampled` that the flags give."""
    return {
        "n_scenarios": args.scenarios,
        "time_limit": _time_limit(args),
        "confidence": _confidence(args),
        "seed": args.seed,
        "threads": args.threads,
        "tie_break": search.tie_break(args, estimates),
    }


def load(args: argparse.Namespace) -> "ow.Estimates":
    """Return the estimates that the arguments name."""
    for flag, count in (("--scenarios", args.scenarios), ("--threads", args.threads)):
        if count is not None:
            whole_number(flag, count, 1)
    own: dict[str, Any] = {"distribution": args.distribution, "correlation": args.correlation}
    own |= {name: given for name in ("history", "by") if (given := vars(args)[name]) is not None}
    if (args.file is None) == (args.example is None):
        raise InputError(f"give either a FILE or --example {examples.ESTIMATES}")
    if args.file is None and args.example != examples.ESTIMATES:
        raise InputError(f"the one example of estimates is {examples.ESTIMATES}")
    with source.reading(args) as options:
        if args.file is None:
            return examples.boatyard(**options, **own)
        return ow.read_estimates(args.file, **options, **own)


def _confidence(args: argparse.Namespace) -> float:
    return 0.95 if args.confidence is None else args.confidence


def _time_limit(args: argparse.Namespace) -> float | None:
    return None if isinstance(args.time_limit, _DefaultNumber) else args.time_limit


def _in_time(seconds: float | None) -> Callable[[], bool]:
    timer = Timer(math.inf if seconds is None else real_number("time_limit", seconds))
    return lambda: timer.remaining > 0


def _answer(
    args: argparse.Namespace,
    estimates: "ow.Estimates",
    found: "ow.SampledResult | ow.Validation",
    interrupted: bool,
) -> None:
    from owasched.cli import estimates_report as report

    try:
        if args.json:
            request = report.request_fields(args, estimates, interrupted)
            console.print_json(report.plan_fields(args, found) | request)
        else:
            report.summarise(args, estimates, found, interrupted)
    finally:  # the files are wanted even if the reader of the summary has gone
        if args.output:
            report.write_schedule(args.output, found, args.calendar)
        if args.plot and not interrupted:
            pictures.write_validated(args, found)
