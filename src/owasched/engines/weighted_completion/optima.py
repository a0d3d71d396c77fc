"""Each scenario's own optimum, from which regret is measured."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion import auto
from owasched.engines.weighted_completion.bounds.floors import scenario_bounds
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.under_arcs.ideals import solve_scenarios
from owasched.engines.weighted_completion.under_arcs.subproblem import (
    OPTIMUM_ROUNDINGS,
    SingleScenario,
)
from owasched.host.threads import thread_map
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_COMPILED_JOBS = 200  # with more, some block is nearly always too large for the compiled loop
_BATCH = 256


def scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    """Yield a bound and a schedule's cost for each scenario, as `Engine` describes."""
    problem = CompletionProblem(run)
    low, high, _ = scenario_bounds(problem)
    if (low < high).any():
        problem.start()
        high = np.minimum(high, problem.costs(problem.best))
    yield low.copy(), high.copy()
    untried = low < high if problem.n <= _COMPILED_JOBS else np.zeros(problem.k, bool)

    def solve_batch(rows: Ints) -> None:
        if not run.stopped:
            solved, optima = solve_scenarios(problem, rows)
            low[solved] = high[solved] = np.minimum(optima, high[solved])
            untried[solved if run.stopped else rows] = False

    started: dict[int, SingleScenario] = {}

    def improve(i: int, turns_left: int) -> None:
        if run.stopped:
            return
        if i not in started:
            alone = Instance(problem.p[i], weight=problem.w[i], precedence=run.instance.precedence)
            started[i] = SingleScenario(alone, low[i], problem.best, OPTIMUM_ROUNDINGS)
        scenario = started[i]
        scenario.improve(run, auto.SEARCHES, run.timer.remaining / turns_left, slack=0.0)
        high[i] = min(high[i], scenario.high)
        low[i] = high[i] if scenario.settled else min(scenario.low, high[i])
        if scenario.settled:
            del started[i]

    # Time that the easy scenarios leave over goes to the hard ones in a further pass.
    while len(todo := np.flatnonzero(low < high)):
        if len(fresh := np.flatnonzero(untried)):
            thread_map(solve_batch, np.array_split(fresh, -(-len(fresh) // _BATCH)), run.threads)
            todo = np.flatnonzero((low < high) & ~untried)
        turns = -(np.arange(-len(todo), 0) // run.threads)
        thread_map(
            lambda job: improve(*job), zip(todo.tolist(), turns.tolist(), strict=True), run.threads
        )
        if run.stopped or (low == high).all():
            yield low.copy(), high.copy()
