"""Method `local_search`: a walk over thresholds, in turns with `annealing` if K is large."""

import math

import numpy as np

from owasched.engines.max_tardiness import annealing
from owasched.engines.max_tardiness.layouts import by_job, by_scenario
from owasched.engines.max_tardiness.start import start
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.layouts import ByJob
from owasched.kernels.max_tardiness.threshold_walk import (
    BEST,
    BEST_ORDER,
    CURRENT,
    WalkState,
    new_walk_state,
    walk,
)
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Floats
from owasched.runtime.run import Run

_ROUND_WORK = 10**6  # job-scenario pairs times moves, between two reports
_UNLIMITED_RUN_WORK = 3 * 10**8  # the same in all, where there is no time limit
_PATIENCE = 20  # moves without a better schedule, for each job-scenario pair
_MOST_PATIENCE = 20_000
_STEPS_PER_MOVE_AND_JOB = 20  # of annealing, which then has about half of the time


class ThresholdWalks:
    """One seeded walk for each thread. They exchange only the best schedule."""

    def __init__(self, run: Run, jobs: ByJob, floor: Floats, first: Floats | None = None) -> None:
        self.run, self.jobs, self.floor, self.first = run, jobs, floor, first
        self.walkers: list[WalkState] = []

    def advance(self, moves: int, threads: int) -> None:
        run = self.run
        while len(self.walkers) < threads:
            stream = new_stream(run.seed, len(self.walkers))
            walker = new_walk_state(run.instance.n_scenarios, run.instance.n_jobs, stream)
            walker.vectors[BEST] = run.costs
            walker.vectors[CURRENT] = run.costs if self.first is None else self.first
            self.walkers.append(walker)

        def search(walker: WalkState) -> bool:
            if not np.array_equal(walker.vectors[BEST], run.costs):  # type: ignore[arg-type]
                walker.vectors[BEST] = walker.vectors[CURRENT] = run.costs
            return walk(self.jobs, run.rule.data, self.floor, walker, moves, run.timer.flag)

        walkers = self.walkers[:threads]
        for walker, improved in zip(walkers, thread_map(search, walkers, threads), strict=True):
            if improved:
                run.offer(walker.lists[BEST_ORDER])


def solve(run: Run) -> None:
    """Walk until as many moves have failed as it took to find the best schedule, and then some."""
    first = run.costs  # those of `initial`
    bounds = start(run)
    if run.done:
        return
    assert run.costs is not None
    annealers = annealing.SmoothedAnnealing(run) if annealing.suits(run) else None
    walkers = ThresholdWalks(
        run, by_job(by_scenario(run.instance, run.offset), run.costs), bounds.floor, first
    )
    size = run.instance.processing.size
    patience = min(_PATIENCE * size, _MOST_PATIENCE) + 200
    moves = min(_ROUND_WORK // size + 1, patience)
    most = _UNLIMITED_RUN_WORK // size + 1 if run.timer.deadline == math.inf else math.inf
    made = found_at = 0
    while not run.done and made < min(2 * found_at + patience, most):
        before = run.value
        walkers.advance(moves, run.threads)
        if annealers:
            annealers.advance(_STEPS_PER_MOVE_AND_JOB * moves * run.instance.n_jobs, run.threads)
        made += moves
        found_at = made if run.value < before else found_at
