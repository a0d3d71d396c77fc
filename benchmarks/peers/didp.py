"""didppy's dynamic programming over sets of jobs. It fits the average of a sum of job costs."""

from typing import Any

import numpy as np

import owasched as ow
from benchmarks.peers.model import Found

SUMS = ("weighted_completion", "total_tardiness", "late_jobs")


def solve(instance: ow.Instance, objective: str, limit: float) -> Found:
    """A state is the set of jobs left, with a time for each scenario.

    Without release dates the order is built from its end, where the large costs are, so that
    they prune early. With them it is built from its start, and an earlier time dominates.
    A* has one thread, but proves several times sooner than the beam search does on two.
    """
    import didppy as dp

    backward = instance.release is None
    release = np.zeros_like(instance.processing) if backward else instance.release
    tables = instance.processing, instance.due, instance.weight, release
    p, d, w, r = (table.astype(int).tolist() for table in tables)

    def cost(i: int, j: int, finish: Any) -> Any:
        if objective == "late_jobs":
            return (finish > d[i][j]).if_then_else(w[i][j], 0)
        return w[i][j] * (dp.max(finish - d[i][j], 0) if objective == "total_tardiness" else finish)

    model, jobs = dp.Model(), range(instance.n_jobs)
    left = model.add_set_var(model.add_object_type(len(jobs)), list(jobs))
    if backward:
        times = [model.add_int_var(sum(row)) for row in p]
    else:
        times = [model.add_int_resource_var(0, less_is_better=True) for _ in p]
    bound = dp.IntExpr(0)
    for j in jobs:
        if backward:
            finishes, after = times, [time - p[i][j] for i, time in enumerate(times)]
        else:
            finishes = after = [dp.max(time, r[i][j]) + p[i][j] for i, time in enumerate(times)]
        step = sum(cost(i, j, finish) for i, finish in enumerate(finishes))
        effects = [(left, left.remove(j)), *zip(times, after, strict=True)]
        total = step + dp.IntExpr.state_cost()
        model.add_transition(dp.Transition(str(j), total, [left.contains(j)], effects))
        if not backward:  # no job costs less than if it came next
            bound += left.contains(j).if_then_else(step, 0)
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(bound)

    found = dp.CAASDy(model, time_limit=limit, quiet=True).search()
    order = np.array([int(step.name) for step in found.transitions])[:: -1 if backward else 1]
    least = (found.cost if found.is_optimal else found.best_bound or 0) / instance.n_scenarios
    return Found(order if len(order) else None, least, found.is_optimal, found.time)
