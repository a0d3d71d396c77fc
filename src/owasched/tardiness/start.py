"""The polynomial schedules and bounds from which every longer search starts."""

from typing import NamedTuple

import numpy as np

from owasched.arrays import Floats
from owasched.run import Run, value_of
from owasched.tardiness.minmax import MinMax, record, single_scenarios
from owasched.tardiness.problem import by_scenario


class Start(NamedTuple):
    """Lower bounds that hold for every schedule. They are the optima unless the run is stopped."""

    floor: Floats  # on the cost in each scenario
    worst: float  # on the largest cost
    solver: MinMax


def start(run: Run) -> Start:
    """Offer the min-max schedule and each scenario's own, and bound the run by them."""
    solver = MinMax(by_scenario(run.instance, run.offset), run.timer.flag)
    minmax = solver.minimise()
    record(run, minmax)
    singles = single_scenarios(run)
    floor = np.array([outcome.bound for outcome in singles])
    run.raise_bound(value_of(run.rule, floor))
    if run.rule.weights is not None:
        # The largest cost is at least the min-max value, and each other at least its rank's floor.
        lifted = floor.copy()
        lifted[floor.argmax()] = max(floor.max(), minmax.bound)
        run.raise_bound(value_of(run.rule, lifted))
    for i in np.argsort(floor):
        if run.done:
            break
        record(run, singles[i])
    return Start(floor, minmax.bound, solver)
