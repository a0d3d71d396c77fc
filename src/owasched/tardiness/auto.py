"""Method `auto`: the fastest exact engine for the weights."""

from owasched.run import Run
from owasched.tardiness import branch_and_bound, hurwicz, minmax
from owasched.tardiness.start import first_look, start


def solve(run: Run) -> None:
    if run.rule.rank == 1:
        run.engine = "minmax"
        first_look(run)
        minmax.solve_max(run)
    elif run.rule.rank == run.instance.n_scenarios:
        run.engine = "minmin"
        first_look(run)
        minmax.solve_min(run)
    elif run.rule.alpha is not None:
        run.engine = "hurwicz"
        hurwicz.search(run, start(run))
    else:
        run.engine = "branch_and_bound"
        branch_and_bound.solve(run)
