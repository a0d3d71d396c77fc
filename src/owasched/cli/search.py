"""The arguments of a search, and running one under a terminal."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import owasched as ow
from owasched.criteria import CriterionLike
from owasched.engines.table import OBJECTIVES
from owasched.runtime.progress import Callback, Display

CRITERIA = (
    "max, min, average, median, linear, kth:2, hurwicz:0.7, owa:0.5,0.3,0.2, var:0.9 or cvar:0.9"
)
_QUIET_SECONDS = 0.3  # a search that ends sooner shows no progress


class Outcome(NamedTuple):
    """`result` is None only where Ctrl-C came before any schedule."""

    result: ow.Result | None
    interrupted: bool


def add_arguments(parser: argparse.ArgumentParser, **criterion: Any) -> argparse._ArgumentGroup:
    """Add the options of a search. `criterion` changes what --criterion takes."""
    group = parser.add_argument_group("the search")
    add = group.add_argument
    add(
        "--objective",
        metavar="NAME",
        help=f"{', '.join(OBJECTIVES)} (default: max_tardiness where there are due dates, and "
        "otherwise weighted_completion)",
    )
    flags = ["--criterion", "--criteria"] if criterion else ["--criterion"]
    add(*flags, **(criterion or {"default": "max", "help": f"{CRITERIA} (default: max)"}))
    add("--regret", action="store_true", help="use each cost less that scenario's own optimum")
    add(
        "--time-limit",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="stop with the best found so far; inf for no limit (default: 60)",
    )
    add(
        "--gap",
        type=float,
        default=0.0,
        help="stop once this relative gap is proved, such as 0.01 (default: 0)",
    )
    add("--threads", type=int, metavar="N", help="use at most N threads (default: all cores)")
    add("--seed", type=int, default=0, metavar="N", help="seeds the local search (default: 0)")
    add("--no-progress", action="store_true", help="show no progress on the terminal")
    add("--verbose", "-v", action="store_true", help="log each search and what it gains")
    return group


def objective(args: argparse.Namespace, instance: ow.Instance) -> str:
    """The objective that was asked for, or else the one that the data suggest."""
    if args.objective is not None:
        return args.objective
    return "weighted_completion" if instance.due is None else "max_tardiness"


def run(
    args: argparse.Namespace, instance: ow.Instance, criterion: CriterionLike, **changes: Any
) -> Outcome:
    """Solve as the arguments say, but for `changes` to the options of `solve`."""
    options = {
        name: getattr(args, name) for name in ("regret", "time_limit", "gap", "threads", "seed")
    }
    try:
        with watching(args) as progress:
            asked = objective(args, instance), criterion
            result = ow.solve(instance, *asked, progress=progress, **(options | changes))
    except KeyboardInterrupt as interrupt:
        return Outcome(getattr(interrupt, "result", None), True)
    return Outcome(result, False)


@contextmanager
def watching(args: argparse.Namespace) -> Iterator[Callback]:
    """Yield the callback that shows progress on a terminal.

    It is wanted even where nothing is shown: with a callback every search runs on a worker thread,
    so that Ctrl-C is seen while its kernels compile.
    """
    watched = (
        not (args.no_progress or args.verbose) and sys.stderr is not None and sys.stderr.isatty()
    )
    display = Display() if watched else None

    def progress(state: ow.Progress) -> None:
        if display and state.runtime > _QUIET_SECONDS:
            display(state)

    try:
        yield progress
    finally:
        if display:
            display.close()
