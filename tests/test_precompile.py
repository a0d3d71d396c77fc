"""Warmup runs in a process of its own, where no other test has loaded a kernel.

Kernels count as ready by their loaded signatures, so the checks hold with a full disk cache too.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from importlib import import_module
from itertools import cycle, product
from pathlib import Path
from pkgutil import walk_packages

import numba
import pytest

import owasched as ow
from owasched import kernels
from owasched.cli import main
from owasched.engines.table import OBJECTIVES, find_engine
from owasched.host.threading_layer import allow_start

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

CRITERIA = ["max", "min", "average", "median", "hurwicz:0.8", "cvar:0.6", "var:0.7"]


def dispatchers(module):
    return filter(numba.extending.is_jitted, list(vars(module).values()))


def name(dispatcher):
    return f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__qualname__}"


def modules(package):
    found = walk_packages(package.__path__, f"{package.__name__}.")
    return [import_module(module.name) for module in found]


def loaded_forms():
    found = {d for module in modules(kernels) for d in dispatchers(module)}
    return {(name(d), str(signature)) for d in found for signature in d.signatures}


def called_from_python():
    """The kernels that other code imports by name, or calls through their module."""
    drivers = [module for module in modules(ow) if "owasched.kernels" not in module.__name__]
    called = {d for module in drivers for d in dispatchers(module)}
    source = "".join(Path(module.__file__).read_text("utf-8") for module in drivers)
    for module in modules(kernels):
        short = module.__name__.rpartition(".")[2]
        called |= {d for d in dispatchers(module) if f"{short}.{d.__name__}(" in source}
    return set(map(name, called))


def solve_broadly():
    """Other sizes, shapes, criteria and thread counts than the ones that warmup uses."""
    sizes = [
        (1, 1),
        (2, 3),
        (7, 1),
        (12, 7),
        (35, 3),
        (120, 25),
        (700, 2),
        (4000, 5),
        (9, 1500),
        (25, 3000),
    ]
    uncertain = cycle(["weight", ["processing", "due", "weight"], "processing", "due", "weight"])
    criteria, turns = cycle(CRITERIA), cycle(product([1, 2], [False, False, True], [0, 1]))
    for seed, ((n, k), arcs) in enumerate(product(sizes, [None, "chains:2", "random"])):
        instance = ow.generate.standard(
            n,
            k,
            seed=seed,
            uncertain=next(uncertain),
            precedence=f"random:{min(5 / n, 1)}" if arcs == "random" else arcs,
        )
        if seed % 5 == 2:
            instance = instance.replace(release=instance.processing[0] * n / 4)
        if seed % 4 == 3:
            instance = instance.replace(probability=range(1, k + 1), weight=instance.weight / 7)
        for objective in OBJECTIVES:
            order = None
            for method in ["auto"] * 2 + list(
                find_engine(objective, instance).methods if n < 200 else ()
            ):
                threads, regret, warm = next(turns)
                with suppress(ow.InputError):
                    order = ow.solve(
                        instance,
                        objective,
                        next(criteria),
                        method=method,
                        regret=regret,
                        threads=threads,
                        initial=order if warm else None,
                        time_limit=0.03,
                    ).order
            ow.evaluate(instance, order, objective, "average")
            ow.evaluate_many(instance, [order, order], objective, "median")
            stack = instance.processing[None], instance.due
            ow.solve_stacked(*stack, objective=objective, criterion=next(criteria), time_limit=0.02)
        if n < 1000 and instance.release is None:
            ow.hurwicz_intervals(instance, regret=seed % 2 == 1)
            ow.staircase(instance, 0)
            ow.schedule_within(instance, [100] * k)


def warm_up_and_solve():
    allow_start()  # as in the command, so that the prange kernels load in this process
    code = main(["warmup"])
    ready = loaded_forms()
    solve_broadly()
    return code, called_from_python(), ready, loaded_forms()


def test_warmup_compiles_all_that_python_calls():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        code, called, ready, after_solving = pool.submit(warm_up_and_solve).result()
    assert code == 0
    assert "owasched.kernels.batch.tardiness_costs" in called
    assert sorted(called - {kernel for kernel, _ in ready}) == []
    assert sorted(after_solving - ready) == []
