"""Finding the instances of a list that can be solved as a stack."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from owasched.batch.compiled import ENGINE, LEAST_SLICE, TABLES, CompiledPath
from owasched.batch.pool import run_on_threads
from owasched.batch.request import Request
from owasched.engines.table import find_engine
from owasched.errors import InputError
from owasched.host.clock import Timer, now
from owasched.instance import Instance
from owasched.result import Result

_MOST_JOBS_WITH_SETUPS = 64  # no stack takes more, so larger tables are not worth comparing

Item = tuple[int, Instance]
Slice = tuple[CompiledPath, Sequence[Item]]


def solve_groups(
    request: Request, items: Sequence[Item], collect: Callable[[Item, Any], None], threads: int
) -> None:
    """Collect the results that the compiled path proves. The other items are left alone."""

    def collect_slice(piece: Slice, results: list[Result | None] | Exception) -> None:
        if isinstance(results, Exception):
            raise results
        for item, result in zip(piece[1], results, strict=True):
            if result is not None:
                collect(item, result)

    if slices := list(_slices(request, items, threads)):
        run_on_threads(_solve_slice, slices, collect_slice, threads, turns=True)


def _slices(request: Request, items: Sequence[Item], threads: int) -> Iterator[Slice]:
    groups = defaultdict(list)
    for item in items:
        if isinstance(item[1], Instance) and (shared := _shared_part(item[1])):
            groups[shared].append(item)
    for group in groups.values():
        if len(group) >= LEAST_SLICE:
            template = group[0][1]._simplified()
            with suppress(InputError):  # `solve` reports it, for each instance
                find_engine(request.objective).objective.check(template)
                if (path := CompiledPath(request, template)).applies:
                    yield from ((path, group[part]) for part in path.slices(len(group), threads))


def _shared_part(instance: Instance) -> Hashable:
    """What the instances of one stack must have in common, or None for one that no stack takes."""
    setups = None
    if instance._setups is not None:
        if instance.n_jobs > _MOST_JOBS_WITH_SETUPS:
            return None
        setups = tuple(np.asarray(part).tobytes() for part in instance._setups)
    mass = None if instance._equally_likely else instance.probability.tobytes()
    waits = instance.release is not None and instance._can_wait
    tables = instance.processing.shape, instance.due is None, waits
    return tables, instance.precedence.tobytes(), mass, setups


def _solve_slice(piece: Slice, timer: Timer) -> list[Result | None]:
    (path, items), started = piece, now()
    count, (k, n) = len(items), path.template.processing.shape
    tables = [
        None
        if getattr(path.template, name) is None
        else np.array([getattr(instance, name) for _, instance in items])
        for name in TABLES
    ]
    orders, costs = np.empty((count, n), np.int64), np.empty((count, k))
    values = path.solve(tables, orders, costs, timer).tolist()
    each, exact = (now() - started) / count, True if path.request.regret else None
    return [
        None if math.isnan(value) else Result(order, own, value, value, None, ENGINE, each, exact)
        for order, own, value in zip(orders, costs, values, strict=True)
    ]
