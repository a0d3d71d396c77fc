"""The threshold primitive: can every scenario i cost at most t_i?

Remove any job that has no successor left and meets t when it comes last, until none does. A
removable job stays removable, so the choice does not matter. If jobs remain, one of them ends
after all the others in every schedule and passes t there, so t is infeasible.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.max_tardiness.costs import LOAD_ROWS, TOTAL, copy_load, larger, unload
from owasched.kernels.max_tardiness.heaps import CHILD, meld, without_root
from owasched.kernels.max_tardiness.jobs import DUE, TIME, WEIGHT, Jobs, cost
from owasched.kernels.max_tardiness.tolerances import DEADLINE_ERROR
from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints

_PLACED = -1  # in `waiting`


class Sweep(NamedTuple):
    """The jobs not yet placed, which later probes at larger thresholds resume from."""

    pending: Ints  # ascending
    waiting: Ints  # successors not yet placed, by job
    order: Ints  # filled from the back
    load: Floats
    trial: Floats  # the load during a probe
    paid: Floats  # the largest cost in each scenario of the jobs that it removed
    stack: Ints
    roots: Ints  # for each scenario, the heap of the jobs that it blocks
    keys: Floats  # the load of that scenario at which a job should be looked at again
    links: Ints
    blocker: Ints  # that scenario, by job
    margin: int  # jobs that a probe may leave, where only an estimate is wanted


def new_sweep(k: int, n: int, margin: int = 0) -> Sweep:
    pending, waiting, order, stack, blocker = np.zeros((5, n), np.int64)
    load, trial = np.empty((2, LOAD_ROWS, k))
    paid, roots = np.empty(k), np.empty(k, np.int64)
    keys, links = np.empty(n), np.empty((n, 2), np.int64)
    return Sweep(
        pending, waiting, order, load, trial, paid, stack, roots, keys, links, blocker, margin
    )


@strict_inner_kernel
def reset(jobs: Jobs, sweep: Sweep) -> None:
    """Make all jobs pending."""
    copy_load(jobs.full, sweep.load)
    for j in range(len(sweep.pending)):
        sweep.pending[j], sweep.waiting[j] = j, jobs.successors[j]


@inline_kernel
def _blocks(jobs: Jobs, total: Floats, t: Floats, j: int) -> bool:
    count = 0  # a count vectorises, and an early exit does not
    for i in range(len(t)):
        count += cost(jobs, total, i, j) > t[i]
    return count > 0


@inline_kernel
def _put_to_wait(jobs: Jobs, sweep: Sweep, t: Floats, j: int) -> None:
    """File job j under the scenario in which it passes its threshold most."""
    total = sweep.trial[TOTAL]
    i, most = 0, 0.0
    for other in range(len(t)):
        excess = cost(jobs, total, other, j) - t[other]
        i = other if excess > most else i
        most = larger(most, excess)
    d, room = jobs.data[j, DUE, i], (t[i] + jobs.offset[i]) / jobs.data[j, WEIGHT, i]
    # The key errs upward, so no job wakes late, but is below the load, so none wakes in a loop.
    key = d + room + DEADLINE_ERROR * (abs(d) + room)
    sweep.keys[j] = key if key < total[i] else np.nextafter(total[i], -np.inf)
    sweep.blocker[j], sweep.links[j, CHILD] = i, -1
    sweep.roots[i] = meld(sweep.keys, sweep.links, sweep.roots[i], j)


@inline_kernel
def _wake(sweep: Sweep) -> int:
    """Move the jobs whose load has come to the empty stack, and return how many."""
    top = 0
    for i in range(len(sweep.roots)):
        root = sweep.roots[i]
        while root >= 0 and sweep.keys[root] >= sweep.trial[TOTAL, i]:
            sweep.stack[top] = root
            top += 1
            root = without_root(sweep.keys, sweep.links, root)
        sweep.roots[i] = root
    return top


@kernel
def probe(jobs: Jobs, sweep: Sweep, m: int, t: Floats, flag: Ints) -> int:
    """Remove from the m pending jobs while the thresholds t ≥ 0 allow, and return how many remain.

    At 0, `sweep.order` meets t and the pending jobs are put back. Otherwise the stuck set becomes
    the pending one. After a stop it is not stuck, and the sweep is of no further use.

    A blocked job waits in the heap of one scenario and never returns to it, bar rounding. So a
    probe makes O(Km) heap steps at worst and O(m) as a rule, beside O(K) for each look at a job.
    """
    pending, waiting, stack = sweep.pending, sweep.waiting, sweep.stack
    copy_load(sweep.load, sweep.trial)
    for i in range(len(t)):
        sweep.roots[i], sweep.paid[i] = -1, 0.0
    left, seen, top, left_at_wake = m, 0, 0, m
    reached = -1  # jobs up to this one have been passed in `pending`
    while left > sweep.margin:
        if top == 0 and left < left_at_wake:
            top, left_at_wake = _wake(sweep), left
        if top > 0:
            top -= 1
            j = stack[top]
        elif seen < m:
            j = reached = pending[seen]
            seen += 1
            if waiting[j] != 0:
                continue
        else:
            break
        if stopped(flag):
            return left
        if _blocks(jobs, sweep.trial[TOTAL], t, j):
            _put_to_wait(jobs, sweep, t, j)
            continue
        left -= 1
        sweep.order[left], waiting[j] = j, _PLACED
        for i in range(len(t)):
            sweep.paid[i] = larger(sweep.paid[i], cost(jobs, sweep.trial[TOTAL], i, j))
        unload(sweep.trial, jobs.data[j, TIME])
        if len(jobs.pred):
            for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                waiting[before] -= 1
                if waiting[before] == 0 and before <= reached:
                    stack[top] = before
                    top += 1

    if left <= sweep.margin:
        for j in pending[:m]:
            waiting[j] = 0
        if len(jobs.pred):
            for j in pending[:m]:
                for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                    waiting[before] += 1
        return 0
    copy_load(sweep.trial, sweep.load)
    kept = 0
    for at in range(m):
        pending[kept] = pending[at]
        kept += waiting[pending[at]] != _PLACED
    return left


@strict_inner_kernel
def least_price(jobs: Jobs, sweep: Sweep, m: int, caps: Floats, minimised: Floats) -> float:
    """The least that a job of the stuck set costs over the scenarios where `minimised` is 1.

    Jobs that pass `caps` don't count. This is a lower bound, as one of the set must come last.
    """
    total, least = sweep.load[TOTAL], np.inf
    for j in sweep.pending[:m]:
        if sweep.waiting[j] != 0:
            continue
        i = sweep.blocker[j]
        if cost(jobs, total, i, j) * minimised[i] >= least or _blocks(jobs, total, caps, j):
            continue
        price = 0.0
        for i in range(len(caps)):
            price = larger(price, cost(jobs, total, i, j) * minimised[i])
        least = min(least, price)
    return least
