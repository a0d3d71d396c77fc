"""The ``owasched`` command.

Each subcommand is a module with ``HELP``, ``EXAMPLES``, ``add_arguments(parser)`` and
``run(args)``, which returns the exit code.
"""

import argparse
import os
import sys
import textwrap
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from owasched import __version__
from owasched.cli import console
from owasched.errors import InputError
from owasched.extras import MissingExtra

__all__ = ["main"]

_COMMANDS = ("solve", "compare", "evaluate", "convert", "generate", "experiment", "warmup")
_EXAMPLES = """\
owasched solve --example workshop
owasched solve jobs.csv --criterion hurwicz:0.7 --plot gantt.png
owasched compare jobs.csv
owasched solve --help
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        console.note(f"error: {message} (see {self.prog} --help)")
        self.exit(console.BAD_INPUT)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code.

    Without `argv` this is the program itself: it reads ``sys.argv``, and may end the process.
    """
    console.tolerate_any_encoding()
    try:
        with console.plain_warnings():
            code = _dispatch(sys.argv[1:] if argv is None else list(argv))
        console.flush()
    except KeyboardInterrupt:
        console.note("interrupted")
        code = console.INTERRUPTED
    except BrokenPipeError:
        code = console.BROKEN_PIPE
    except (InputError, MissingExtra, OSError) as error:
        console.note(f"error: {_describe(error)}")
        code = console.BAD_INPUT
    except MemoryError:
        console.note("error: out of memory")
        code = 1
    if argv is None:
        _leave_if_stuck(code)
    return code


def _dispatch(argv: list[str]) -> int:
    parser = _Parser(
        prog="owasched",
        description="Order jobs on one machine, when their data depend on the scenario.",
        epilog=_epilog(_EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"owasched {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in argv[:1] if argv and argv[0] in _COMMANDS else _COMMANDS:
        module = import_module(f"owasched.cli.{name}")
        command = commands.add_parser(
            name,
            help=module.HELP,
            description=module.HELP,
            epilog=_epilog(module.EXAMPLES),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if "run" not in args:
        parser.print_help(sys.stderr)
        return console.BAD_INPUT
    return args.run(args)


def _epilog(examples: str) -> str:
    lines = textwrap.dedent(examples).strip()
    return "examples:\n" + textwrap.indent(lines, "  ")


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _leave_if_stuck(code: int) -> None:
    """End the process here where a normal exit would wait, or complain of unwritten output."""
    # A stopped search may be inside the compiler or a presolve, and the exit hooks wait for it.
    stuck = any(thread.name == "owasched" for thread in threading.enumerate())
    try:
        console.flush()
    except OSError:
        stuck = True
    if stuck:
        with suppress(OSError, AttributeError):
            sys.stderr.flush()
        os._exit(code)
