"""The arguments that name an instance: a file and how to read it, or an example."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import owasched as ow
from owasched.cli import console
from owasched.errors import InputError
from owasched.examples import NAMES

_FILE_OPTIONS = ("format", "repeats", "totals", "decimal", "delimiter", "encoding", "n_jobs")
_TIME_OPTIONS = ("unit", "start", "working_hours", "date_order", "closed", "timezone")
_SETUP_OPTIONS = ("setups", "set_for")
_REPLANNING = ("first", "done")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="the instance: .csv, .tsv, .xlsx, .json or .npz"
    )
    parser.add_argument(
        "--example", metavar="NAME", help=f"a built-in instance instead: {', '.join(NAMES)}"
    )
    parser.set_defaults(account=None, calendar=None)  # see `reading`
    add = parser.add_argument_group("reading FILE").add_argument
    add(
        "--format",
        help="csv, tsv, xlsx, json, npz, orlib, wtsds, psplib or patterson (default: by extension)",
    )
    add(
        "--column",
        "--columns",
        action="append",
        type=_pair,
        metavar="FIELD=HEADER",
        help="the header of a column that is not recognised, such as job=Name. processing=A+B adds "
        "two columns, and processing=A,B or a repeated flag makes them scenarios",
    )
    add(
        "--fill",
        action="append",
        type=_pair,
        metavar="FIELD=VALUE",
        help="what a missing row or cell holds: a number, a date, mean, min or max; "
        "may be repeated",
    )
    add(
        "--repeats",
        metavar="RULE",
        help="combine the rows of a job that is twice in a scenario: max, min, mean, sum, first "
        "or last",
    )
    add("--totals", metavar="RULE", help="keep or drop the rows and columns that look like totals")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add(
        "--delimiter",
        metavar="CHAR",
        type=lambda text: "\t" if text in ("tab", r"\t") else text,
        help="the character between cells, or the word tab (default: detected)",
    )
    add("--encoding", metavar="NAME", help="the text encoding (default: detected)")
    add("--sheet", action="append", metavar="NAME", help="the worksheet; repeat it for scenarios")
    add(
        "--number",
        action="extend",
        type=_numbers,
        metavar="N",
        help="which instance of an OR-Library file, from 1; 61-65 or 1,4 are read as scenarios",
    )
    add("--n-jobs", type=int, metavar="N", help="the jobs in each instance of an OR-Library file")
    add = parser.add_argument_group("dates and units").add_argument
    add("--unit", help="seconds, minutes, hours or days: all times are converted to it")
    add("--start", metavar="DATE", help="when the schedule starts, such as '2027-01-04 08:00'")
    add(
        "--working-hours",
        metavar="HOURS",
        help="the time that counts, such as 'Mon-Thu 08:00-16:00; Fri 08:00-12:00' (default: "
        "around the clock)",
    )
    add(
        "--closed",
        action="append",
        metavar="DATES",
        help="holidays and maintenance: dates between commas, a span such as '2027-04-06 10:00/"
        "2027-04-06 14:00', or a file with one on each line; may be repeated",
    )
    add("--timezone", metavar="NAME", help="such as Europe/Warsaw, so that clock changes count")
    add("--date-order", metavar="ORDER", help="dmy or mdy, for dates such as 03/04/2027")
    add = parser.add_argument_group("setups").add_argument
    add(
        "--setups",
        metavar="TIMES",
        help="the time to change from one family of jobs to another: one for any change, such as "
        "'30 min', or a file or sheet with a matrix or with rows of from, to and time",
    )
    add(
        "--set-for", metavar="FAMILY", help="the family that the machine is set up for at the start"
    )
    add = parser.add_argument_group("planning again").add_argument
    add(
        "--first",
        action="append",
        metavar="JOBS",
        help="the jobs that run first, in this order, such as the one on the machine now",
    )
    add(
        "--done",
        action="append",
        metavar="JOBS",
        help="finished jobs, between commas. They are left out, and links from them are met",
    )


def inputs(args: argparse.Namespace) -> list[str]:
    """Return every argument that may name a file which the command reads, and must not replace."""
    given = vars(args)
    flags = ("file", "setups", "history", "initial", "initial_file", "order", "order_file")
    return [text for text in (*map(given.get, flags), *(given.get("closed") or ())) if text]


def load(args: argparse.Namespace) -> ow.Instance:
    """Return the instance that the arguments name."""
    if (args.file is None) == (args.example is None):
        raise InputError("give either a FILE or an example, such as --example workshop")
    if args.file is not None:
        with reading(args) as options:
            return ow.read(args.file, **options)
    return _example(args)


@contextmanager
def reading(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Yield the read options. What is read within sets `args.account` and `args.calendar`."""
    from owasched.io.account import for_command_line

    with for_command_line() as args.account:
        yield _options(args)
    args.calendar = args.account.calendar


def _example(args: argparse.Namespace) -> ow.Instance:
    """Return the example, under those flags that need no file."""
    options = _options(args)
    if misplaced := [name for name in options if name not in _TIME_OPTIONS + _REPLANNING]:
        flag = misplaced[0].replace("_", "-")
        raise InputError(f"--{flag} says how to read a FILE, and does not apply to --example")
    instance = ow.example(args.example)
    if not options:
        return instance
    from owasched.io.options import TableOptions
    from owasched.io.times.scale import Scale

    notes: list[str] = []
    with reading(args):
        checked = TableOptions(**options)
        Scale(checked.times, {}, (), notes).close()
        instance = checked.replanning.applied(instance)
    for note in notes:
        console.note(f"warning: {note}")
    return instance


def _options(args: argparse.Namespace) -> dict[str, Any]:
    names = _FILE_OPTIONS + _TIME_OPTIONS + _SETUP_OPTIONS + _REPLANNING
    options = {name: getattr(args, name) for name in names}
    for name in ("sheet", "number"):
        if values := getattr(args, name):
            options[name] = values if values[1:] else values[0]
    if args.column:
        options["columns"] = _columns(args.column)
    if args.fill:
        fill = _mapping("--fill", args.fill)
        options["fill"] = {field: _number_or_word(text) for field, text in fill.items()}
    return {name: value for name, value in options.items() if value is not None}


def _columns(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    """Gather FIELD=HEADER, and FIELD:SCENARIO=HEADER. A field's several headers are scenarios."""
    given: dict[str, list[tuple[str, str]]] = {}
    for key, header in dict.fromkeys(pairs):
        field, _, scenario = key.partition(":")
        given.setdefault(field, []).append((scenario, header))
    columns: dict[str, Any] = {}
    for field, ((scenario, header), *more) in given.items():
        if scenario or more:
            named = [(scenario or header, header) for scenario, header in given[field]]
            columns[field] = _mapping("--column", named)
        else:
            columns[field] = header or None
    return columns


def _pair(text: str) -> tuple[str, str]:
    field, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} needs an = between a field and its value")
    return field.strip(), value


def _mapping(flag: str, pairs: list[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for field, value in pairs:
        if found.setdefault(field, value) != value:
            raise InputError(f"{flag} gives {field!r} twice: {found[field]!r} and {value!r}")
    return found


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-", 1)]
        if not all(end.isdecimal() and len(end) <= 6 for end in ends) or int(ends[0]) > int(
            ends[-1]
        ):
            raise argparse.ArgumentTypeError(f"{text!r} is not like 7, 61-65 or 1,4")
        numbers += range(int(ends[0]), int(ends[-1]) + 1)
    return numbers
