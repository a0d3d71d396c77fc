"""Method `lawler`: Algorithm 1 for min-max, and one run for each scenario for min-min."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import NO_CAPS, by_scenario, one_scenario
from owasched.engines.max_tardiness.minmax import Outcome, record, record_least
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import Problem, lawler_once
from owasched.model.arrays import Ints
from owasched.runtime.run import Run


def algorithm_1(problem: Problem, flag: Ints) -> Outcome:
    if flag[0]:
        return Outcome(0.0, None, False)
    k, n = problem.p.shape
    order = np.empty(n, np.int64)
    value = lawler_once(problem, n, np.arange(k), NO_CAPS, math.inf, flag, order)
    return Outcome(value, order, not flag[0])


def each_scenario(run: Run) -> list[Outcome]:
    """Algorithm 1 on each scenario alone."""
    problem = by_scenario(run.instance, run.offset)
    return thread_map(
        lambda i: algorithm_1(one_scenario(problem, i), run.timer.flag),
        range(run.instance.n_scenarios),
        run.threads,
    )


def solve(run: Run) -> None:
    if run.rule.rank == 1:
        outcome = algorithm_1(by_scenario(run.instance, run.offset), run.timer.flag)
        record(run, outcome)
        run.raise_bound(outcome.bound)
    else:
        record_least(run, each_scenario(run))
