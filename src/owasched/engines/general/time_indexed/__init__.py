"""Sums of job costs where the times are certain and lie on a grid.

All scenarios then share one clock, so a mix of them is a single-machine problem with job costs
f_j(t). Dynasearch finds its orders, and a time-indexed Lagrangian relaxation proves them.
"""

from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.clock import Clock, shared_clock
from owasched.host.clock import compiling
from owasched.kernels.general.costs import COSTS
from owasched.runtime.run import Run

_MOST_CELLS = 13_000_000  # of a table: 500 jobs with times up to 100
_MOST_EVALUATIONS = 2_000_000_000  # of job costs for one table, which is about a second
_MOST_JOBS = 2000  # an ascent keeps a number for each pair of multipliers
# About the least time before a first bound: for a cell, an evaluation and a pair of multipliers.
_CELL_SECONDS, _EVALUATION_SECONDS, _PAIR_SECONDS = 2e-7, 1e-9, 4e-7
_MANY_JOBS = 100
_SETS_PER_TICK = 100  # the search over sets is quicker while there are fewer sets than this


def applies(run: Run) -> bool:
    """Whether `solve` can serve the run, and is likely to pay."""
    instance = run.instance
    n, k = instance.n_jobs, instance.n_scenarios
    if not COSTS[run.objective.name].summed or not run.rule.convex or n > _MOST_JOBS:
        return False
    clock = shared_clock(instance)
    if clock is None or clock.cells > min(_MOST_CELLS, _MOST_EVALUATIONS / k):
        return False
    return _has_time(run, clock) and clock.most_sets() * n > _SETS_PER_TICK * clock.cells


def _has_time(run: Run, clock: Clock) -> bool:
    n, k = run.instance.n_jobs, run.instance.n_scenarios
    multipliers = n + min(len(run.instance.precedence), 2 * n)
    table = clock.cells * (_CELL_SECONDS + k * _EVALUATION_SECONDS)
    return run.timer.remaining >= table + multipliers**2 * _PAIR_SECONDS


def rounds_before(run: Run) -> int:
    """The rounds of the general search that should come first.

    Dynasearch sees neither a convex criterion nor moves of whole chains, so those need the
    annealer's orders. And with many arcs there are few sets, so the general search may end at once.
    With many jobs the relaxation takes seconds, and a short time limit should get a bound too.
    """
    if len(run.instance.precedence):
        return 3
    return 0 if run.rule.linear and run.instance.n_jobs <= _MANY_JOBS else 1


def solve(task: Task) -> None:
    """Offer orders and bounds to a run that has an order. This may return before it is done."""
    run, clock = task.run, shared_clock(task.run.instance)
    if clock is None or run.done or not _has_time(run, clock):  # the rounds before have taken some
        return
    with compiling():
        from owasched.engines.general.time_indexed.search import Search

    Search(task, clock).solve()
