"""Seeded local search for any criterion, from the initial order if there is one."""

import math

from owasched.engines.weighted_completion.annealing import anneal, polish
from owasched.engines.weighted_completion.bounds.floors import raise_floor
from owasched.engines.weighted_completion.problem import Problem
from owasched.runtime.run import Run

_CYCLES = 24  # of annealing, where no time limit says when to stop
_WARM_CYCLES = 8
_FULL_REACH = 2000  # up to this many jobs, the last descent tries every place for every job


def solve(run: Run) -> None:
    problem = Problem(run)
    if run.order is None:
        problem.start()
    start = problem.best
    raise_floor(problem)
    problem.follow(polish(problem, start, 20))
    cycles = (
        None if math.isfinite(run.timer.remaining) else max(1, min(_CYCLES, 10**5 // problem.n))
    )
    problem.follow(anneal(problem, cycles))
    if problem.n <= _FULL_REACH:
        problem.follow(polish(problem, problem.best, problem.n + 100, problem.n))


def warm_start(problem: Problem) -> None:
    """Find a good schedule and a first bound, for an exact method to start from."""
    problem.start()
    raise_floor(problem)
    problem.follow(polish(problem, problem.best))
    problem.follow(anneal(problem, _WARM_CYCLES))
