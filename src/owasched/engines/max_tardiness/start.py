"""The polynomial schedules and bounds from which every longer search starts."""

from typing import NamedTuple

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario, latest_first, load_of_all, sample
from owasched.engines.max_tardiness.minmax import NARROW, MinMax, record, single_scenarios
from owasched.kernels.max_tardiness.costs import TOTAL
from owasched.model.arrays import Floats
from owasched.runtime.run import Run, value_of

_SECONDS_PER_COST = 3e-7  # a few times what min-max takes for each job and scenario


class Start(NamedTuple):
    """Lower bounds that hold for every schedule. They are the optima unless the run is stopped."""

    floor: Floats  # on the cost in each scenario
    worst: float  # on the largest cost
    solver: MinMax


def first_look(run: Run) -> None:
    """Offer a rough schedule and bound, if time could run out before even min-max is solved."""
    instance = run.instance
    if (
        instance.n_jobs <= NARROW
        or run.timer.remaining > instance.processing.size * _SECONDS_PER_COST
    ):
        return
    problem = by_scenario(instance, run.offset)
    total = load_of_all(problem)[TOTAL]
    # Some job comes last, and ends at the total load.
    floor, worst = np.empty(len(total)), np.zeros(instance.n_jobs)
    for i, end in enumerate(total):
        costs = problem.w[i] * np.maximum(end - problem.d[i], 0) - run.offset[i]
        floor[i] = max(costs.min(), 0)
        np.maximum(worst, costs, out=worst)
    _raise_bound(run, floor, worst.min())
    if len(instance.precedence):
        run.offer(instance._feasible_order())
    else:
        guess = MinMax(sample(problem, NARROW), run.timer.flag).minimise().bound
        run.offer(latest_first(problem, total, np.full(len(total), guess))[::-1])


def _raise_bound(run: Run, floor: Floats, worst: float) -> None:
    """Bound the run, given bounds on the cost in each scenario and on the largest cost."""
    lifted = floor.copy()
    if run.rule.weights is not None:  # only by rank does it not matter which scenario is worst
        lifted[floor.argmax()] = max(floor.max(), worst)
    run.raise_bound(value_of(run.rule, lifted))


def start(run: Run) -> Start:
    """Offer the min-max schedule and each scenario's own, and bound the run by them."""
    first_look(run)
    solver = MinMax(by_scenario(run.instance, run.offset), run.timer.flag)
    minmax = solver.minimise()
    record(run, minmax)
    singles = single_scenarios(run)
    floor = np.array([outcome.bound for outcome in singles])
    _raise_bound(run, floor, minmax.bound)
    for i in np.argsort(floor):
        if run.done:
            break
        record(run, singles[i])
    return Start(floor, minmax.bound, solver)
