"""Runs that differ only in their seed, drawn and solved a slice at a time by the compiled path.

What a slice does not prove gets no row here, and is left to a run of its own.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from owasched.batch.compiled import (
    ENGINE,
    LEAST_SLICE,
    SLICE_VALUES,
    CompiledPath,
    shrinking_slices,
)
from owasched.batch.request import Request
from owasched.batch.stack import Stack
from owasched.engines.table import find_engine
from owasched.errors import InputError
from owasched.experiments import trials
from owasched.experiments.grid import Block, Plan, Trial
from owasched.generate.catalog import draw_tables, stacks
from owasched.host.clock import Timer, now
from owasched.instance import Instance

_MOST_RUNS = 1024  # in a slice, where that leaves it enough seeds: a kill loses the work on them
# The compiled path bounds an instance's work, not its time. That work stays far below this limit.
_LEAST_TIME_LIMIT = 1.0


class Slice(NamedTuple):
    """Seeds of one generator under one choice of its parameters, and the requests on them."""

    generator: str
    nominal: Instance | None
    parameters: dict[str, Any]
    seeds: Sequence[int]
    requests: list[Request]
    numbers: np.ndarray  # of the runs, by request and seed, and −1 where there is none to do


class Proved(NamedTuple):
    """The runs of one request that a slice has proved, and the cells that they share."""

    numbers: list[int]
    seeds: list[int]
    values: list[float]
    cells: dict[str, Any]


def slices(plan: Plan, done: np.ndarray, threads: int) -> Iterator[Slice]:
    """Yield the slices of `plan` that hold runs which are not `done`."""
    for block, start in zip(plan.blocks, plan.starts, strict=False):
        if not _may_share_time(block):
            continue
        file, nominal = None, None
        each = len(block.seeds) * block.n_requests
        for first in range(start, start + block.size, each):
            trial, finished = plan.trial(first), done[first : first + each]
            if finished.all() or not stacks(block.generator, trial.parameters):
                continue
            if trial.file != file:
                file, nominal = trial.file, trials.load(trial)
            # A slice draws only the tables of its instances, and so would lose their setups.
            if nominal is None or (isinstance(nominal, Instance) and nominal._setups is None):
                on_first_seed = [plan.trial(first + at) for at in range(block.n_requests)]
                yield from _cut(on_first_seed, nominal, finished, threads)


def _may_share_time(block: Block) -> bool:
    """Where a block compares methods, each run must have a time of its own."""
    enough = len(block.seeds) >= LEAST_SLICE and block.time_limit >= _LEAST_TIME_LIMIT
    return enough and block.methods == ("auto",)


def _cut(
    runs: Sequence[Trial], nominal: Instance | None, done: np.ndarray, threads: int
) -> Iterator[Slice]:
    """Cut up the runs that differ from `runs` only in their seed."""
    block, parameters = runs[0].block, runs[0].parameters
    n = parameters["n_jobs"] if nominal is None else nominal.n_jobs
    most = SLICE_VALUES // (n * parameters["n_scenarios"])
    if most < LEAST_SLICE:
        return
    assert block.generator is not None
    source = block.generator, nominal, parameters
    template = _stack(*source, block.seeds[:1]).template
    fitting = {run.number: request for run in runs if (request := _request(run, template))}
    if not fitting:
        return
    most = min(most, max(_MOST_RUNS // len(fitting), LEAST_SLICE))
    for part in shrinking_slices(len(block.seeds), most, threads):
        numbers = np.add.outer(list(fitting), len(runs) * np.arange(part.start, part.stop))
        numbers[done[numbers - runs[0].number]] = -1
        if numbers.max() >= 0:
            yield Slice(*source, block.seeds[part], list(fitting.values()), numbers)


def _request(run: Trial, template: Instance) -> Request | None:
    """The request of `run`, if the compiled path takes it."""
    request = Request(run.objective, run.criterion, regret=run.regret)
    with suppress(InputError):  # each run reports it
        find_engine(run.objective).objective.check(template)
        if CompiledPath(request, template).applies:
            return request
    return None


def _stack(
    generator: str, nominal: Instance | None, parameters: dict[str, Any], seeds: Sequence[int]
) -> Stack:
    tables = draw_tables(generator, nominal, parameters, seeds)
    arcs = () if nominal is None else nominal.precedence
    due, release = tables.get("due"), tables.get("release")
    return Stack(tables["processing"], due, tables["weight"], arcs, None, release)


def solve(piece: Slice, timer: Timer) -> list[Proved]:
    """Give each run of the slice a bounded amount of work."""
    stack = _stack(piece.generator, piece.nominal, piece.parameters, piece.seeds)
    if (tables := stack.sound_block(slice(None))) is None:
        return []
    _, k, n = stack.shape
    shared: dict[str, Any] = trials.versions() | trials.sizes(stack.template)
    shared |= {"status": "optimal", "gap": 0.0, "engine": ENGINE}
    found = []
    for request, numbers in zip(piece.requests, piece.numbers, strict=True):
        places = np.flatnonzero(numbers >= 0)
        if not (count := len(places)):
            continue
        path, started = CompiledPath(request, stack.template), now()
        rows = slice(None) if count == len(numbers) else places
        chosen = [None if table is None else table[rows] for table in tables]
        values = path.solve(chosen, np.empty((count, n), np.int64), np.empty((count, k)), timer)
        cells = {"runtime": (now() - started) / count, "regret_exact": request.regret or None}
        if (proved := ~np.isnan(values)).any():
            seeds = [piece.seeds[at] for at in places[proved].tolist()]
            runs = numbers[places[proved]].tolist()
            found.append(Proved(runs, seeds, values[proved].tolist(), shared | cells))
    return found
