"""The orders whose prices add up to less than some room, as paths through a graph.

A node is a set of jobs that come first, and an edge adds one job. The edge's price is that of the
job before all that are still to come, so the prices along a path add up to those of its order.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.small.pairs import PricedJobs
from owasched.model.arrays import Floats, Ints

SLOTS = 8219  # a prime under which the powers of 2 do not repeat


class SetGraph(NamedTuple):
    # By node, in order of size. Node 0 is the empty set.
    done: Ints
    first_edge: Ints
    end_edge: Ints
    spent: Floats  # the least price of a path to the node
    to_go: Floats  # and from it to the end
    time: Floats  # K: when its jobs end
    to_pay: Floats  # K: the least cost from it to the end, in each scenario on its own

    # By edge.
    job: Ints
    head: Ints
    price: Floats

    slots: Ints  # a hash table of nodes. A lost entry only makes a second node for one set.
    blocked: Ints  # by job: the set that it cannot precede
    rivals: Ints  # by job: how many it can precede at a price, and which


@inner_kernel
def grow(jobs: PricedJobs, sets: SetGraph, room: float) -> int:
    """Make each node and edge that a path reaches within `room`.

    Return the number of nodes, or 0 if they do not fit. Each costs O(n + K).
    """
    (k, n), rivals = jobs.p.shape, sets.rivals
    for a in range(n):
        blocked, count = jobs.needs[a], 0
        for b in range(n):
            if jobs.price[a, b] >= room:
                blocked |= 1 << b
            elif jobs.price[a, b] > 0:
                count += 1
                rivals[a, count] = b
        sets.blocked[a], rivals[a, 0] = blocked, count
    for i in range(k):
        sets.time[0, i] = 0.0
    sets.done[0], sets.spent[0] = 0, 0.0
    node, nodes, edges = 0, 1, 0
    while node < nodes:
        if (nodes + n >= len(sets.done)) | (edges + n > len(sets.job)):
            return 0
        sets.first_edge[node], to_come = edges, ~sets.done[node]
        for a in range(n):
            if sets.blocked[a] & to_come == 1 << a:
                price = 0.0
                for at in range(rivals[a, 0]):
                    b = rivals[a, at + 1]
                    price += jobs.price[a, b] * (to_come >> b & 1)
                spent = sets.spent[node] + price
                if spent < room:
                    done = ~to_come | 1 << a
                    slot = done % SLOTS
                    head = sets.slots[slot]
                    if not (node < head < nodes and sets.done[head] == done):
                        head = sets.slots[slot] = nodes
                        nodes += 1
                        sets.done[head], sets.spent[head] = done, spent
                        for i in range(k):
                            sets.time[head, i] = sets.time[node, i] + jobs.p[i, a]
                    sets.spent[head] = min(sets.spent[head], spent)
                    sets.job[edges], sets.head[edges], sets.price[edges] = a, head, price
                    edges += 1
        sets.end_edge[node] = edges
        node += 1
    return nodes


@inner_kernel
def look_ahead(jobs: PricedJobs, sets: SetGraph, nodes: int, room: float) -> None:
    """Keep only the edges that lie on a whole path within `room`, and fill `to_go` and `to_pay`."""
    (k, n), to_pay = jobs.p.shape, sets.to_pay
    for node in range(nodes - 1, -1, -1):
        least = 0.0 if sets.done[node] == (1 << n) - 1 else np.inf
        for i in range(k):
            to_pay[node, i] = least
        kept = sets.first_edge[node]
        for e in range(kept, sets.end_edge[node]):
            head, a, price = sets.head[e], sets.job[e], sets.price[e]
            to_go = price + sets.to_go[head]
            if sets.spent[node] + to_go < room:
                sets.head[kept], sets.job[kept], sets.price[kept] = head, a, price
                kept += 1
                least = min(least, to_go)
                for i in range(k):
                    cost = jobs.w[i, a] * sets.time[head, i] + to_pay[head, i]
                    to_pay[node, i] = min(to_pay[node, i], cost)
        sets.to_go[node], sets.end_edge[node] = least, kept
