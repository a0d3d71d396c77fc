"""The step function Ψ_k of Theorem 4."""

import math
from collections.abc import Iterator

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario, costs_of, some_scenarios
from owasched.engines.max_tardiness.minmax import minimise
from owasched.engines.max_tardiness.questions.frame import Inquiry
from owasched.engines.max_tardiness.scenario_optima import solve_scenario
from owasched.engines.max_tardiness.working_set import WorkingSet
from owasched.errors import InputError, whole_number
from owasched.instance import Instance
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_lawler_scratch
from owasched.kernels.max_tardiness.paper.theorem4_breakpoints import step
from owasched.result import Step
from owasched.runtime.progress import Callback

_FEW_SCENARIOS = 40  # with more, steps are taken on a working set


def staircase(
    instance: Instance,
    scenario: int | str,
    *,
    regret: bool = False,
    time_limit: float | None = None,
    progress: bool | Callback = False,
) -> list[Step]:
    """Trade the maximum weighted tardiness in one scenario against that in the worst.

    Ψ_k(t) is the least worst cost among the schedules that cost at most t in scenario k. It falls
    in steps as t rises.

    Parameters
    ----------
    instance
        It needs due dates, and may have no release dates or setups.
    scenario
        The 0-based index or the name of scenario k.
    regret, time_limit, progress
        As for `solve`. Progress reports the worst cost of the last corner found as its value, and
        the min-max value as its bound.

    Returns
    -------
    list of Step
        The corners of Ψ_k, with t rising. The first is at the scenario's own optimum, and the last
        has the min-max value.

    Raises
    ------
    TimeoutError, KeyboardInterrupt
        The search was stopped. The ``result`` attribute holds the first corners.

    Examples
    --------
    One order is better in the first scenario, and the other in the second:

    >>> import owasched as ow
    >>> jobs = ow.Instance([2, 3], due=[[2, 9], [4, 1]])
    >>> [(step.t, step.worst, step.order.tolist()) for step in ow.staircase(jobs, 0)]
    [(0.0, 4.0, [0, 1]), (3.0, 3.0, [1, 0])]
    """
    inquiry = Inquiry("staircase", instance, regret, time_limit)
    return inquiry.collect(_corners(inquiry, _scenario_index(instance, scenario)), progress)


def _corners(inquiry: Inquiry, k: int) -> Iterator[Step]:
    """Walk Ψ_k of a working set, which is never higher, and check each corner on all scenarios."""
    run = inquiry.run
    problem, flag = by_scenario(run.instance, run.offset), run.timer.flag
    working = WorkingSet(run.instance.n_scenarios, _FEW_SCENARIOS)
    inquiry.bound, t = minimise(problem, flag).bound, solve_scenario(problem, k, flag).bound
    while inquiry.value > inquiry.bound:
        rows = np.union1d(working.rows, [k])
        whole = len(rows) == working.k
        part = problem if whole else some_scenarios(problem, rows)
        work, scenarios = new_lawler_scratch(part, run.instance.n_jobs), np.arange(len(rows))
        caps, own = np.full(len(rows), math.inf), int(np.searchsorted(rows, k))
        while inquiry.value > inquiry.bound:
            caps[own] = t
            worst, following = step(part, work, scenarios, caps, own, flag)
            if run.stopped:
                return
            if worst < inquiry.value:
                if not whole and working.admit(costs_of(problem, work.order) - worst):
                    break
                yield Step(t, worst, work.order.copy())
                inquiry.value = worst
            t = following
    inquiry.ended = True


def _scenario_index(instance: Instance, scenario: int | str) -> int:
    count = instance.n_scenarios
    if isinstance(scenario, str):
        if scenario not in instance.scenario_names:
            raise InputError(f"there is no scenario named {scenario!r}")
        return instance.scenario_names.index(scenario)
    if whole_number("scenario", scenario, 0) >= count:
        raise InputError(f"there is no scenario {scenario}: indices run from 0 to {count - 1}")
    return int(scenario)
