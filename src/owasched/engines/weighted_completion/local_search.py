"""Seeded local search for any criterion, from the initial order if there is one."""

import math
from collections.abc import Iterator

from owasched.engines.weighted_completion.annealing import anneal, polish
from owasched.engines.weighted_completion.bounds.floors import wait_and_see
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.runtime.searches import Search, SearchTable

_FIRST_SWEEPS = 20
_CYCLES = 24  # of annealing, where no time limit says when to stop
_MOST_JOB_CYCLES = 10**5  # with many jobs there are fewer cycles
_FULL_REACH_JOBS = 2000  # up to here, the last descent tries every place for every job


def _first_descent(problem: CompletionProblem) -> Iterator[float]:
    if problem.run.order is None:
        problem.start()
    start = problem.best
    wait_and_see(problem)
    yield 0.0
    yield from polish(problem, start, _FIRST_SWEEPS)


def _anneal(problem: CompletionProblem) -> Iterator[float]:
    if math.isfinite(problem.run.timer.remaining):
        return anneal(problem)
    return anneal(problem, max(1, min(_CYCLES, _MOST_JOB_CYCLES // problem.n)))


def _last_descent(problem: CompletionProblem) -> Iterator[float]:
    return polish(problem, problem.best, sweeps=problem.n + 100, reach=problem.n)


SEARCHES = SearchTable[CompletionProblem](
    Search("descent", _first_descent),
    Search("annealing", _anneal),
    Search("descent", _last_descent, when=lambda problem: problem.n <= _FULL_REACH_JOBS),
    new_state=CompletionProblem,
)
