"""Label setting, for the average of total tardiness or completion time with release dates.

A label is an order of some jobs that run first, with its cost and its K end times. All labels of
one length are made before any is extended, so only those that no other dominates ever are. That
leaves a few thousand at 20 jobs, where a depth-first search meets each set again and again.

A label is dropped once its cost and a bound on the rest reach the cutoff. Those bounds come from a
table over all sets of jobs, which limits the search to about 20 of them.
"""

import math

import numpy as np

from owasched.engines.general.rounds import State
from owasched.kernels.general.costs import COSTS, TARDINESS, latest_on_time
from owasched.kernels.general.labels import bound_the_rest, drop_dominated
from owasched.kernels.precision import EPSILON
from owasched.model.arrays import Floats, Ints
from owasched.runtime.searches import Turns

_MOST_JOBS = 23
_MOST_STEPS = 2**29  # sets × scenarios, for a table that takes a second or two
_MOST_TIMES = 2**23  # end times in the labels of one length


def applies(state: State) -> bool:
    run, cost = state.run, COSTS[state.run.objective.name]
    k, n = run.instance.processing.shape
    released = run.instance.release is not None and run.instance._setups is None
    fits = n <= _MOST_JOBS and k << n <= _MOST_STEPS
    return released and fits and cost.summed and cost.kind == TARDINESS and run.rule.linear


def table_work(state: State) -> float:
    return (state.task.blocks + 8) << state.task.n


def search(state: State) -> Turns:
    """Prove the optimum, or give up where the labels grow too many."""
    run, task = state.run, state.task
    instance, n, flag = run.instance, task.n, run.timer.flag
    assert instance.release is not None
    job_of_bit = np.argsort(-instance.release.sum(axis=0), kind="stable")
    due = instance.due if task.cost.needs_due else None
    tables = (
        instance.processing,
        np.zeros((task.k, n)) if due is None else latest_on_time(due, n),
        instance.weight * run.rule.probability[:, None],
        instance.release,
    )
    p, d, w, r = (table[:, job_of_bit].T.copy() for table in tables)
    bit, before = 1 << np.arange(n), np.zeros(n, np.int64)
    earlier, later = np.argsort(job_of_bit)[instance.precedence].T
    np.bitwise_or.at(before, later, bit[earlier])

    # The table adds up times in other orders than the labels do, and dominance compares sums.
    drift = 4 * n * EPSILON * float(w.sum(axis=0) @ (r.max(axis=0) + p.sum(axis=0)))
    excess = float(run.rule.probability @ run.offset) * (1 + state.rounding) + drift
    target = run.target
    cutoff, rest = (target + excess) / (1 - state.rounding), np.zeros(1 << n)
    falling_r = np.minimum.accumulate(r)
    bound_the_rest(p, d, w, r, falling_r, before, cutoff, np.zeros((n + 1, task.k)), rest, flag)
    if flag[0]:
        return False
    yield table_work(state)

    orders: Ints = np.zeros((1, 0), np.int64)
    sets, costs, ends = np.zeros(1, np.int64), np.zeros(1), np.zeros((1, task.k))
    for _ in range(n):
        parent, job = np.nonzero((sets[:, None] & (bit | before)) == before)
        hopeful = costs[parent] + rest[sets[parent] | bit[job]] < cutoff
        parent, job = parent[hopeful], job[hopeful]
        if len(job) * task.k > _MOST_TIMES:
            return False
        sets, ends = sets[parent] | bit[job], np.maximum(ends[parent], r[job]) + p[job]
        costs = costs[parent] + (w[job] * np.maximum(ends - d[job], 0)).sum(axis=1)
        kept = _undominated(w, sets, costs, ends, costs + rest[sets] < cutoff, flag)
        if flag[0]:
            return False
        sets, costs, ends = sets[kept], costs[kept], ends[kept]
        orders = np.column_stack((orders[parent[kept]], job[kept]))
        if orders.shape[1] == n and len(orders):
            run.offer(job_of_bit[orders[costs.argmin()]])
        least = (costs + rest[sets]).min(initial=math.inf)
        task.raise_bound(min(least * (1 - state.rounding) - excess, target))
        if not len(kept):
            break
        yield len(job) * (4 * task.k + 100)
    return False


def _undominated(
    w: Floats, sets: Ints, costs: Floats, ends: Floats, alive: np.ndarray, flag: Ints
) -> Ints:
    """Those of the labels that are `alive` which no other dominates."""
    labels = np.flatnonzero(alive)
    labels = labels[np.lexsort((ends[labels].sum(axis=1), costs[labels], sets[labels]))]
    kept, waiting = np.empty_like(labels), np.empty(w.shape[1])
    count = drop_dominated(w, sets[labels], costs[labels], ends[labels], waiting, kept, flag)
    return labels[kept[:count]]
