"""Measurements of one solve."""

import json
import math
import subprocess
import sys
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

import owasched as ow
from benchmarks import instances
from benchmarks.answers import CORES, Record, answer, problem
from benchmarks.instances import build
from benchmarks.probes.measuring import measure
from benchmarks.suite.shop import shop_estimates

_SOLVE_OPTIONS = ("method", "time_limit", "gap", "regret", "threads", "tie_break")


def solve(
    seed: int,
    objective: str,
    criterion: str,
    budget: float = 0.1,
    known: list[float] | None = None,
    **family: Any,
) -> Record:
    """Time `ow.solve`. The options that are not its own describe the instance.

    `known` is a bound and a value from elsewhere, with which the answer must agree.
    """
    options = {name: family.pop(name) for name in _SOLVE_OPTIONS if name in family}
    record = _timed(build(seed, **family), objective, criterion, budget, **options)
    if known:
        record["answers"] = [answer(record["problem"], "the known interval", known[1], known[0])]
    return record


def _timed(
    instance: ow.Instance,
    objective: str,
    criterion: str,
    budget: float,
    keep_order: bool = False,
    **options: Any,
) -> Record:
    call = partial(ow.solve, instance, objective, criterion, **{"threads": CORES} | options)
    figures, result = measure(call, budget)
    if figures["seconds"] > 1.1 * result.runtime + 0.02:  # it waited for kernels
        figures, result = measure(call, budget)
    name = problem(instance, objective, criterion, options.get("regret", False))
    proved = result.status == "optimal"
    claim = answer(name, result.method, float(result.value), float(result.lower_bound), proved)
    claim |= {"order": result.order} if keep_order else {}
    return claim | figures | {"input": 3 * instance.processing.nbytes / 1e6}


def solve_sampled(
    seed: int, objective: str, criterion: str, n: int, shop: float, time_limit: float
) -> Record:
    """The plan's value on the seed's fresh scenarios, and its gap limit as a share of that."""
    estimates = shop_estimates(n, seed, shop)
    plan = ow.solve_sampled(
        estimates, objective, criterion, time_limit=time_limit, seed=seed, threads=CORES
    )
    value = ow.validate(estimates, plan.order, objective, criterion, seed=seed).value
    return {"value": value, "gap_limit": plan.gap_limit / (plan.value or 1), "proved": False}


def speedup(seed: int, n: int, least: float = 1.0, **options: Any) -> Record:
    """Time one and two threads, at the first size from `n` up that takes one `least` seconds."""
    while (one := solve(seed, n=n, threads=1, budget=0, **options))["seconds"] < least:
        n = math.ceil(n * (1.25 if one["seconds"] < least / 10 else 1.08))
    two = solve(seed, n=n, threads=2, budget=0, **options)
    return {
        "n": n,
        "speedup": one["seconds"] / two["seconds"],
        "proved": one["proved"] and two["proved"],
        "answers": [one, two],
    }


def prange_speedup(seed: int, **options: Any) -> Record:
    """`speedup` in a process of its own, because Numba's threading layer cannot be stopped."""
    program = (
        "import json, sys, numba; from benchmarks.probes.solving import speedup; "
        "numba.set_num_threads(2); print(json.dumps(speedup(**json.loads(sys.argv[1]))))"
    )
    command = [sys.executable, "-c", program, json.dumps({"seed": seed, **options})]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def or_library(seed: int, n: int, k: int, time_limit: float) -> Record:
    """Time a proof. `reached` is the time of the first report of the published value."""
    instance, published = instances.or_library(seed, n, k)
    reached = []

    def watch(now: ow.Progress) -> None:
        if now.value <= published * (1 + 1e-9):
            reached.append(now.runtime)

    record = _timed(
        instance, "total_tardiness", "average", 0, time_limit=time_limit, progress=watch
    )
    bound = published if n < 100 else 0.0  # those of wt100 are published as best known
    record["answers"] = [answer(record["problem"], "OR-Library", published, bound)]
    return record | {"reached": min(reached, default=math.inf)}


def cicirello(
    seed: int, objective: str, criterion: str, wtsds: str, k: int, time_limit: float
) -> Record:
    """Solve for the time limit. `when_varied` scores a nominal order on the varied instance."""
    instance, optimum = instances.cicirello(seed, wtsds, k)
    record = _timed(instance, objective, criterion, 0, keep_order=True, time_limit=time_limit)
    order = record.pop("order")
    if k > 1:
        return record
    varied, _ = instances.cicirello(seed, wtsds, 20)
    scores = {
        name: float(ow.evaluate(varied, order, objective, name).value)
        for name in instances.VARIED_CRITERIA
    }
    published = answer(record["problem"], "the published optimum", optimum, optimum)
    return record | {"optimum": optimum, "when_varied": scores, "answers": [published]}


def numpy_lawler(seed: int, objective: str, criterion: str, **family: Any) -> Record:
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
    claim = answer(problem(instance, objective, criterion), "NumPy", value, value, True)
    return claim | {"seconds": seconds}
