"""Every order of a few jobs, and the order of due dates for more."""

from itertools import permutations

import numpy as np

from owasched.runtime.run import Run

_MOST_JOBS = 8


def solve(run: Run) -> None:
    instance = run.instance
    n, arcs = instance.n_jobs, instance.precedence
    run.offer(instance._feasible_order())
    if not len(arcs) and instance.due is not None:
        run.offer(np.argsort(instance.due.mean(axis=0)))
    if n > _MOST_JOBS:
        return
    orders = np.array(list(permutations(range(n))))
    position = np.argsort(orders, axis=1)
    orders = orders[(position[:, arcs[:, 0]] < position[:, arcs[:, 1]]).all(axis=1)]
    for order in orders:
        if run.stopped:
            return
        run.offer(order)
    run.prove()
