"""Bounds from small groups of scenarios that are solved apart, for any sum of job costs.

The mean cost under a mix can only fall when each group may have an order of its own. So the groups'
optima add up to a lower bound, which rises as the groups grow. It needs no convexity in the data,
and serves late jobs, where merging gives nothing.
"""

from collections.abc import Generator

import numpy as np

from owasched.engines.general import late_jobs
from owasched.engines.general.many_scenarios.mixing import BestMix
from owasched.engines.general.packing import Arrays
from owasched.engines.general.rounds import State
from owasched.host.threads import thread_map
from owasched.kernels.precision import SUM_ERROR
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import weighted
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns

_GROWTH = 4  # of the groups, from one pass to the next
_JOBS_PER_TURN = 20_000  # in all the single scenarios that one turn solves
_SETUP_WORK = 10**6  # what the Python around one group is worth
_MOST_WORK = 3 * 10**8  # for one group, so that a hard one does not hold up the others


def applies(state: State) -> bool:
    return state.run.rule.convex


def search(state: State) -> Turns:
    """Solve all groups of one size, then join them into larger ones, and so on."""
    run, task = state.run, state.task
    if late_jobs.applies(run):
        yield from _solve_single_scenarios(state)
    mix = BestMix(run).given()
    rows = np.flatnonzero(mix > 0)
    # Each scenario's part of the bound. That of a solved group is kept by its first member.
    parts, offset = (mix * task.floors)[rows], float(mix @ run.offset)
    # The search of a group may take costs within `SUM_ERROR` of each other as equal.
    size, error = _GROWTH, state.rounding + SUM_ERROR
    while size < _GROWTH * len(rows) and 2 * size <= len(mix):
        groups = [slice(first, first + size) for first in range(0, len(rows), size)]
        for first in range(0, len(groups), run.threads):
            some = groups[first : first + run.threads]
            solved = thread_map(lambda at: _solve_group(state, rows[at], mix), some, run.threads)
            for group, (bound, _) in zip(some, solved, strict=True):
                parts[group.start] += max(bound - parts[group].sum(), 0.0)
            task.raise_bound(parts.sum() * (1 - error) - offset * (1 + error))
            yield max(work for _, work in solved)
        size *= _GROWTH
    return False


def _solve_single_scenarios(state: State) -> Generator[float]:
    """Raise each scenario's floor to its optimum, which is that of a knapsack problem."""
    run, task = state.run, state.task
    single, floors = Arrays.of(run.instance).apart(), np.zeros(task.k)
    step = max(_JOBS_PER_TURN // task.n, 1)
    for first in range(0, task.k, step):
        some = slice(first, first + step)
        floors[some] = late_jobs.solve_all(task.cost, single.part(some), run.timer.flag).bounds
        task.raise_floors(floors)
        yield len(floors[some]) * task.n**2 * 10


def _solve_group(state: State, rows: Ints, mix: Floats) -> tuple[float, float]:
    """Return a bound on these scenarios' part of the mean cost, and the work that it took."""
    run = state.run
    assert run.order is not None
    instance = run.instance._scenarios(rows, mix[rows])
    rule = weighted(np.ones(len(rows)), instance.probability)
    group: Run = run.sibling(instance=instance, rule=rule, regret=False, gap=0.0, threads=1)
    group.offer(run.order)
    spent: float = _SETUP_WORK
    for work in state.turns_of(group):
        spent += work
        if spent > _MOST_WORK:
            break
    return float(mix[rows].sum() * group.bound), spent
