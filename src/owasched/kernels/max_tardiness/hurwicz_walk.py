"""The Hurwicz criterion: rule out, scenario by scenario, that it holds the least cost."""

import numpy as np

from owasched.kernels.max_tardiness.costs import LOAD_ROWS
from owasched.kernels.max_tardiness.layouts import DUE, TIME, WEIGHT, ByJob, ByScenario
from owasched.kernels.max_tardiness.probe import ProbeState
from owasched.kernels.max_tardiness.threshold_search import STRIDE, search_threshold
from owasched.kernels.support.jit import kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints


@strict_inner_kernel
def _fill_last_column(problem: ByScenario, full: Floats, k: int, jobs: ByJob) -> None:
    for at in range(len(jobs.data)):
        j = jobs.original[at]
        jobs.data[at, TIME, -1] = problem.p[k, j]
        jobs.data[at, DUE, -1] = problem.d[k, j]
        jobs.data[at, WEIGHT, -1] = problem.w[k, j]
    for row in range(LOAD_ROWS):
        jobs.full[row, -1] = full[row, k]
    jobs.offset[-1] = problem.offset[k]


@kernel
def walk_scenarios(
    problem: ByScenario,
    full: Floats,
    jobs: ByJob,
    state: ProbeState,
    vectors: Floats,
    scenarios: Ints,
    alpha: float,
    minmax: float,
    goal: float,
    reached: Floats,
    ceilings: Floats,
    order: Ints,
    flag: Ints,
) -> tuple[int, float]:
    """Return the place in `scenarios` of the first that may beat `goal`, or their number.

    With it comes the worst cost of its `order` in `jobs`. That layout holds all scenarios, or else
    a working set and a last column for each of `scenarios` in turn. `vectors` is 3 rows of scratch.

    Invariant: a schedule that beats `goal` with its least cost in scenario k costs at least
    ``reached[k]`` there, and at most ``ceilings[k]`` anywhere. A higher `reached` lowers the
    ceiling, and the least cost in k under that ceiling raises `reached`. Scenario k is ruled out
    once its ceiling is below `minmax`, the least worst cost of any schedule, or `reached` is too
    high even beside that worst cost. ``reached[k]`` then becomes ``inf``.
    """
    minimised, caps, t = vectors[0], vectors[1], vectors[2]
    cutoff = (goal - alpha * minmax) / (1 - alpha)
    for at, k in enumerate(scenarios):
        column = k
        if len(t) < len(reached):
            column = len(t) - 1
            _fill_last_column(problem, full, k, jobs)
        holding = False
        while True:
            ceilings[k] = min(ceilings[k], (goal - (1 - alpha) * reached[k]) / alpha)
            if ceilings[k] < minmax or reached[k] > cutoff:
                break
            # Minimise the cost in scenario k under the ceiling. If that does not rise, hold it
            # there and minimise the worst cost: that gives a better schedule or a lower ceiling.
            for i in range(len(t)):
                minimised[i], caps[i] = holding or i == column, ceilings[k]
            if holding:
                caps[column] = min(reached[k], ceilings[k])
            least, most = (minmax, np.inf) if holding else (reached[k], cutoff)
            low, high = search_threshold(
                jobs, state, minimised, caps, least, least, np.float64(STRIDE), most, t, order, flag
            )
            if stopped(flag):
                return len(scenarios), np.inf
            if not holding:
                holding = low == reached[k]
                reached[k] = low
            elif alpha * high + (1 - alpha) * reached[k] < goal:
                return at, high
            else:
                ceilings[k], holding = np.nextafter(high, -np.inf), False
        reached[k] = np.inf
    return len(scenarios), np.inf
