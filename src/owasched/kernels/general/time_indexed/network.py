"""The second relaxation: paths along listed arcs, with no job twice among three in a row.

Prices work as on the timeline. Every kernel here takes O(1) an arc.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.general.time_indexed.jobs import Indices
from owasched.kernels.general.time_indexed.labels import (
    NONE,
    Labels,
    avoiding,
    clear,
    earned,
    merged,
    record,
)
from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints


class Network(NamedTuple):
    """Nodes by rising time, from the source to the sink, whose job is n.

    The arcs into v come from ``tail[first[v]:first[v + 1]]``. No two of those nodes have the same
    job, and nor have two that follow one node.
    """

    first: Indices
    tail: Indices
    job: Indices
    end: Indices
    cost: Floats


@kernel
def cheapest_path(net: Network, price: Floats, ahead: Labels, path: Ints) -> int:
    """Label each node from the source. Write the cheapest path's jobs, last first; count them."""
    first, tail, job, end, cost = net
    sink = len(job) - 1
    ahead.best[0], ahead.via[0] = 0.0, NONE
    for v in range(1, sink + 1):
        j = job[v]
        best, second, via = np.inf, np.inf, np.uint32(NONE)
        for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
            u = tail[arc]
            best, second, via = merged(best, second, via, avoiding(ahead, u, j), job[u])
        own = cost[v] - earned(price, j, end[v])
        ahead.best[v], ahead.second[v], ahead.via[v] = best + own, second + own, via

    v, length, following = sink, 0, -1
    while v > 0 and ahead.best[sink] < np.inf:
        best, chosen = np.inf, 0
        for arc in range(first[v], first[v + 1]):
            u = tail[arc]
            value = avoiding(ahead, u, job[v])
            if value < best and job[u] != following:
                best, chosen = value, int(u)
        v, following = chosen, int(job[v])
        path[length] = job[v]
        length += v > 0
    return length


@kernel
def prune(net: Network, price: Floats, ahead: Labels, behind: Labels, cutoff: float) -> None:
    """Remove the arcs on no path within `cutoff`. `behind` gets the costs after each node."""
    first, tail, job, end, cost = net
    clear(behind, len(job))
    behind.best[len(job) - 1] = 0.0
    for v in range(len(job) - 1, 0, -1):
        j = job[v]
        own = cost[v] - earned(price, j, end[v])
        for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
            u = tail[arc]
            value = avoiding(behind, v, job[u]) + own
            if avoiding(ahead, u, j) + value <= cutoff:
                record(behind, u, value, j)
            else:
                tail[arc] = NONE


@kernel
def compact(net: Network, renamed: Indices) -> int:
    """Close up the removed arcs, and the nodes that no arc enters. Count the nodes left."""
    first, tail, job, end, cost = net
    nodes, arcs, low = 1, 0, 0
    renamed[0] = 0
    for v in range(1, len(job)):
        high = int(first[v + 1])
        for arc in range(np.uintp(low), np.uintp(high)):
            if tail[arc] != NONE and renamed[tail[arc]] != NONE:
                tail[arcs] = renamed[tail[arc]]
                arcs += 1
        renamed[v], low = NONE, high
        if arcs > first[nodes] or v == len(job) - 1:
            renamed[v], job[nodes], end[nodes], cost[nodes] = nodes, job[v], end[v], cost[v]
            nodes += 1
            first[nodes] = arcs
    return nodes


@kernel
def sublimate(net: Network, chosen: int, side: Ints, copies: Indices, new: Network) -> int:
    """Fill `new` with the paths that have job `chosen` exactly once, and count its nodes.

    Node v becomes ``copies[2v]`` before that job and ``copies[2v + 1]`` from it on. `side` is 0
    for the jobs that must precede it, 1 for itself and those that must follow, the sink's among
    them, and −1 for the rest.
    """
    first, tail, job, end, cost = net
    nodes, arcs = 1, 0
    copies[0], copies[1] = 0, NONE
    new.first[0] = new.first[1] = 0
    new.job[0], new.end[0], new.cost[0] = job[0], 0, 0.0
    for v in range(1, len(job)):
        j = job[v]
        for done in range(2):
            copies[2 * v + done] = NONE
            if side[j] == 1 - done:
                continue
            earlier = 0 if j == chosen else done
            for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
                u = copies[np.uintp(2 * int(tail[arc]) + earlier)]
                new.tail[arcs] = u
                arcs += u != NONE
            if arcs > new.first[nodes] or v == len(job) - 1:
                copies[2 * v + done] = nodes
                new.job[nodes], new.end[nodes], new.cost[nodes] = j, end[v], cost[v]
                nodes += 1
                new.first[nodes] = arcs
    return nodes
