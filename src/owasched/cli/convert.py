"""``owasched convert``."""

import argparse

import owasched as ow
from owasched.cli import outputs, report, source
from owasched.errors import InputError
from owasched.plot.text import printable

HELP = "write an instance in another format"
EXAMPLES = """\
owasched convert jobs.xlsx jobs.json
owasched convert --example workshop workshop.csv
owasched convert wt40.txt five.csv --format orlib --n-jobs 40 --number 61-65
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    parser.add_argument("target", metavar="TARGET", help="the file to write, of one of those kinds")


def run(args: argparse.Namespace) -> int:
    if args.file is None and args.example is None:
        raise InputError("convert needs a FILE or --example NAME, and then the TARGET to write")
    outputs.check(args.target, (".csv", ".tsv", ".xlsx", ".json", ".npz"), *source.inputs(args))
    instance = source.load(args)
    ow.write(instance, args.target)
    print(f"wrote {printable(args.target)}: {report.size(instance)}")
    report.reading(args)
    return 0
