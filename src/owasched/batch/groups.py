"""Finding the instances of a list that can be solved as a stack."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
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
        if isinstance(instance := item[1], Instance):
            mass = None if instance._equally_likely else instance.probability.tobytes()
            tables = instance.processing.shape, instance.due is None, instance.release is None
            groups[tables, instance.precedence.tobytes(), mass].append(item)
    for group in groups.values():
        if len(group) >= LEAST_SLICE:
            with suppress(InputError):  # `solve` reports it, for each instance
                find_engine(request.objective).objective.check(group[0][1])
                if (path := CompiledPath(request, group[0][1])).applies:
                    yield from ((path, group[part]) for part in path.slices(len(group), threads))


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
