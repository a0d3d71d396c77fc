"""Each scenario's own optimum, which regret subtracts and every bound starts from."""

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario, some_scenarios
from owasched.engines.max_tardiness.minmax import FEW_JOBS, MinMaxOutcome, minimise, sample_size
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.deadline_bins import bin_scenarios, new_bins
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.lower_bounds import UNKNOWN, sweep_scenarios
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_LEAST_THREADED_VALUES = 20_000  # job-scenario pairs that pay for a thread
_LOOKS_PER_JOB = FEW_JOBS + 1  # always enough for few jobs. Past it, `minimise` is faster.
_MOST_SWEPT_JOBS = 1000  # with more, `minimise` is faster from the start


def solve_scenario(problem: ByScenario, i: int, flag: Ints) -> MinMaxOutcome:
    """Solve scenario i alone."""
    return minimise(some_scenarios(problem, slice(i, i + 1)), flag)


def swept_optima(problem: ByScenario, optima: Floats, flag: Ints) -> None:
    """Fill in the UNKNOWN `optima`, with no offsets. With few jobs, only a stop leaves any."""
    n = problem.p.shape[1]
    lists = np.empty((2, n), np.int64)
    sweep_scenarios(*problem[:3], *problem[4:], _LOOKS_PER_JOB * n, lists, optima, flag)


def own_optima(run: Run) -> Floats:
    """The optimum of each scenario with no offset, or UNKNOWN where a stop came first."""
    k, n = run.instance.processing.shape
    problem, flag = by_scenario(run.instance, np.zeros(k)), run.timer.flag
    optima = np.full(k, UNKNOWN)

    def fill(part: ByScenario, found: Floats) -> None:
        if n > FEW_JOBS and not len(part.pred):
            bin_scenarios(*part[:3], new_bins(sample_size(n), n), found, flag)
        if n <= _MOST_SWEPT_JOBS:
            swept_optima(part, found, flag)
        for i in (found == UNKNOWN).nonzero()[0].tolist():
            if flag[0] or not (outcome := solve_scenario(part, i, flag)).solved:
                return
            found[i] = outcome.bound

    if k * n < _LEAST_THREADED_VALUES:
        fill(problem, optima)
    else:
        size = -(-k // run.threads)
        parts = [slice(first, first + size) for first in range(0, k, size)]
        thread_map(
            lambda rows: fill(some_scenarios(problem, rows), optima[rows]), parts, run.threads
        )
    return optima


def scenario_optima(run: Run) -> tuple[Floats, Floats]:
    """Bounds on each scenario's own optimum, which are equal unless the run was stopped."""
    optima = own_optima(run)
    if optima.min() != UNKNOWN:
        return optima, optima
    costs = run.objective.costs(run.instance, run.instance._feasible_order())
    return np.maximum(optima, 0), np.where(optima == UNKNOWN, costs, optima)
