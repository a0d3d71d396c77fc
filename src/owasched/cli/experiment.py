"""``owasched experiment``."""

import argparse
from contextlib import ExitStack
from typing import Any

import owasched as ow
from owasched.cli import console
from owasched.errors import InputError
from owasched.extras import require

HELP = "run a plan of instances, criteria and methods, or resume it"
EXAMPLES = """\
owasched experiment plan.toml
owasched experiment plan.toml --output results.csv
owasched experiment plan.toml --scheduler tcp://127.0.0.1:8786
"""

_CONNECT_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", metavar="PLAN", help="the plan: a TOML file")
    add("-o", "--output", metavar="FILE", help="the results (default: the plan's name with .csv)")
    place = parser.add_mutually_exclusive_group().add_argument
    place("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    place("--threads", type=int, metavar="N", help="do N runs at once here (default: all cores)")
    add("--no-progress", action="store_true", help="show no progress on the terminal")


def run(args: argparse.Namespace) -> int:
    options: dict[str, Any] = {"progress": False} if args.no_progress else {}
    try:
        with ExitStack() as stack:
            if args.scheduler is not None:
                options["client"] = stack.enter_context(_connect(args.scheduler))
            print(ow.run_experiment(args.plan, args.output, threads=args.threads, **options))
    except KeyboardInterrupt:
        console.note("interrupted: finished runs are saved, and the same command resumes")
        return console.INTERRUPTED
    return 0


def _connect(address: str) -> Any:
    client = require("distributed", "dask").Client
    try:
        if not address.strip():
            raise ValueError("it is empty")
        return client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
