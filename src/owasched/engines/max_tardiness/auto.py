"""Method `auto`: the fastest exact engine for the weights."""

from owasched.engines.max_tardiness import branch_and_bound, hurwicz, minmax
from owasched.engines.max_tardiness.start import first_look, start
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    if run.rule.rank == 1:
        run.method_name = "minmax"
        first_look(run)
        minmax.solve_max(run)
    elif run.rule.rank == run.instance.n_scenarios:
        run.method_name = "minmin"
        first_look(run)
        minmax.solve_min(run)
    elif run.rule.alpha is not None:
        run.method_name = "hurwicz"
        hurwicz.search(run, start(run))
    else:
        run.method_name = "branch_and_bound"
        branch_and_bound.solve(run)
