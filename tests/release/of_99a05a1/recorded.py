"""Reads the fixtures, and describes estimates and their results as JSON values."""

import json
from pathlib import Path

import owasched as ow
from tests.release.recorded import plain

FIXTURES = Path(__file__).parent / "fixtures"
FILES = FIXTURES / "files"
LAST_BITS = 1e-12  # NumPy's exp and SciPy's quantiles may differ by this much between processors

_ARGUMENTS = {
    ow.PERT: ("low", "mode", "high"),
    ow.Triangular: ("low", "mode", "high"),
    ow.Uniform: ("low", "high"),
    ow.Lognormal: ("mean", "sd"),
    ow.Observed: ("values",),
    ow.Estimates: (
        *("processing", "due", "weight", "release"),
        *("precedence", "job_names", "correlation", "n_jobs"),
    ),
}


def recorded(name):
    return json.loads((FIXTURES / f"{name}.json").read_text("utf-8"))


def described(thing):
    """All that a user can read from an object, as JSON values."""
    if names := _ARGUMENTS.get(type(thing)):
        arguments = {name: described(getattr(thing, name)) for name in names}
        return arguments | {"class": type(thing).__name__}
    if isinstance(thing, ow.Validation):
        finishes = {f"finish({q})": thing.finish(q) for q in (0.1, 0.5, 0.99)}
        return plain(thing) | plain(finishes | {"to_dict": thing.to_dict()})
    if isinstance(thing, ow.SampledResult):
        parts = {"validation": described(thing.validation), "to_dict": plain(thing.to_dict())}
        return plain(thing) | parts
    return plain(thing)
