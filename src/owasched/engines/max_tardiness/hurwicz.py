"""The Hurwicz criterion for one alpha strictly between 0 and 1.

A better schedule has its least cost in some scenario. The search rules out the scenarios one by
one, from that with the lowest floor up, and keeps each better schedule that it meets on the way.
"""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import (
    by_job,
    by_scenario,
    costs_of,
    load_of_all,
    some_scenarios,
)
from owasched.engines.max_tardiness.minmax import FEW_JOBS
from owasched.engines.max_tardiness.start import FirstBounds
from owasched.engines.max_tardiness.working_set import WorkingSet
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.hurwicz_walk import walk_scenarios
from owasched.kernels.max_tardiness.layouts import ByJob
from owasched.kernels.max_tardiness.probe import new_probe_state
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_FEW_SCENARIOS = 40  # with more, the walks bound the worst cost on a working set
_MOST_BATCHES = 32  # of scenarios, after each of which the bound rises
_LEAST_BATCH_VALUES = 2000  # scenarios times jobs, in a batch that is worth a call


class HurwiczSearch:
    """What the searches for every alpha on one instance share."""

    def __init__(self, run: Run, bounds: FirstBounds) -> None:
        self.problem, self.bounds = by_scenario(run.instance, run.offset), bounds
        self.full = load_of_all(self.problem)
        self.working = WorkingSet(len(bounds.floor), _FEW_SCENARIOS)
        self.by_floor = np.argsort(bounds.floor, kind="stable")
        self.all_jobs: ByJob | None = None

    def search(self, run: Run) -> None:
        """Minimise the Hurwicz criterion of `run`, which has a schedule."""
        alpha, (floor, minmax) = run.rule.alpha, self.bounds
        assert alpha is not None
        reached, ceilings = floor.copy(), np.full(len(floor), math.inf)
        # A scenario whose floor is too high even with the min-max as the worst cost is out at once.
        hopeful = self.by_floor[
            : np.count_nonzero(alpha * minmax + (1 - alpha) * floor < run.value)
        ]
        reached[self.by_floor[len(hopeful) :]] = math.inf

        def walk(scenarios: Ints) -> None:
            self._walk(run, alpha, scenarios, reached, ceilings)
            unsettled = alpha * minmax + (1 - alpha) * reached.min()
            run.raise_bound(min(run.share * run.value, unsettled))

        n = run.instance.n_jobs
        count = max(min(len(hopeful) * n // _LEAST_BATCH_VALUES, len(hopeful), _MOST_BATCHES), 1)
        threads = run.threads if n > FEW_JOBS or count == _MOST_BATCHES else 1
        thread_map(walk, np.array_split(hopeful, count), threads)

    def _layout(self) -> ByJob:
        """All scenarios, or a copy of the working set with one more column."""
        rows, minmax = self.working.rows, self.bounds.minmax
        if len(rows) < self.working.k:
            part = some_scenarios(self.problem, np.append(rows, rows[0]))
            return by_job(part, np.full(len(rows) + 1, minmax))
        self.all_jobs = self.all_jobs or by_job(self.problem, np.full(len(rows), minmax))
        return self.all_jobs

    def _walk(
        self, run: Run, alpha: float, scenarios: Ints, reached: Floats, ceilings: Floats
    ) -> None:
        """Rule out `scenarios`, checking on all K each schedule that seems to beat the run's."""
        order, jobs = np.empty(run.instance.n_jobs, np.int64), None
        while len(scenarios) and not run.done:
            jobs = jobs or self._layout()
            width = len(jobs.offset)
            layout = (
                self.problem,
                self.full,
                jobs,
                new_probe_state(width, len(order)),
                np.empty((3, width)),
            )
            request = scenarios, alpha, self.bounds.minmax, run.share * run.value
            at, worst = walk_scenarios(*layout, *request, reached, ceilings, order, run.timer.flag)
            scenarios = scenarios[at:]
            if not len(scenarios):
                return
            costs = costs_of(self.problem, order)
            if alpha * costs.max() + (1 - alpha) * costs.min() <= run.value:
                run.offer(order)
            if self.working.admit(costs - worst):
                jobs = None
            else:
                ceilings[scenarios[0]] = math.nextafter(worst, -math.inf)
