"""PyJobShop, which takes one scenario."""

from itertools import permutations

import numpy as np

import owasched as ow
from benchmarks.answers import CORES
from benchmarks.peers import dispatching
from benchmarks.peers.model import Found

_OBJECTIVES = {
    "max_tardiness": "weight_max_tardiness",
    "weighted_completion": "weight_total_flow_time",
    "total_tardiness": "weight_total_tardiness",
    "late_jobs": "weight_tardy_jobs",
}


def solve(instance: ow.Instance, objective: str, limit: float) -> Found:
    """Solve an instance of one scenario, from the order of the best dispatching rule."""
    import pyjobshop

    p, d, w, r = (table.astype(int).tolist() for table in dispatching.mean_scenario(instance))
    n, setup = len(p), dispatching.setup_table(instance).astype(int).tolist()
    model = pyjobshop.Model()
    machine = model.add_machine()
    tasks = [model.add_task(model.add_job(w[j], r[j], due_date=d[j])) for j in range(n)]
    tasks.append(model.add_task(latest_end=0))  # the first setups follow this task
    for task, time in zip(tasks, [*p, 0], strict=True):
        model.add_mode(task, machine, time)
    for a, b in permutations(range(n + 1), 2):
        if b < n and setup[a][b]:
            model.add_setup_time(machine, tasks[a], tasks[b], setup[a][b])
    model.set_objective(**{_OBJECTIVES[objective]: 1})

    first = dispatching.best_order(instance, objective, "average")
    spans, now, last = [(0, 0)] * (n + 1), 0, n
    for j in first.tolist():
        now, last = max(now + setup[last][j], r[j]) + p[j], j
        spans[j] = now - p[j], now
    scheduled = [pyjobshop.ScheduledTask(j, [0], *span) for j, span in enumerate(spans)]
    hint = pyjobshop.Solution(model.data(), scheduled)
    result = model.solve(time_limit=limit, display=False, num_workers=CORES, initial_solution=hint)
    ends = [task.end for task in result.best.tasks[:n]]
    waiting = np.dot(w, r) if objective == "weighted_completion" else 0  # flow time leaves it out
    proved = result.status == pyjobshop.SolveStatus.OPTIMAL
    order = np.argsort(ends) if ends else first
    return Found(order, float(result.lower_bound + waiting), proved, result.runtime)
