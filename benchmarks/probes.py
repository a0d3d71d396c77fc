"""The measurements. Each takes a seed and plain options, and returns a record for JSON.

`python -m benchmarks.probes` runs the request on its standard input in a process of its own.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import owasched as ow
from benchmarks import peers
from benchmarks.instances import build, digest

Record = dict[str, Any]
TARDINESS, COMPLETION = "max_tardiness", "weighted_completion"
_SOLVE_OPTIONS = ("method", "time_limit", "gap", "regret", "threads")
_WARMING_JOBS = 20_000  # more would leave freed memory behind, and hide it from the measurement
_loaded: set[str] = set()


def _once(call: Callable[[], Any]) -> tuple[float, Any]:
    started = perf_counter()
    answer = call()
    return perf_counter() - started, answer


def _timed(call: Callable[[], Any], budget: float) -> tuple[float, Any]:
    """The median wall time of the calls that start within `budget` seconds, and an answer."""
    seconds, answer = _once(call)
    times, end = [seconds], perf_counter() - seconds + budget
    while perf_counter() < end:
        times.append(_once(call)[0])
    return median(times), answer


def _megabytes(name: str) -> float:
    """A figure of this process from Linux, and NaN on other systems."""
    with suppress(OSError, TypeError):
        return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 976.6
    return math.nan


def _answer(instance: ow.Instance, request: str, result: ow.Result) -> Record:
    return {
        "problem": f"{request} {digest(instance)}",
        "solver": result.method,
        "value": result.value,
        "bound": result.lower_bound,
        "proved": result.status == "optimal",
    }


def solve(seed: int, objective: str, criterion: str, budget: float = 0.3, **family: Any) -> Record:
    """Time `ow.solve`. The options that are not its own describe the instance."""
    options = {"threads": peers.CORES}
    options |= {name: family.pop(name) for name in _SOLVE_OPTIONS if name in family}
    call = partial(ow.solve, objective=objective, criterion=criterion, **options)
    if (key := repr((call, family))) not in _loaded:
        _loaded.add(key)
        small = build(seed, **family | {"n": min(family.get("n", 0), _WARMING_JOBS)})
        call(small, time_limit=min(options.get("time_limit", 0.5), 0.5))
    instance = build(seed, **family)
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # restarts this process's peak
    before = _megabytes("VmRSS")
    seconds, result = _timed(partial(call, instance), budget)
    peak = _megabytes("VmHWM")
    request = f"{objective} {criterion}" + " regret" * options.get("regret", False)
    memory = {"peak": peak, "extra": peak - before, "input": 3 * instance.processing.nbytes / 1e6}
    return _answer(instance, request, result) | memory | {"seconds": seconds}


def numpy_lawler(seed: int, **family: Any) -> Record:
    """Algorithm 1 in NumPy, in place on the jobs that are left."""
    instance = build(seed, **family)
    started = perf_counter()
    p, d, w = instance.processing.copy(), instance.due.copy(), instance.weight.copy()
    total, scratch, value = p.sum(axis=1, keepdims=True), np.empty(p.size), 0.0
    for left in range(instance.n_jobs, 0, -1):
        costs = scratch[: len(p) * left].reshape(-1, left)
        np.subtract(total, d[:, :left], out=costs)
        costs *= w[:, :left]
        worst = costs.max(axis=0)
        job = worst.argmin()
        value = max(value, float(worst[job]))
        total[:, 0] -= p[:, job]
        for table in p, d, w:
            table[:, job] = table[:, left - 1]
    seconds = perf_counter() - started
    answer = {"solver": "NumPy", "value": value, "bound": value, "proved": True}
    return answer | {"problem": f"{TARDINESS} max {digest(instance)}", "seconds": seconds}


def speedup(seed: int, n: int, least: float = 1.0, **options: Any) -> Record:
    """Time one and two threads, at the first size from `n` up that takes one `least` seconds."""
    while (one := solve(seed, n=n, threads=1, budget=0, **options))["seconds"] < least:
        n = math.ceil(n * (1.5 if one["seconds"] < least / 10 else 1.15))
    return {"n": n, "answers": [one, solve(seed, n=n, threads=2, budget=0, **options)]}


def simple_schedules(seed: int, **family: Any) -> Record:
    """The best average tardiness of the single-scenario, mean-scenario and min-max schedules."""
    instance = build(seed, **family)
    tables = instance.processing, instance.due, instance.weight
    simple = [ow.Instance(*rows) for rows in zip(*tables, strict=True)]
    simple += [ow.Instance(*(table.mean(axis=0) for table in tables)), instance]
    orders = [ow.solve(each, TARDINESS).order for each in simple]
    value = float(ow.evaluate_many(instance, orders, TARDINESS, "average").value.min())
    answer = {"solver": "simple schedules", "value": value, "bound": 0.0, "proved": False}
    return answer | {"problem": f"{TARDINESS} average {digest(instance)}"}


def small_call(seed: int, budget: float = 0.5, **family: Any) -> Record:
    call = partial(ow.solve, build(seed, **family), TARDINESS, "max")
    call()
    return {"seconds": _timed(call, budget)[0]}


def stacked(seed: int, count: int, n: int, k: int, budget: float = 1.0) -> Record:
    """Instances a second, on a stack that repeats up to 1,000 different ones."""
    distinct = [build(seed + at, n, k) for at in range(min(count, 1000))]
    names, shape = ("processing", "due", "weight"), (count, k, n)
    stack = [np.resize([getattr(each, name) for each in distinct], shape) for name in names]
    call = partial(ow.solve_stacked, *stack, objective=TARDINESS, threads=peers.CORES)
    call()
    return {"rate": count / _timed(call, budget)[0]}


def process(seed: int, arguments: list[str], cold: bool = False, budget: float = 2.0) -> Record:
    """Time a whole Python process. A cold one has an empty kernel cache."""
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | ({"NUMBA_CACHE_DIR": empty} if cold else {})
        command = [sys.executable, *arguments]
        call = partial(subprocess.run, command, env=env, check=True, capture_output=True)
        return {"seconds": _timed(call, 0 if cold else budget)[0]}


def read_csv(seed: int, **family: Any) -> Record:
    instance = build(seed, **family)
    with tempfile.TemporaryDirectory() as folder:
        ow.write(instance, path := Path(folder, "table.csv"))
        seconds, loaded = _once(partial(ow.read, path))
    if digest(loaded) != digest(instance):
        raise RuntimeError("the CSV file did not give the instance back")
    return {"seconds": seconds}


def experiment(seed: int, count: int) -> Record:
    """The peak memory of a plan of `count` small runs, with its summary."""
    tables = [{"generator": "standard", "n_jobs": 10, "n_scenarios": 3}]
    plan = {"objectives": TARDINESS, "seeds": count, "instances": tables}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "rows.csv")
        seconds, _ = _once(partial(ow.run_experiment, plan, output, progress=False))
        peak, text = _megabytes("VmHWM"), output.read_text(encoding="utf-8")
    if text.count(",optimal,") != count:
        raise RuntimeError("the experiment did not solve every run")
    return {"seconds": seconds, "peak": peak}


PROBES = {"peer": peers.solve} | {
    probe.__name__: probe
    for probe in (
        solve,
        numpy_lawler,
        speedup,
        simple_schedules,
        small_call,
        stacked,
        process,
        read_csv,
        experiment,
    )
}


def run(probe: str, seeds: list[int], options: Record) -> list[Record]:
    return [PROBES[probe](seed, **options) for seed in seeds]


if __name__ == "__main__":
    print(json.dumps(run(*json.load(sys.stdin))))
