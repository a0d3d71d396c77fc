"""Sums of job costs where times and release dates are certain, and lie on a grid.

An order then has the same finish times in every scenario. So a *mix*, which is a weighted mean of
the scenarios, is one single-machine problem in which job j costs f_j(t) if it ends at time t.
Dynasearch finds its orders, and a time-indexed Lagrangian relaxation proves them.

This module decides where that applies, and loads no kernel. `searches` has the table of searches.
"""

from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.grid import TimeGrid, time_grid
from owasched.host.imports import load
from owasched.kernels.general.costs import COSTS
from owasched.runtime.run import Run

_MOST_CELLS = 13_000_000  # in a table of costs: 500 jobs with times up to 100
_MOST_EVALUATIONS = 2_000_000_000  # of a job's cost to fill one table, which takes about a second
_MOST_JOBS = 2000  # because the ascent keeps a number for each pair of multipliers

# The first bound takes at least this long for each cell, evaluation and pair of multipliers.
_CELL_SECONDS, _EVALUATION_SECONDS, _PAIR_SECONDS = 2e-7, 1e-9, 4e-7
# Branch and bound is quicker while there are fewer sets of jobs than this for each tick of time.
_SETS_PER_TICK = 100
_QUICK_UP_TO_JOBS = 100  # beyond this the relaxation takes seconds
_RELEASES_PER_ROUND = 0.75  # the spread of the release dates, over the total time


def applies(run: Run) -> bool:
    """Whether `solve` can serve the run, and is likely to pay."""
    instance = run.instance
    n, k = instance.n_jobs, instance.n_scenarios
    if not COSTS[run.objective.name].summed or not run.rule.convex or n > _MOST_JOBS:
        return False
    grid = time_grid(instance)
    if grid is None or grid.cells > min(_MOST_CELLS, _MOST_EVALUATIONS / k):
        return False
    return _has_time(run, grid) and grid.most_sets() * n > _SETS_PER_TICK * grid.cells


def _has_time(run: Run, grid: TimeGrid) -> bool:
    n, k = run.instance.n_jobs, run.instance.n_scenarios
    multipliers = n + min(len(run.instance.precedence), 2 * n)
    table = grid.cells * (_CELL_SECONDS + k * _EVALUATION_SECONDS)
    return run.timer.remaining >= table + multipliers**2 * _PAIR_SECONDS


def rounds_before(run: Run) -> int:
    """How many rounds of annealing and branch and bound should come before `solve`.

    Dynasearch sees neither a convex criterion nor moves of whole chains, so those need the
    annealer's orders. Many arcs, or release dates that lie far apart, leave few orders to choose
    from, so branch and bound may end at once. And with many jobs the relaxation takes seconds,
    while a short time limit should get a bound too.
    """
    instance = run.instance
    if len(instance.precedence):
        return 3
    rounds = 0 if run.rule.linear and instance.n_jobs <= _QUICK_UP_TO_JOBS else 1
    if instance.release is not None and (total := instance.processing[0].sum()):
        spread = float(instance.release[0].max() - instance.release[0].min()) / float(total)
        rounds = max(rounds, int(min(spread / _RELEASES_PER_ROUND, 2)))
    return rounds


def solve(task: Task) -> None:
    """Offer orders and bounds to the task's run. This may return before the run is done."""
    run, grid = task.run, time_grid(task.run.instance)
    if grid is None or run.done or not _has_time(run, grid):  # earlier searches have taken some
        return
    searches = load(f"{__name__}.searches")
    searches.SEARCHES.solve(run, searches.GridState(task, grid))
