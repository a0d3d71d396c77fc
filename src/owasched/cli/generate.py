"""``owasched generate``."""

import argparse
from pathlib import Path

import owasched as ow
from owasched.cli import console, outputs, report, source
from owasched.errors import InputError
from owasched.generate.catalog import GENERATORS, REQUIRED, defaults
from owasched.generate.formulas import parse_dimacs
from owasched.generate.parameters import PARAMETERS
from owasched.plot.text import printable

HELP = "write a seeded random instance, or one of the paper's constructions"
EXAMPLES = """\
owasched generate standard jobs.csv --n-jobs 40 --n-scenarios 10 --precedence chains:4
owasched generate standard paint.csv --n-jobs 20 --families 4 --setup-range 0.5
owasched generate around nominal.csv jobs.csv --n-scenarios 20 --uncertain processing
owasched generate formula problem.cnf jobs.json --construction theorem1_average
owasched generate standard --help
"""

_KINDS = {
    "standard": "the standard random family",
    "around": "random scenarios around the instance in FILE",
    "formula": "one of the paper's reductions from a formula in a DIMACS file",
    "min_sat": "one of the paper's reductions from a random formula",
    "theorem7_tight": "the instance on which the bound of Theorem 7 is tight",
}
_FORMULA: dict[str, object] = {"construction": REQUIRED, "at_most": None}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="generators", dest="kind", metavar="KIND", required=True)
    for kind, meaning in _KINDS.items():
        own = kinds.add_parser(kind, help=meaning, description=meaning)
        if kind == "around":
            source.add_arguments(own)
        elif kind == "formula":
            own.add_argument("file", metavar="FILE", help="the formula, as DIMACS CNF")
        own.add_argument("target", metavar="TARGET", help="write .csv, .tsv, .xlsx, .json or .npz")
        for name, default in _parameters(kind).items():
            parameter = PARAMETERS[name]
            shown = ",".join(default) if isinstance(default, tuple) else default
            reading: dict = {"type": parameter.kind, "required": default is REQUIRED}
            own.add_argument(
                "--" + name.replace("_", "-"),
                default=default,
                help=parameter.meaning + f" (default: {shown})" * (shown not in (None, REQUIRED)),
                **{"action": argparse.BooleanOptionalAction} if parameter.kind is bool else reading,
            )


def run(args: argparse.Namespace) -> int:
    if args.kind == "around" and args.file is None and args.example is None:
        raise InputError("around needs a FILE or --example NAME, and then the TARGET to write")
    outputs.check(args.target, (".csv", ".tsv", ".xlsx", ".json", ".npz"), *source.inputs(args))
    arguments = {name: getattr(args, name) for name in _parameters(args.kind)}
    reduction = None
    if args.kind == "formula":
        reduction = ow.generate.from_formula(_read_formula(args.file), **arguments)
        instance = reduction.instance
    else:
        nominal = [source.load(args)] if args.kind == "around" else []
        instance = GENERATORS[args.kind](*nominal, **arguments)
    ow.write(instance, args.target)
    print(f"wrote {printable(args.target)}: {report.size(instance)}")
    if reduction:
        print(f"solve it with --objective {reduction.objective} --criterion {reduction.criterion}")
        if reduction.threshold is not None:
            print(
                f"some assignment satisfies at most {console.count(args.at_most, 'clause')} "
                f"exactly if the optimum is at most {console.number(reduction.threshold)}"
            )
    return 0


def _parameters(kind: str) -> dict[str, object]:
    return _FORMULA if kind == "formula" else defaults(kind)


def _read_formula(path: str) -> tuple[tuple[int, ...], ...]:
    try:
        return parse_dimacs(Path(path).expanduser().read_text("utf-8-sig", "replace"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
