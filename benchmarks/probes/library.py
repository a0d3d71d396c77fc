"""Measurements around the solver: processes, batches, files and validation."""

import os
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

import owasched as ow
from benchmarks.answers import CORES, Record
from benchmarks.instances import build, digest
from benchmarks.probes.measuring import measure, once
from benchmarks.suite.sampling import estimates

_DISTINCT = 2000  # a longer stack repeats its instances
_PAIRS = 3  # of timings on one thread and on two, taken in turn as the machine's speed drifts


def load_kernels(seed: int) -> Record:
    ow.warmup()
    return {}


def process(seed: int, arguments: list[str], cold: bool = False, budget: float = 1.5) -> Record:
    """Time a whole Python process. A cold one has an empty kernel cache."""
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | ({"NUMBA_CACHE_DIR": empty} if cold else {})
        command = [sys.executable, *arguments]
        call = partial(subprocess.run, command, env=env, check=True, capture_output=True)
        return {"seconds": measure(call, 0 if cold else budget)[0]["seconds"]}


@cache
def _instances(seed: int, count: int, n: int, k: int) -> list[ow.Instance]:
    return [build(seed * count + at, n, k) for at in range(count)]


def stacked(
    seed: int,
    objective: str,
    criterion: str,
    count: int,
    n: int,
    k: int,
    regret: bool = False,
    budget: float = 0.2,
) -> Record:
    """Instances a second in `solve_stacked`."""
    distinct = _instances(seed, min(count, _DISTINCT), n, k)
    names, shape = ("processing", "due", "weight"), (count, k, n)
    stack = [np.resize([getattr(each, name) for each in distinct], shape) for name in names]
    request = {"objective": objective, "criterion": criterion, "regret": regret, "threads": CORES}
    ow.solve_stacked(*(table[:2] for table in stack), **request)
    figures, result = measure(partial(ow.solve_stacked, *stack, **request), budget)
    return {"rate": count / figures["seconds"], "proved": bool((result.status == "optimal").all())}


def batch_speedup(
    seed: int, call: str, objective: str, criterion: str, count: int, n: int, k: int
) -> Record:
    """How much faster two threads are than one, in `solve_many` or in `run_experiment`."""

    def seconds(threads: int, size: int) -> float:
        if call == "run_experiment":
            return experiment(seed, objective, criterion, size, n, k, threads)["seconds"]
        batch = _instances(seed, count, n, k)[:size]
        return once(partial(ow.solve_many, batch, objective, criterion, threads=threads))[0]

    seconds(2, min(count, 10))
    one, two = np.median([(seconds(1, count), seconds(2, count)) for _ in range(_PAIRS)], axis=0)
    return {"n": n, "speedup": float(one / two), "rate": float(count / two), "proved": True}


def experiment(
    seed: int, objective: str, criterion: str, count: int, n: int, k: int, threads: int = CORES
) -> Record:
    """The time and memory of a plan of `count` runs, with its summary."""
    tables = [{"generator": "standard", "n_jobs": n, "n_scenarios": k}]
    plan = {"objectives": objective, "criteria": criterion, "seeds": count, "instances": tables}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "rows.csv")
        call = partial(ow.run_experiment, plan, output, threads=threads, progress=False)
        figures, summary = measure(call)
    if summary.groups[0].optimal != count:
        raise RuntimeError("the experiment did not solve every run")
    return figures


def read_csv(seed: int, n: int, k: int) -> Record:
    instance = build(seed, n, k)
    with tempfile.TemporaryDirectory() as folder:
        ow.write(instance, path := Path(folder, "table.csv"))
        figures, loaded = measure(partial(ow.read, path))
    if digest(loaded) != digest(instance):
        raise RuntimeError("the CSV file did not give the instance back")
    return figures


def validate(seed: int, objective: str, criterion: str, n: int, count: int) -> Record:
    """Score an order on `count` fresh scenarios of three-point estimates."""
    call = partial(ow.validate, estimates(n, seed), range(n), objective, criterion, seed=seed)
    call(n_scenarios=1000)
    return measure(partial(call, n_scenarios=count))[0]
