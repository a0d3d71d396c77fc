"""Compiling every kernel ahead of time, by solving instances that reach them all."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import owasched as ow
from owasched.batch.bar import Bar
from owasched.engines.table import OBJECTIVES, find_engine
from owasched.errors import InputError
from owasched.model.rule import kth_largest

_CRITERIA = ("max", "min", "hurwicz:0.5", "kth:2", "linear")
_UNCERTAIN = (("processing", "due"), ("processing", "due", "weight"))
_SCENARIOS = 4
# Numbers of jobs, on each side of those at which `auto` changes its engine.
_TINY, _SMALL, _LARGE, _HUGE = 6, 18, 300, 20_000
_GAP = 0.01  # ends the large searches soon
# For each solve, compiling aside. Local search proves nothing, and so uses all that it is given.
_SECONDS, _LOCAL_SECONDS = 0.4, 0.03


def warmup(*, progress: bool = False) -> None:
    """Compile all kernels into the on-disk cache, so that no later call waits for the compiler.

    `progress` shows a bar on standard error.
    """
    steps = [*_solves(), *_other_calls(), _late_kernels]
    with Bar(len(steps), shown=progress) as bar:
        for step in steps:
            step()
            bar.advance()


def _solves() -> Iterator[Callable[[], None]]:
    for n, uncertain in product((_TINY, _SMALL, _LARGE), _UNCERTAIN):
        for shape in (None, "series_parallel", f"random:{4 / n}"):
            instance = ow.generate.standard(n, _SCENARIOS, uncertain=uncertain, precedence=shape)
            for objective in OBJECTIVES:
                methods = find_engine(objective).methods if n == _SMALL else ["auto"]
                for method, criterion in product(methods, _CRITERIA):
                    yield partial(_solve, instance, objective, criterion, method)
                yield partial(_solve, instance, objective, "max", regret=True)
    huge = ow.generate.standard(_HUGE, _SCENARIOS, uncertain=_UNCERTAIN[0])
    for objective, criterion in product(OBJECTIVES, _CRITERIA):
        yield partial(_solve, huge, objective, criterion)


def _solve(
    instance: ow.Instance, objective: str, criterion: str, method: str = "auto", **options: Any
) -> None:
    options["gap"] = _GAP if instance.n_jobs >= _LARGE else 0.0
    options["time_limit"] = _LOCAL_SECONDS if method == "local_search" else _SECONDS
    # A callback puts even an instant solve on a worker thread, where Ctrl-C need not wait for it.
    options["progress"] = lambda state: False
    with suppress(InputError):  # the method does not apply to this request
        ow.solve(instance, objective, criterion, method=method, **options)


def _other_calls() -> Iterator[Callable[[], object]]:
    instance = ow.generate.standard(_TINY, _SCENARIOS)
    orders = np.arange(instance.n_jobs)[None]
    stack = instance.processing[None], instance.due, instance.weight
    yield partial(ow.staircase, instance, 0)
    yield partial(ow.hurwicz_intervals, instance)
    yield partial(ow.schedule_within, instance, [1e9] * _SCENARIOS)
    for objective in OBJECTIVES:
        yield partial(ow.evaluate_many, instance, orders, objective)
        yield partial(ow.solve_stacked, *stack, objective=objective)


def _late_kernels() -> None:
    """Call the kernels that a search needs only after it has run for a long time."""
    from owasched.kernels.criterion import criterion_weights

    k = _SCENARIOS
    criterion_weights(kth_largest(1, k).data, np.zeros(k), np.arange(k), np.empty(k))
