"""Describes the public names, their signatures and the command line's flags."""

import inspect
import io
import re
from contextlib import redirect_stdout
from importlib import import_module

from owasched.cli import main
from tests.release.recorded import plain

MODULES = ("", ".generate", ".plot", ".io", ".experiments", ".examples")
COMMANDS = (
    "",
    "solve",
    "compare",
    "evaluate",
    "convert",
    "experiment",
    "warmup",
    "generate standard",
    "generate around",
    "generate formula",
    "generate min_sat",
    "generate theorem7_tight",
)


def public_names():
    modules = [import_module(f"owasched{name}") for name in MODULES]
    return [f"{module.__name__}.{name}" for module in modules for name in module.__all__]


def find(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def parameters(function):
    """A row for each parameter: its name, its kind, and its default where it has one."""
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [plain(each.default)])]
        for each in inspect.signature(function).parameters.values()
    ]


def signatures(thing):
    """The parameters of a function, or of a class's constructor and public methods."""
    found = {}
    if inspect.isclass(thing):
        methods = inspect.getmembers(thing, inspect.isfunction)
        found = {name: parameters(method) for name, method in methods if name[0] != "_"}
        if not inspect.isfunction(thing.__init__):
            return found
    return found | ({"()": parameters(thing)} if callable(thing) else {})


def bases(thing):
    """The public classes that `isinstance` and `except` can know a class by."""
    names = [base.__name__ for base in getattr(thing, "__mro__", ())]
    return [name for name in names if name[0] != "_" and name not in ("ABC", "object")]


def flags(command):
    """Each flag in a command's help, and whether it takes a value."""
    with redirect_stdout(io.StringIO()) as out:
        assert main([*command.split(), "--help"]) == 0
    text = re.sub(r"\x1b\[[\d;]*m", "", out.getvalue())  # colours
    found = {}
    for entry in re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE):
        takes_value = not entry.split()[-1].startswith("-")
        found |= dict.fromkeys(re.findall(r"(?:^|, )(--?[\w-]+)", entry), takes_value)
    return found
