"""Sums of job costs where the times are certain and lie on a grid.

All scenarios then share one clock, so a mix of them is a single-machine problem with job costs
f_j(t). Dynasearch finds its orders, and a time-indexed Lagrangian relaxation proves them.
"""

from owasched.engines.general.time_indexed.clock import shared_clock
from owasched.host.clock import compiling
from owasched.kernels.general.costs import COSTS
from owasched.runtime.run import Run

_MOST_CELLS = 13_000_000  # of a table: 500 jobs with times up to 100
_MOST_EVALUATIONS = 2_000_000_000  # of job costs for one table, which is about a second
_SECONDS_PER_CELL, _SECONDS_PER_EVALUATION = 2e-7, 1e-9  # about the least before a first bound
_MANY_JOBS = 100
_SETS_PER_TICK = 100  # the search over sets is quicker while there are fewer sets than this


def applies(run: Run) -> bool:
    """Whether `solve` can serve the run, and is likely to pay."""
    instance = run.instance
    n, k = instance.n_jobs, instance.n_scenarios
    if not COSTS[run.objective.name].summed or not run.rule.convex or n * n > _MOST_CELLS:
        return False
    clock = shared_clock(instance)
    if clock is None or clock.cells > min(_MOST_CELLS, _MOST_EVALUATIONS / k):
        return False
    if run.timer.remaining < clock.cells * (_SECONDS_PER_CELL + k * _SECONDS_PER_EVALUATION):
        return False
    return clock.most_sets() * n > _SETS_PER_TICK * clock.cells


def rounds_before(run: Run) -> int:
    """The rounds of the general search that should come first.

    Dynasearch sees neither a convex criterion nor moves of whole chains, so those need the
    annealer's orders. And with many arcs there are few sets, so the general search may end at once.
    With many jobs the relaxation takes seconds, and a short time limit should get a bound too.
    """
    if len(run.instance.precedence):
        return 3
    mean = run.rule.linear or run.instance.n_scenarios == 1
    return 0 if mean and run.instance.n_jobs <= _MANY_JOBS else 1


def solve(run: Run) -> None:
    """Offer orders and bounds. This may return before the run is done."""
    with compiling():
        from owasched.engines.general.time_indexed.search import Search

    if clock := shared_clock(run.instance):
        Search(run, clock).solve()
