"""Method `breakpoints`: the Hurwicz criterion by Theorem 4."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.start import start
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_lawler_scratch
from owasched.kernels.max_tardiness.paper.theorem4_breakpoints import walk_staircases
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    alpha = run.rule.alpha
    assert alpha is not None
    t, minmax = start(run)
    if run.done:
        return
    problem = by_scenario(run.instance, run.offset)
    k, n = problem.p.shape
    values, orders = np.full(k, math.inf), np.empty((k, n), np.int64)
    threads, counter, gap = min(run.threads, k), np.zeros(1, np.int64), 1 - run.share

    def walk(thread: int) -> None:
        shared = alpha, gap, minmax, t, values, orders, counter, run.timer.flag
        walk_staircases(problem, new_lawler_scratch(problem, n), np.arange(k), np.empty(k), *shared)

    thread_map(walk, range(threads), threads)
    if values.min() < math.inf:
        run.offer(orders[values.argmin()])
    if t.min() == math.inf:
        run.prove()
    else:
        run.raise_bound(min(values.min(), alpha * minmax + (1 - alpha) * t.min()))
