"""Each scenario's own optimum, from which regret is measured."""

import numpy as np

from owasched.arrays import Floats
from owasched.completion import auto
from owasched.completion.floors import scenario_bounds
from owasched.completion.problem import Problem
from owasched.instance import Instance
from owasched.rule import kth_largest
from owasched.run import Run
from owasched.threads import thread_map


def deterministic_run(run: Run, p: Floats, w: Floats, **changes: object) -> Run:
    """A run on the same arcs with a single scenario."""
    instance = Instance(p, weight=w, precedence=run.instance.precedence)
    return run.sibling(instance=instance, rule=kth_largest(1, 1), regret=False, **changes)


def scenario_optima(run: Run) -> tuple[Floats, Floats]:
    """A bound on each scenario's optimum and a schedule's cost, which are equal once proved."""
    problem = Problem(run)
    low, high, _ = scenario_bounds(problem)
    if np.isinf(high).any():
        problem.start()
        high = np.minimum(high, problem.costs(problem.best))
    runs: dict[int, Run] = {}

    def improve(i: int, turns_left: int) -> None:
        if run.stopped:
            return
        with run.timer.limited(run.timer.remaining / turns_left) as timer:
            own = runs.get(i) or deterministic_run(run, problem.p[i], problem.w[i], threads=1)
            runs[i], own.timer = own, timer
            strict = Problem(own, strict=True)
            auto.close(strict)
            # A search that was cut short may be within the tolerance, yet not at the last unit.
            proved = own.bound >= (strict.cutoff if own.stopped else own.target)
        high[i] = min(high[i], own.value)
        low[i] = high[i] if proved else min(max(low[i], own.bound), high[i])

    # Time that the easy scenarios leave over goes to the hard ones in a further pass.
    while len(todo := np.flatnonzero(low < high)) and not run.stopped:
        turns = -(np.arange(-len(todo), 0) // run.threads)
        thread_map(
            lambda job: improve(*job), zip(todo.tolist(), turns.tolist(), strict=True), run.threads
        )
    return low, high
