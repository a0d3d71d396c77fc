"""Method `auto`: the fastest exact search for the weights and the size."""

from owasched.engines.max_tardiness import branch_and_bound, small
from owasched.engines.max_tardiness.hurwicz import Hurwicz
from owasched.engines.max_tardiness.start import solve_max, solve_min, start
from owasched.runtime.run import Run


def opening(run: Run) -> None:
    """Try the small search, if that is what `solve` begins with."""
    rule, (k, n) = run.rule, run.instance.processing.shape
    run.method_name = "branch_and_bound" if rule.alpha is None else "hurwicz"
    arcs = len(run.instance.precedence) > 0
    if rule.rank in (1, k) or run.opened:
        return
    if small.fits(k, n, rule, arcs=arcs, regret=run.regret, release=False):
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
    if rule.alpha is None:
        branch_and_bound.solve(run)
        return
    begun = start(run)
    if not run.done:
        Hurwicz(run, begun).search(run)
