"""The first relaxation: fill the time with jobs, any number of times each but not twice in a row.

Each use of a job earns a price. What an order earns in all is known, so that plus the cheapest path
is a lower bound for any prices. A pass takes O(1) a node, and there are at most n·Σp nodes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.time_indexed.jobs import Indices, Jobs
from owasched.kernels.general.time_indexed.labels import (
    NONE,
    Labels,
    avoiding,
    clear,
    earned,
    merged,
    record,
)
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


class Timeline(NamedTuple):
    """A node is a job that ends at a time. Those of time t are ``first[t]`` to ``first[t + 1]``.

    Node 0 is the source, at time 0, and the last node is the sink, at Σp + 1. Their job is n.
    """

    first: Indices
    job: Indices
    cost: Floats


@kernel
def cheapest_path(line: Timeline, p: Ints, price: Floats, ahead: Labels, path: Ints) -> int:
    """Label each time from the start. Write the cheapest path's jobs, last first; count them."""
    first, job, cost = line
    horizon = len(first) - 3
    ahead.best[0], ahead.via[0] = 0.0, NONE
    for t in range(1, horizon + 1):
        best, second, via = np.inf, np.inf, np.uint32(NONE)
        for v in range(np.uintp(first[t]), np.uintp(first[t + 1])):
            j = job[v]
            value = avoiding(ahead, np.uintp(t - p[j]), j) + (cost[v] - earned(price, j, t))
            best, second, via = merged(best, second, via, value, j)
        ahead.best[t], ahead.second[t], ahead.via[t] = best, second, via

    t, length, following = horizon, 0, -1
    while t > 0 and ahead.best[horizon] < np.inf:
        best, chosen = np.inf, -1
        for v in range(first[t], first[t + 1]):
            j = job[v]
            value = avoiding(ahead, t - p[j], j) + (cost[v] - earned(price, j, t))
            if value < best and j != following:
                best, chosen = value, int(j)
        path[length] = following = chosen
        length += 1
        t -= p[chosen]
    return length


@kernel
def prune(
    line: Timeline, p: Ints, price: Floats, ahead: Labels, behind: Labels, cutoff: float
) -> int:
    """Label each time from the end, and keep the nodes on paths within `cutoff`. Count them."""
    first, job, cost = line
    horizon = len(first) - 3
    clear(behind, horizon + 1)
    behind.best[horizon] = 0.0
    for t in range(horizon, 0, -1):
        for v in range(np.uintp(first[t]), np.uintp(first[t + 1])):
            j = job[v]
            start, value = (
                np.uintp(t - p[j]),
                avoiding(behind, t, j) + (cost[v] - earned(price, j, t)),
            )
            if avoiding(ahead, start, j) + value <= cutoff:
                record(behind, start, value, j)
            else:
                cost[v] = np.inf
    kept = low = 0
    for t in range(horizon + 2):
        high = int(first[t + 1])
        for v in range(low, high):
            job[kept], cost[kept] = job[v], cost[v]
            kept += cost[v] < np.inf
        first[t + 1], low = kept, high
    return kept


@kernel
def link(
    line: Timeline,
    jobs: Jobs,
    adjacent: NDArray[np.bool_],
    reach: Floats,
    rest: Floats,
    first_arc: Indices,
    tail: Indices,
    flag: Ints,
) -> int:
    """List the arcs into each node, and count them; or return −1 if stopped or out of room.

    An arc from u to v needs ``reach[u] ≤ rest[v]``, which is the test against the cutoff, and
    ``adjacent[j, i]`` for their jobs i and j. It is also left out if the two may change places, and
    that costs less, or the same with j < i. No other job would move, so the result would be a
    cheaper order, or an equal and lexicographically earlier one: this one is not canonical.
    """
    first, job, cost = line
    p, f, before = jobs
    horizon, arcs = len(first) - 3, 0
    first_arc[0] = first_arc[1] = 0
    for t in range(1, horizon + 2):
        if stopped(flag):
            return -1
        for v in range(first[t], first[t + 1]):
            if arcs + len(p) > len(tail):
                return -1
            j = job[v]
            start = t - p[j] if t <= horizon else horizon
            for u in range(np.uintp(first[start]), np.uintp(first[start + 1])):
                i = job[u]
                keep = reach[u] <= rest[v]
                if keep and start > 0 and t <= horizon:
                    gain = cost[u] + cost[v] - f[j, np.uintp(t - p[i])] - f[i, t]
                    keep = adjacent[j, i] & (before[i, j] | (gain < (i < j)))  # gains are whole
                tail[arcs] = u
                arcs += keep
            first_arc[v + 1] = arcs
    return arcs
