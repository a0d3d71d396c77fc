"""Method `auto`: the fastest exact search for the weights and the size."""

from owasched.engines.max_tardiness import branch_and_bound, small
from owasched.engines.max_tardiness.hurwicz import Hurwicz
from owasched.engines.max_tardiness.start import solve_max, solve_min, start
from owasched.runtime.run import Run


def is_small(run: Run) -> bool:
    (k, n), arcs = run.instance.processing.shape, len(run.instance.precedence) > 0
    fits = small.fits(k, n, run.rule, arcs=arcs, regret=run.regret, release=False)
    return fits and run.rule.rank not in (1, k)


def opening(run: Run) -> None:
    """Try the small search, if that is what `solve` begins with."""
    run.method_name = "branch_and_bound" if run.rule.alpha is None else "hurwicz"
    if not run.opened and is_small(run):
        small.solve(run)


def solve(run: Run) -> None:
    rule = run.rule
    if rule.rank == 1:
        run.method_name = "minmax"
        solve_max(run)
        return
    if rule.rank == run.instance.n_scenarios:
        run.method_name = "minmin"
        solve_min(run)
        return
    opening(run)
    if run.bound >= run.target:
        return
    if is_small(run):  # that search may have used up the time, and has left no bound
        small.bound_by_optima(run)
    if rule.alpha is None:
        branch_and_bound.solve(run)
        return
    begun = start(run)
    if not run.done:
        Hurwicz(run, begun).search(run)
