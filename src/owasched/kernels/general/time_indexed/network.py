"""The second relaxation: paths along listed arcs, with no job twice among three in a row.

A node is a job that ends at a time, and an arc says that one may directly follow another. Listing
the arcs lets dominance rules remove them one by one. Prices work as on the timeline. Every kernel
here takes O(1) an arc.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.general.time_indexed.labels import (
    NONE,
    Labels,
    avoiding,
    clear,
    earned,
    merged,
    record,
)
from owasched.kernels.general.time_indexed.table import Indices
from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints


class JobNetwork(NamedTuple):
    """Nodes by rising time, from the source to the sink, whose job is n.

    The arcs into v come from ``tail[first[v]:first[v + 1]]``. The nodes that follow one node all
    have different jobs. So have those that precede it, unless its job starts at its release: the
    machine may have waited for it since any of several times.
    """

    first: Indices
    tail: Indices
    job: Indices
    end: Indices
    cost: Floats


@kernel
def cheapest_path(
    net: JobNetwork, earliest_end: Ints, price: Floats, forward: Labels, path: Ints
) -> int:
    """Label each node with the cheapest paths up to and including it.

    Write the jobs of the cheapest whole path to `path`, last first, and return their count. A job
    that starts at its release ends at its `earliest_end`.
    """
    first, tail, job, end, cost = net
    sink = len(job) - 1
    forward.best[0], forward.via[0] = 0.0, NONE
    for v in range(1, sink + 1):
        j = job[v]
        best, second, via = np.inf, np.inf, np.uint32(NONE)
        for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
            u = tail[arc]
            best, second, via = merged(best, second, via, avoiding(forward, u, j), job[u])
        if end[v] == earliest_end[j]:  # a job may recur among the tails, which `merged` cannot see
            second = np.inf
            for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
                if job[tail[arc]] != via:
                    second = min(second, avoiding(forward, tail[arc], j))
        own = cost[v] - earned(price, j, end[v])
        forward.best[v], forward.second[v], forward.via[v] = best + own, second + own, via

    v, length, following = sink, 0, -1
    while v > 0 and forward.best[sink] < np.inf:
        best, chosen = np.inf, 0
        for arc in range(first[v], first[v + 1]):
            u = tail[arc]
            value = avoiding(forward, u, job[v])
            if value < best and job[u] != following:
                best, chosen = value, int(u)
        v, following = chosen, int(job[v])
        path[length] = job[v]
        length += v > 0
    return length


@kernel
def prune(net: JobNetwork, price: Floats, forward: Labels, backward: Labels, cutoff: float) -> None:
    """Mark as removed the arcs that are on no path within `cutoff`.

    `forward` must be that of `cheapest_path` at the same prices. `backward` gets the cheapest ways
    to go on after each node.
    """
    first, tail, job, end, cost = net
    clear(backward, len(job))
    backward.best[len(job) - 1] = 0.0
    for v in range(len(job) - 1, 0, -1):
        j = job[v]
        own = cost[v] - earned(price, j, end[v])
        for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
            u = tail[arc]
            value = avoiding(backward, v, job[u]) + own
            if avoiding(forward, u, j) + value <= cutoff:
                record(backward, u, value, j)
            else:
                tail[arc] = NONE


@kernel
def compact(net: JobNetwork, renamed: Indices) -> int:
    """Delete the removed arcs, and the nodes that no arc enters. Return the count of nodes left."""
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
def sublimate(net: JobNetwork, chosen: int, side: Ints, copies: Indices, new: JobNetwork) -> int:
    """Fill `new` with the paths that have job `chosen` exactly once, and count its nodes.

    Each node is split in two, so that a path remembers whether it has run that job. Node v becomes
    ``copies[2v]`` while it has not, and ``copies[2v + 1]`` once it has. `side` says which copy a
    job may have: 0 for the ancestors of `chosen`; 1 for itself, its descendants and the sink; and
    −1 for the rest, which have both.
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
