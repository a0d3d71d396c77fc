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
from types import ModuleType
from typing import Any, NoReturn

from owasched import __version__
from owasched.cli import console
from owasched.errors import InputError
from owasched.extras import MissingExtra
from owasched.host import startup, threading_layer

__all__ = ["main"]

_COMMANDS = ("solve", "compare", "evaluate", "convert", "generate", "experiment", "warmup")
_HELP = "order the jobs on one machine when their times, due dates or weights are uncertain"
_EXAMPLES = """\
owasched solve --example workshop
owasched solve jobs.csv --criterion hurwicz:0.7 --plot gantt.png
owasched compare jobs.csv
owasched solve --help
"""
# These change how hard we search, not the question, so a script may override its own defaults.
_EFFORT = ("time_limit", "gap", "threads", "seed")
# These yield to older flags that begin alike, so that a script's --time still means --time-limit.
_NEWER = (
    *("closed", "timezone", "first", "done", "setups", "set_for", "history", "by"),
    *("tie_break", "verbose", "families", "setup_range"),
)


class _Once(argparse.Action):
    """Stores a value, and lets no other replace it in silence."""

    _given = False

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if flag and self._given and (first := getattr(namespace, self.dest)) != values:
            twice = f"{flag} takes one value, but is given twice: {first!r} and {values!r}"
            if self.dest not in _EFFORT:
                parser.error(twice)
            console.note(f"warning: {twice}. The last one counts")
        self._given = True
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    """Lets flags stand between file names, and keeps its errors to one line."""

    _intermix = True

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.register("action", None, _Once)

    def add_subparsers(self, **options: Any) -> Any:
        self._intermix = False  # argparse cannot do both
        return super().add_subparsers(**options)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if not self._intermix or "--" in args:
            return super().parse_known_args(args, namespace)
        self._intermix = False  # the intermixed parse may call this method again
        return self.parse_known_intermixed_args(args, namespace)

    def _get_option_tuples(self, option_string: str) -> Any:
        found = super()._get_option_tuples(option_string)
        return [match for match in found if match[0].dest not in _NEWER] or found

    def error(self, message: str) -> NoReturn:
        console.note(f"error: {message} (see {self.prog} --help)")
        self.exit(console.BAD_INPUT)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code.

    Without `argv` this is the program itself: it reads ``sys.argv``, and may end the process.
    """
    console.tolerate_any_encoding()
    if argv is None and startup.is_the_command():  # a program that calls `main` is a host
        threading_layer.allow_start()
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
    try:
        if not argv or argv[0] not in _COMMANDS:
            overview = _overview()
            overview.parse_args(argv)
            overview.print_help(sys.stderr)
            return console.BAD_INPUT
        command = _command(argv[0])
        parser = _Parser(f"owasched {argv[0]}", **_help(command.HELP, command.EXAMPLES))
        command.add_arguments(parser)
        args = parser.parse_args(argv[1:])
    except SystemExit as stop:
        return int(stop.code or 0)
    finally:
        startup.finish()
    with console.log_shown(getattr(args, "verbose", False)):
        return command.run(args)


def _command(name: str) -> ModuleType:
    return import_module(f"owasched.cli.{name}")


def _overview() -> _Parser:
    parser = _Parser("owasched", **_help(_HELP, _EXAMPLES))
    parser.add_argument("--version", action="version", version=f"owasched {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in _COMMANDS:
        commands.add_parser(name, help=_command(name).HELP)
    return parser


def _help(description: str, examples: str) -> dict[str, Any]:
    return {
        "description": description,
        "epilog": "examples:\n" + textwrap.indent(textwrap.dedent(examples).strip(), "  "),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
    }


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
