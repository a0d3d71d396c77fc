"""Method `breakpoints`: the Hurwicz criterion by Theorem 4, and its step functions."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario, one_scenario
from owasched.engines.max_tardiness.paper.algorithm1_lawler import algorithm_1
from owasched.engines.max_tardiness.questions import answer
from owasched.engines.max_tardiness.start import start
from owasched.errors import InputError, whole_number
from owasched.instance import Instance
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_work
from owasched.kernels.max_tardiness.paper.theorem4_breakpoints import step, walk_staircases
from owasched.result import Step
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    alpha = run.rule.alpha
    assert alpha is not None
    t, worst, _ = start(run)
    if run.done:
        return
    problem = by_scenario(run.instance, run.offset)
    k, n = problem.p.shape
    values, orders = np.full(k, math.inf), np.empty((k, n), np.int64)
    counter = np.zeros(1, np.int64)
    walk_staircases(min(run.threads, k), problem, alpha, t, values, orders, counter, run.timer.flag)
    if values.min() < math.inf:
        run.offer(orders[values.argmin()])
    if t.min() == math.inf:
        run.prove()
    else:
        run.raise_bound(min(values.min(), alpha * worst + (1 - alpha) * t.min()))


def staircase(instance: Instance, scenario: int | str, *, regret: bool = False) -> list[Step]:
    """Return the corners of Ψ_k for maximum weighted tardiness, with t rising.

    Ψ_k(t) is the least worst cost among the schedules that cost at most t in scenario k, which is
    given by its 0-based index or its name. It holds from each corner up to the next. The first
    corner is at the scenario's own optimum, and the last has the min-max value.
    """

    def question(run: Run) -> list[Step]:
        k = _scenario_index(instance, scenario)
        problem, flag = by_scenario(instance, run.offset), run.timer.flag
        work, scenarios = new_work(problem, instance.n_jobs), np.arange(instance.n_scenarios)
        caps = np.full(instance.n_scenarios, math.inf)
        steps: list[Step] = []
        t = algorithm_1(one_scenario(problem, k), flag).bound
        while t < math.inf and not run.stopped:
            caps[k] = t
            worst, following = step(problem, work, scenarios, caps, k, flag)
            if not steps or worst < steps[-1].worst:
                steps.append(Step(t, worst, work.order.copy()))
            t = following
        return steps

    return answer(question, instance, regret)


def _scenario_index(instance: Instance, scenario: int | str) -> int:
    count = instance.n_scenarios
    if isinstance(scenario, str):
        if scenario not in instance.scenario_names:
            raise InputError(f"there is no scenario named {scenario!r}")
        return instance.scenario_names.index(scenario)
    if whole_number("scenario", scenario, 0) >= count:
        raise InputError(f"there is no scenario {scenario}: indices run from 0 to {count - 1}")
    return int(scenario)
