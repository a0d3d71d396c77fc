"""The arguments of a search, and running one under a terminal."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import owasched as ow
from owasched.criteria import CriterionLike
from owasched.engines.table import OBJECTIVES
from owasched.runtime.progress import Callback, Display

CRITERIA = (
    "max, min, average, median, linear, kth:2, hurwicz:0.7, owa:0.5,0.3,0.2, var:0.9 or cvar:0.9"
)
_QUIET_SECONDS = 0.3  # a search that ends sooner shows no progress

_Found = TypeVar("_Found")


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
        "--tie-break",
        choices=[*OBJECTIVES, "none"],
        metavar="NAME",
        help="the objective that chooses among equally good orders, or none (default: "
        "total_tardiness where there are due dates and the method is auto)",
    )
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


def objective(args: argparse.Namespace, jobs: "ow.Instance | ow.Estimates") -> str:
    """The objective that was asked for, or else the one that the data suggest."""
    if args.objective is not None:
        return args.objective
    return "weighted_completion" if jobs.due is None else "max_tardiness"


def tie_break(args: argparse.Namespace, jobs: "ow.Instance | ow.Estimates") -> str | None:
    """The objective that chooses among equally good orders, if any does."""
    if args.tie_break is not None:
        return None if args.tie_break == "none" else args.tie_break
    automatic = getattr(args, "method", "auto") == "auto"
    return "total_tardiness" if automatic and jobs.due is not None else None


def options(args: argparse.Namespace, instance: ow.Instance) -> dict[str, Any]:
    """The options of `solve` that every command has flags for."""
    names = ("regret", "time_limit", "gap", "threads", "seed")
    return {name: getattr(args, name) for name in names} | {"tie_break": tie_break(args, instance)}


def run(
    args: argparse.Namespace, instance: ow.Instance, criterion: CriterionLike, **more: Any
) -> tuple[ow.Result | None, bool]:
    """Solve as the arguments say, with `more` options of `solve`. The answer is as in `watched`."""
    asked = instance, objective(args, instance), criterion
    return watched(args, ow.solve, *asked, **options(args, instance), **more)


def watched(
    args: argparse.Namespace, search: Callable[..., _Found], *asked: Any, **settings: Any
) -> tuple[_Found | None, bool]:
    """Call `search` with progress shown. Return what it found, and whether Ctrl-C ended it.

    What it found is None only where Ctrl-C came before any schedule.
    """
    try:
        with watching(args) as progress:
            return search(*asked, progress=progress, **settings), False
    except KeyboardInterrupt as interrupt:
        return getattr(interrupt, "result", None), True


@contextmanager
def watching(args: argparse.Namespace) -> Iterator[Callback]:
    """Yield the callback that shows progress on a terminal.

    It is wanted even where nothing is shown: with a callback every search runs on a worker thread,
    so that Ctrl-C is seen while its kernels compile.
    """
    quiet = args.no_progress or args.verbose or sys.stderr is None or not sys.stderr.isatty()
    display = None if quiet else Display()

    def progress(state: ow.Progress) -> None:
        if display and state.runtime > _QUIET_SECONDS:
            display(state)

    try:
        yield progress
    finally:
        if display:
            display.close()
