"""Method `lawler`: Algorithm 1 for min-max, and one run for each scenario for min-min."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import NO_CAPS, by_scenario, some_scenarios
from owasched.engines.max_tardiness.minmax import lawler_is_brief
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import lawler, new_lawler_scratch
from owasched.model.arrays import Ints
from owasched.runtime.run import Run
from owasched.runtime.searches import Search, SearchTable


def _algorithm_1(problem: ByScenario, flag: Ints) -> tuple[float, Ints]:
    k, n = problem.p.shape
    work = new_lawler_scratch(problem, n)
    return lawler(problem, work, np.arange(k), NO_CAPS, math.inf, flag), work.order


def solve(run: Run) -> bool:
    problem, flag = by_scenario(run.instance, run.offset), run.timer.flag
    if run.rule.rank == 1:
        value, order = _algorithm_1(problem, flag)
    else:  # min-min is the best of the scenarios' own optima (Section 3)

        def alone(i: int) -> tuple[float, Ints] | None:
            return None if flag[0] else _algorithm_1(some_scenarios(problem, slice(i, i + 1)), flag)

        runs = thread_map(alone, range(run.instance.n_scenarios), run.threads)
        if not any(runs):
            return True
        value, order = min(filter(None, runs), key=lambda found: found[0])
        value = value if all(runs) else 0.0
    run.offer(order)
    run.raise_bound(value)
    return True


SEARCHES = SearchTable(Search("lawler", solve, brief=lawler_is_brief))
