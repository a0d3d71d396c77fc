"""Method `thresholds`: any criterion by Theorem 6."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.paper.refusal import refuse_if_hopeless
from owasched.engines.max_tardiness.start import start
from owasched.host.threading_layer import prange_threads
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_lawler_scratch
from owasched.kernels.max_tardiness.paper.prange import parallel_thresholds
from owasched.kernels.max_tardiness.paper.theorem6_thresholds import enumerate_thresholds
from owasched.model.arrays import Floats
from owasched.runtime.run import Run, value_of

_RANGES_PER_THREAD = 16  # of t_1. They differ widely in work, so each thread takes several.


def _digits(run: Run) -> float:
    """log₁₀ of a rough count of t-vectors: about n steps a coordinate, or its whole range."""
    instance = run.instance
    assert instance.due is not None
    p, d, w = instance.processing, instance.due, instance.weight
    n = instance.n_jobs
    whole = np.all([(array == np.floor(array)).all(axis=1) for array in (p, d, w)], axis=0)
    top = (w * np.maximum(p.sum(axis=1, keepdims=True) - d, 0)).max(axis=1)
    steps = np.where(whole, np.minimum(top + 1, n), n)
    return float(np.log10(steps[:-1]).sum())


def _ranges(low: float, high: float, count: int) -> Floats:
    """Ranges [from, to) that cover t_1 ≥ `low`, cut evenly up to `high`."""
    edges = np.append(np.unique(np.linspace(low, max(low, high), count)), math.inf)
    return np.column_stack((edges[:-1], edges[1:]))


def solve(run: Run) -> None:
    k, n = run.instance.processing.shape
    floor, worst = start(run)
    if run.done:
        return
    orders_digits = math.lgamma(n + 1) / math.log(10) + math.log10(k)  # few jobs have few orders
    refuse_if_hopeless(run, "threshold vectors", min(_digits(run), orders_digits), k)
    threads = run.threads
    ranges = _ranges(floor[0], 1.5 * worst, 1 if threads == 1 else threads * _RANGES_PER_THREAD)
    values, orders = np.full(threads, run.value), np.empty((threads, n), np.int64)
    problem, counter = by_scenario(run.instance, run.offset), np.zeros(1, np.int64)
    goal = run.rule.data, floor, run.share, run.bound / run.share
    shared = *goal, ranges, values, orders, counter, run.timer.flag

    def search(thread: int) -> None:
        work, scenarios = new_lawler_scratch(problem, n), np.empty((2, k), np.int64)
        enumerate_thresholds(thread, problem, work, np.empty((3, k)), scenarios, *shared)

    with prange_threads(threads) as allowed:
        if allowed:
            parallel_thresholds(problem, *shared)
        else:
            thread_map(search, range(threads), threads)
    if values.min() < run.value:
        run.offer(orders[values.argmin()])
    floor[0] = ranges[:, 0].min()
    unvisited = math.inf if floor[0] == math.inf else value_of(run.rule, floor)
    run.raise_bound(min(run.share * run.value, unvisited))
