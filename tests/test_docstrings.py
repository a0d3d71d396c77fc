"""Every public name serves in `help()`, and every example in a docstring is true."""

import doctest
import importlib
import inspect
import re
import tempfile
from functools import cached_property
from pathlib import Path

import matplotlib
import pytest

import owasched as ow

SOURCE = Path(ow.__file__).parent
PUBLIC_MODULES = ["", ".generate", ".plot", ".io", ".experiments", ".examples"]
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in SOURCE.rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)
MAIN_NAMES = """Instance solve evaluate schedule compare read write from_frame example solve_many
    solve_stacked run_experiment Estimates read_estimates solve_sampled validate Criterion
    generate.standard generate.around plot.gantt plot.finish_times""".split()  # noqa: SIM905


def public_objects():
    """Each public module, class and function by its name, and what the classes define."""
    found = {}
    for suffix in PUBLIC_MODULES:
        module = found[f"ow{suffix}"] = importlib.import_module(f"owasched{suffix}")
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                found[f"ow{suffix}.{name}"] = value
            if inspect.isclass(value):
                found |= {f"ow{suffix}.{name}.{key}": each for key, each in members(value)}
    return found


def members(cls):
    """Its public methods, and those properties that its own docstring does not describe."""
    for name, member in inspect.getmembers(cls):
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            if not re.search(rf"^(\w+, )*{name}(, \w+)*$", inspect.getdoc(cls) or "", re.MULTILINE):
                yield name, member
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield name, member


def fault(value):
    """What the docstring lacks, or None."""
    text = value.__doc__ or ""
    # A dataclass without a docstring is given its signature as one.
    if not text.strip() or (inspect.isclass(value) and text.startswith(f"{value.__name__}(")):
        return "a docstring"
    gives_something = inspect.isroutine(value) and not isinstance(value, cached_property)
    if gives_something and inspect.signature(value).return_annotation not in (None, "None"):
        return None if re.search(r"^\s*Returns?\b", text, re.MULTILINE) else "what it returns"
    return None


def test_every_public_name_has_a_docstring_that_says_what_it_returns():
    found = public_objects()
    assert {"ow.solve", "ow.plot.gantt", "ow.Result.to_dict", "ow.Result.gap"} <= found.keys()
    assert {name: lack for name, value in found.items() if (lack := fault(value))} == {}


def test_the_main_names_have_an_example():
    found = public_objects()
    assert [name for name in MAIN_NAMES if ">>> " not in found[f"ow.{name}"].__doc__] == []


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_are_true(module, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    outcome = doctest.testmod(importlib.import_module(module), verbose=False)
    importlib.import_module("matplotlib.pyplot").close("all")
    assert outcome.attempted and not outcome.failed
