"""The arguments that name an instance: a file and how to read it, or an example."""

import argparse
from typing import Any

import owasched as ow
from owasched.errors import InputError
from owasched.examples import NAMES

_PLAIN_OPTIONS = ("format", "repeats", "decimal", "delimiter", "encoding", "sheet", "n_jobs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="the instance: .csv, .tsv, .xlsx, .json or .npz"
    )
    parser.add_argument(
        "--example", metavar="NAME", help=f"a built-in instance instead: {', '.join(NAMES)}"
    )
    add = parser.add_argument_group("reading FILE").add_argument
    add(
        "--format",
        help="csv, tsv, xlsx, json, npz, orlib, psplib or patterson (default: by extension)",
    )
    add(
        "--column",
        "--columns",
        action="append",
        type=_pair,
        metavar="FIELD=HEADER",
        help="the header of a column that is not recognised, such as job=Name; may be repeated",
    )
    add(
        "--fill",
        action="append",
        type=_pair,
        metavar="FIELD=VALUE",
        help="what a missing row or cell holds: a number, mean, min or max; may be repeated",
    )
    add(
        "--repeats",
        metavar="RULE",
        help="combine the rows of a job that is twice in a scenario: max, min, mean, first or last",
    )
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add(
        "--delimiter",
        metavar="CHAR",
        type=lambda text: "\t" if text in ("tab", r"\t") else text,
        help="the character between cells, or the word tab (default: detected)",
    )
    add("--encoding", metavar="NAME", help="the text encoding (default: detected)")
    add("--sheet", metavar="NAME", help="the worksheet to read")
    add(
        "--number",
        type=_numbers,
        metavar="N",
        help="which instance of an OR-Library file, from 1; 61-65 or 1,4 are read as scenarios",
    )
    add("--n-jobs", type=int, metavar="N", help="the jobs in each instance of an OR-Library file")


def load(args: argparse.Namespace) -> ow.Instance:
    """Return the instance that the arguments name."""
    options: dict[str, Any] = {name: getattr(args, name) for name in (*_PLAIN_OPTIONS, "number")}
    if args.column:
        columns = _mapping("--column", args.column)
        options["columns"] = {field: header or None for field, header in columns.items()}
    if args.fill:
        fill = _mapping("--fill", args.fill)
        options["fill"] = {field: _number_or_word(text) for field, text in fill.items()}
    options = {name: value for name, value in options.items() if value is not None}

    if (args.file is None) == (args.example is None):
        raise InputError("give either a FILE or an example, such as --example workshop")
    if args.file is not None:
        return ow.read(args.file, **options)
    if options:
        flag = next(iter(options)).replace("_", "-")
        raise InputError(f"--{flag} says how to read a FILE, and does not apply to --example")
    return ow.example(args.example)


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


def _numbers(text: str) -> int | list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-", 1)]
        if not all(end.isdecimal() and len(end) <= 6 for end in ends) or int(ends[0]) > int(
            ends[-1]
        ):
            raise argparse.ArgumentTypeError(f"{text!r} is not like 7, 61-65 or 1,4")
        numbers += range(int(ends[0]), int(ends[-1]) + 1)
    return numbers[0] if len(numbers) == 1 else numbers
