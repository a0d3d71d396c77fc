"""A probe of thresholds: can every scenario i cost at most t_i?

Remove any job that has no successor left and meets t when it comes last, until none does. A
removable job stays removable, so the choice does not matter. If jobs remain, one of them ends
after all the others in every schedule and exceeds t there, so t is infeasible.

A job that exceeds t waits in a heap until the load has fallen far enough. These are pairing heaps,
largest key first. A push costs O(1), which matters because most waiting jobs are never popped.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.max_tardiness.costs import LOAD_ROWS, TOTAL, copy_load, larger, unload
from owasched.kernels.max_tardiness.layouts import DUE, TIME, WEIGHT, ByJob, cost
from owasched.kernels.precision import DEADLINE_ERROR
from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints

_PLACED = -1  # in `waiting`
_CHILD, _SIBLING = range(2)  # the columns of `links`, where −1 is no node


class ProbeState(NamedTuple):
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
    margin: int  # a probe succeeds with this many jobs left. It is 0 unless a guess will do.


def new_probe_state(k: int, n: int, margin: int = 0) -> ProbeState:
    pending, waiting, order, stack, blocker = np.zeros((5, n), np.int64)
    load, trial = np.empty((2, LOAD_ROWS, k))
    paid, roots = np.empty(k), np.empty(k, np.int64)
    keys, links = np.empty(n), np.empty((n, 2), np.int64)
    return ProbeState(
        pending, waiting, order, load, trial, paid, stack, roots, keys, links, blocker, margin
    )


@inline_kernel
def _meld(keys: Floats, links: Ints, a: int, b: int) -> int:
    """Join the heaps with roots a (or −1) and b, and return the root."""
    if a < 0:
        return b
    if keys[b] > keys[a]:
        a, b = b, a
    links[b, _SIBLING], links[a, _CHILD] = links[a, _CHILD], b
    return a


@inline_kernel
def _without_root(keys: Floats, links: Ints, root: int) -> int:
    """Return the root of what is left, or −1. O(log n) amortised."""
    node, paired = links[root, _CHILD], -1
    while node >= 0:
        partner, rest = links[node, _SIBLING], -1
        if partner >= 0:
            rest = links[partner, _SIBLING]
            node = _meld(keys, links, node, partner)
        links[node, _SIBLING], paired, node = paired, node, rest
    root = -1
    while paired >= 0:
        rest = links[paired, _SIBLING]
        root, paired = _meld(keys, links, root, paired), rest
    return root


@strict_inner_kernel
def reset(jobs: ByJob, state: ProbeState) -> None:
    """Make all jobs pending."""
    copy_load(jobs.full, state.load)
    for j in range(len(state.pending)):
        state.pending[j], state.waiting[j] = j, jobs.successors[j]


@inline_kernel
def _blocks(jobs: ByJob, total: Floats, t: Floats, j: int) -> bool:
    count = 0  # a count vectorises, and an early exit does not
    for i in range(len(t)):
        count += cost(jobs, total, i, j) > t[i]
    return count > 0


@inline_kernel
def _put_to_wait(jobs: ByJob, state: ProbeState, t: Floats, j: int) -> None:
    """File job j under the scenario in which it exceeds its threshold most."""
    total = state.trial[TOTAL]
    i, most = 0, 0.0
    for other in range(len(t)):
        excess = cost(jobs, total, other, j) - t[other]
        i = other if excess > most else i
        most = larger(most, excess)
    d, room = jobs.data[j, DUE, i], (t[i] + jobs.offset[i]) / jobs.data[j, WEIGHT, i]
    # The key errs upward, so no job wakes late, but is below the load, so none wakes in a loop.
    key = d + room + DEADLINE_ERROR * (abs(d) + room)
    state.keys[j] = key if key < total[i] else np.nextafter(total[i], -np.inf)
    state.blocker[j], state.links[j, _CHILD] = i, -1
    state.roots[i] = _meld(state.keys, state.links, state.roots[i], j)


@inline_kernel
def _wake(state: ProbeState) -> int:
    """Move the jobs whose load has come to the empty stack, and return how many."""
    top = 0
    for i in range(len(state.roots)):
        root = state.roots[i]
        while root >= 0 and state.keys[root] >= state.trial[TOTAL, i]:
            state.stack[top] = root
            top += 1
            root = _without_root(state.keys, state.links, root)
        state.roots[i] = root
    return top


@kernel
def probe(jobs: ByJob, state: ProbeState, m: int, t: Floats, flag: Ints) -> int:
    """Remove from the m pending jobs while the thresholds t ≥ 0 allow, and return how many remain.

    At 0, `state.order` meets t and the pending jobs are put back. Otherwise the stuck set becomes
    the pending one. After a stop it is not stuck, and `state` is of no further use.

    A blocked job waits in the heap of one scenario and never returns to it, bar rounding. So a
    probe makes O(Km) heap steps at worst and O(m) as a rule, beside O(K) for each look at a job.
    """
    pending, waiting, stack = state.pending, state.waiting, state.stack
    copy_load(state.load, state.trial)
    for i in range(len(t)):
        state.roots[i], state.paid[i] = -1, 0.0
    left, seen, top, left_at_wake = m, 0, 0, m
    reached = -1  # jobs up to this one have been passed in `pending`
    while left > state.margin:
        if top == 0 and left < left_at_wake:
            top, left_at_wake = _wake(state), left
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
        if _blocks(jobs, state.trial[TOTAL], t, j):
            _put_to_wait(jobs, state, t, j)
            continue
        left -= 1
        state.order[left], waiting[j] = j, _PLACED
        for i in range(len(t)):
            state.paid[i] = larger(state.paid[i], cost(jobs, state.trial[TOTAL], i, j))
        unload(state.trial, jobs.data[j, TIME])
        if len(jobs.pred):
            for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                waiting[before] -= 1
                if waiting[before] == 0 and before <= reached:  # the scan will meet a later one
                    stack[top] = before
                    top += 1

    if left <= state.margin:
        for j in pending[:m]:
            waiting[j] = 0
        if len(jobs.pred):
            for j in pending[:m]:
                for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                    waiting[before] += 1
        return 0
    copy_load(state.trial, state.load)
    kept = 0
    for at in range(m):
        pending[kept] = pending[at]
        kept += waiting[pending[at]] != _PLACED
    return left


@strict_inner_kernel
def least_price(jobs: ByJob, state: ProbeState, m: int, caps: Floats, minimised: Floats) -> float:
    """The least that a job of the stuck set costs over the scenarios where `minimised` is 1.

    Jobs that exceed `caps` don't count. This is a lower bound, as one of the set must come last.
    """
    total, least = state.load[TOTAL], np.inf
    for j in state.pending[:m]:
        if state.waiting[j] != 0:
            continue
        i = state.blocker[j]
        if cost(jobs, total, i, j) * minimised[i] >= least or _blocks(jobs, total, caps, j):
            continue
        price = 0.0
        for i in range(len(caps)):
            price = larger(price, cost(jobs, total, i, j) * minimised[i])
        least = min(least, price)
    return least
