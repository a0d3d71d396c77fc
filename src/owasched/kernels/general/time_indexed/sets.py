"""Minimise the largest of several mixes of scenarios, by building orders from the last job back.

There are no release dates here, so the set of jobs that run first fixes the time at which they end.
`list_sets` builds the graph of those sets, `least_costs` bounds what each of them costs, and
`search_sets` searches the graph's paths, which are orders.

``costs[t, j, m]`` is what job j costs under mix m if it ends at t, in whole numbers whose sums are
exact. A job is *free* at t if it then costs 0 under every mix.

The two dominance rules here protect one optimal order. Of the optimal orders take those that are
cheapest under mix 0. Of those take the one that, read from the end, has a free job wherever it can,
and then the job with the highest number.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.time_indexed.labels import NONE
from owasched.kernels.general.time_indexed.table import CostTable, Indices
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

MOST_JOBS = 63  # a set is one word
_SCRAMBLE = 0x9E3779B97F4A7C15


class PrefixGraph(NamedTuple):
    """A node is a set of jobs that run first. Node 0 has them all, and an arc takes off the last.

    The arcs out of v are ``first[v]`` to ``first[v + 1]``, and lead to later nodes.
    """

    members: Ints
    end: Ints
    after: Floats  # the least cost of all other jobs under mix 0
    first: Indices
    job: NDArray[np.uint8]
    head: Indices


class SetBounds(NamedTuple):
    """Lagrangian lower bounds, under mix 0, on the cost of a set of jobs that run first.

    If the set ends at t with job j, it costs at least its jobs' prices plus ``last[t, j]``.
    """

    price: Floats
    last: Floats
    least: Floats  # the minimum of each row of `last`


@inline_kernel
def _slot(slots: Indices, members: Ints, key: int) -> int:
    """Where the set `key` is or belongs in a hash table of 2^k `slots`, in which 0 is empty."""
    # Only the top bits of the product depend on every job, so it is those that are scaled.
    mixed = (np.uint64(key) * np.uint64(_SCRAMBLE)) >> np.uint64(33)
    slot = int(np.int64(mixed) * len(slots) >> 31)
    while slots[slot] and members[slots[slot]] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def list_sets(
    table: CostTable,
    successors: Ints,
    free: Ints,
    bounds: SetBounds,
    cutoff: float,
    sets: PrefixGraph,
    slots: Indices,
    flag: Ints,
) -> int:
    """List the sets that may begin an order within `cutoff` under mix 0, by falling size.

    Return their count, or −1 if stopped or out of room. ``free[t]`` is the set of the free jobs.
    Where one of them can come last it does: it still costs nothing, and no other job is delayed.
    """
    p, _, f, _ = table
    members, end, after, first, job, head = sets
    n, nodes, arcs, v = len(p), 1, 0, 0
    while v < nodes:
        if nodes + n >= len(members) or arcs + n > len(head) or stopped(flag):
            return -1
        here, t, price, ready = members[v], end[v], 0.0, 0
        for j in range(n):
            price += bounds.price[j] * (here >> j & 1)
            ready |= (here & 1 << j) * (here & successors[j] == 0)
        forced = ready & free[t]
        first[v] = arcs
        for j in range(n - 1, -1, -1):
            if not (forced or ready) >> j & 1:
                continue
            rest, start, cost = here ^ 1 << j, t - p[j], after[v] + f[j, t]
            room = cutoff - (cost + price - bounds.price[j])
            fits = rest == 0
            if bounds.least[start] <= room:
                for i in range(n):
                    fits |= (bounds.last[start, i] <= room) & (rest >> i & 1 == 1)
            if fits:
                slot = _slot(slots, members, rest)
                if not slots[slot]:
                    slots[slot], members[nodes], end[nodes], after[nodes] = nodes, rest, start, cost
                    nodes += 1
                after[slots[slot]] = min(after[slots[slot]], cost)
                job[arcs], head[arcs] = j, slots[slot]
                arcs += 1
            if forced:
                break
        v += 1
    first[nodes] = arcs
    return nodes


@kernel
def least_costs(
    sets: PrefixGraph, costs: Floats, cutoff: float, row: Indices, least: Floats, flag: Ints
) -> bool:
    """Find the least cost of each set v under each mix, and write them to ``least[row[v]]``.

    A set on no path within `cutoff` under mix 0 gets no row. False means stopped or out of room.
    """
    members, end, after, first, job, head = sets
    rows = 0
    for v in range(len(row) - 1, -1, -1):
        if rows == len(least) or stopped(flag):
            return False
        row[v], own = NONE, least[rows]
        if members[v] == 0:
            row[v] = rows
            for m in range(len(own)):
                own[m] = 0.0
        for arc in range(first[v], first[v + 1]):
            if row[head[arc]] == NONE:
                continue
            step, rest = costs[end[v], job[arc]], least[row[head[arc]]]
            if after[v] + step[0] + rest[0] <= cutoff:
                fresh, row[v] = row[v] == NONE, rows
                for m in range(len(own)):
                    value = step[m] + rest[m]
                    own[m] = value if fresh or value < own[m] else own[m]
        rows += row[v] != NONE
    return True


@inline_kernel
def _dominated(table: CostTable, costs: Floats, b: int, a: int, end: int) -> bool:
    """Whether the protected order cannot run b and then a so that they end at `end`.

    It cannot if swapping them costs no more under any mix, and gives an order that is preferred:
    one that is cheaper under mix 0, or else has the higher job last where a is not free.
    """
    p, _, _, before = table
    old_b, old_a = costs[end - p[a], b], costs[end, a]
    new_a, new_b = costs[end - p[b], a], costs[end, b]
    gain = old_b[0] + old_a[0] - new_a[0] - new_b[0]
    if gain < 0 or before[b, a]:
        return False
    loses, paid = False, False
    for m in range(len(old_a)):
        loses |= new_a[m] + new_b[m] > old_b[m] + old_a[m]
        paid |= old_a[m] > 0
    return not loses and (gain > 0 or (paid and b > a))


@kernel
def search_sets(
    table: CostTable,
    sets: PrefixGraph,
    costs: Floats,
    row: Indices,
    least: Floats,
    cutoff: float,
    step: float,
    work: int,
    sums: Floats,
    trail: Ints,
    best: Ints,
    flag: Ints,
) -> float:
    """Search the arcs depth first. Each order within `cutoff` goes to `best` and lowers it.

    The new cutoff is `step` below that order's value. Return the last cutoff, or NaN if stopped or
    past `work` arcs. A row of `sums` has the cost so far under each mix, and the first must hold
    each mix's constant. A row of `trail` has a node and the arc that is being tried from it.
    """
    _, end, _, first, job, head = sets
    n, depth = len(best), 0
    trail[0, 0], trail[0, 1] = 0, -1
    while depth >= 0:
        trail[depth, 1] += 1
        v, arc = trail[depth, 0], trail[depth, 1]
        if arc == first[v + 1]:
            depth -= 1
            continue
        if row[head[arc]] == NONE:
            continue
        work -= 1
        if work < 0 or stopped(flag):
            return np.nan
        own, rest = costs[end[v], job[arc]], least[row[head[arc]]]
        old, new, over = sums[depth], sums[depth + 1], False
        if old[0] + own[0] + rest[0] > cutoff:
            continue
        for m in range(len(own)):
            new[m] = old[m] + own[m]
            over |= new[m] + rest[m] > cutoff
        if over:
            continue
        if depth > 0:
            later, at = int(job[trail[depth - 1, 1]]), end[trail[depth - 1, 0]]
            if _dominated(table, costs, int(job[arc]), later, at):
                continue
        if depth < n - 1:
            depth += 1
            trail[depth, 0], trail[depth, 1] = head[arc], int(first[head[arc]]) - 1
            continue
        value = new[0]
        for m in range(len(new)):
            value = max(value, new[m])
        cutoff = value - step
        for k in range(n):
            best[k] = job[trail[n - 1 - k, 1]]
    return cutoff
