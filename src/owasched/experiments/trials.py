"""One run: what is sent to a worker, what the worker does, and the row that comes of it."""

import platform
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from owasched.batch.failures import describe
from owasched.batch.request import Request
from owasched.experiments.grid import File, Plan, Trial
from owasched.generate.catalog import GENERATORS, defaults
from owasched.host.clock import Timer
from owasched.host.version import __version__
from owasched.instance import Instance
from owasched.io import read

_LONGEST_ERROR = 1000
_PACKAGES = ("numpy", "numba", "highspy")
_SIZES = ("n_jobs", "n_scenarios", "n_arcs")
_REQUEST = ("seed", "objective", "criterion", "regret", "method")
_RESULT = ("status", "value", "lower_bound", "gap", "guarantee", "regret_exact", "runtime")


class Ticket(NamedTuple):
    """What a worker needs for one run. Generated instances travel as their parameters."""

    number: int
    loaded: Instance | Exception | None  # a file's contents, so that workers need not see it
    generator: str | None
    arguments: dict[str, Any]
    objective: str
    criterion: str
    options: dict[str, Any]


def columns(plan: Plan) -> list[str]:
    parameters = [name for block in plan.blocks for name in block.parameters]
    source = dict.fromkeys(["instances", "generator", "file", *_SIZES, *parameters])
    limits = ("time_limit", "target_gap")
    return [*source, *_REQUEST, *limits, *_RESULT, "engine", "error", *versions()]


def tickets(trials: Iterable[Trial]) -> Iterator[Ticket]:
    """Turn trials into tickets, reading each file once for its stretch of runs."""
    source, loaded = None, None
    seeded = {name for name in GENERATORS if "seed" in defaults(name)}
    for trial in trials:
        block = trial.block
        if source != (block.name, trial.file):
            source, loaded = (block.name, trial.file), load(trial)
        arguments = trial.parameters | ({"seed": trial.seed} if block.generator in seeded else {})
        options = {"method": trial.method, "regret": trial.regret, "seed": trial.seed}
        limits = {"time_limit": block.time_limit, "gap": block.gap}
        request = (trial.objective, trial.criterion, options | limits)
        yield Ticket(trial.number, loaded, block.generator, arguments, *request)


class Worker:
    """Carries out tickets, and keeps the last instance, which the next ticket is likely to want."""

    def __init__(self) -> None:
        self._last: tuple[Ticket, Instance] | None = None

    def __call__(self, ticket: Ticket, timer: Timer) -> dict[str, Any]:
        cells: dict[str, Any] = dict(versions())
        try:
            instance = self._instance(ticket)
            cells |= sizes(instance)
            request = Request(ticket.objective, ticket.criterion, **ticket.options)
            result = request.solve(instance, timer)
        except Exception as error:
            return cells | _failure(error)
        return cells | {name: getattr(result, name) for name in _RESULT} | {"engine": result.method}

    def _instance(self, ticket: Ticket) -> Instance:
        if isinstance(ticket.loaded, Exception):
            raise ticket.loaded.with_traceback(None)
        if ticket.generator is None:
            assert ticket.loaded is not None
            return ticket.loaded
        if last := self._last:
            before, instance = last
            same = (before.generator, before.arguments) == (ticket.generator, ticket.arguments)
            if same and before.loaded is ticket.loaded:
                return instance
        nominal = () if ticket.loaded is None else (ticket.loaded,)
        instance = GENERATORS[ticket.generator](*nominal, **ticket.arguments)
        self._last = ticket, instance
        return instance


def row(trial: Trial, outcome: dict[str, Any] | Exception) -> dict[str, Any]:
    """Join what was asked and what came of it."""
    block = trial.block
    return {
        "instances": block.name,
        "generator": block.generator,
        "file": trial.file and trial.file.name,
        **trial.parameters,
        **{name: getattr(trial, name) for name in _REQUEST},
        "time_limit": block.time_limit,
        "target_gap": block.gap,
        **(_failure(outcome) if isinstance(outcome, Exception) else outcome),
    }


def sizes(instance: Instance) -> dict[str, int]:
    counts = (instance.n_jobs, instance.n_scenarios, len(instance.precedence))
    return dict(zip(_SIZES, counts, strict=True))


def load(trial: Trial) -> Instance | Exception | None:
    """The instance in the trial's file, or why it cannot be read, or None if it has no file."""
    if trial.file is None:
        return None
    options = {key: _with_paths(value) for key, value in trial.block.read.items()}
    try:
        return read(trial.file.path, **options)
    except Exception as error:
        return error


def _with_paths(option: Any) -> Any:
    if isinstance(option, list):
        return [*map(_with_paths, option)]
    return option.path if isinstance(option, File) else option


def _failure(error: Exception) -> dict[str, Any]:
    return {"status": "failed", "error": " ".join(describe(error).split())[:_LONGEST_ERROR]}


@cache
def versions() -> dict[str, str]:
    found = {"owasched": __version__, "python": platform.python_version()}
    found |= {package: metadata.version(package) for package in _PACKAGES}
    return {f"{name}_version": version for name, version in found.items()}
