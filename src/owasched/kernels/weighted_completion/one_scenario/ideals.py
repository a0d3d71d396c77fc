"""Optimal orders for many scenarios under the same arcs, where Sidney's blocks are small.

Each block is a shortest path over its ideals: the sets of its jobs that can come first. A set is a
bit mask over the places in the block.
"""

import math
from typing import NamedTuple

from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.kernels.weighted_completion.one_scenario.sidney import FlowNetwork, split
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph

LARGEST_BLOCK = 62
_HASH_PRIME = 2**31 - 1
_HASH_FACTOR = 1_327_217_885  # that prime over the golden ratio


class Ideals(NamedTuple):
    """The ideals met so far, by rising size, in a hash table that needs no clearing.

    ``table[h]`` names an ideal only if that one is in use and its `slot` is h.
    """

    table: Ints  # at least twice as long as the others
    slot: Ints
    members: Ints
    parent: Ints  # the ideal before it on the cheapest path
    last: Ints  # and the job that this adds
    time: Floats
    cost: Floats
    needs: Ints  # by place in the block: its predecessors there
    place: Ints  # by job


@inline_kernel
def _order_block(
    ideals: Ideals, graph: Graph, jobs: Ints, home: Ints, p: Floats, w: Floats
) -> bool:
    """Put `jobs` in an optimal order, in O(jobs) an ideal. Return False if there are too many."""
    size, table, needs = len(jobs), ideals.table, ideals.needs
    for at in range(size):  # predecessors come earlier
        j = jobs[at]
        ideals.place[j], needs[at] = at, 0
        for e in range(graph.pred_start[j], graph.pred_start[j + 1]):
            if home[graph.pred[e]] == home[j]:
                needs[at] |= 1 << ideals.place[graph.pred[e]]
    ideals.members[0], ideals.slot[0], ideals.time[0], ideals.cost[0] = 0, -1, 0.0, 0.0
    now, count = 0, 1
    while now < count:
        done = ideals.members[now]
        for at in range(size):
            if done >> at & 1 or needs[at] & ~done:
                continue
            j, members = jobs[at], done | 1 << at
            time = ideals.time[now] + p[j]
            cost = ideals.cost[now] + w[j] * time
            h = (members % _HASH_PRIME * _HASH_FACTOR >> 16) % len(table)
            while table[h] < count and ideals.slot[table[h]] == h:
                if ideals.members[table[h]] == members:
                    break
                h = (h + 1) % len(table)
            else:
                if count == len(ideals.members):
                    return False
                table[h], ideals.slot[count], ideals.members[count] = count, h, members
                ideals.cost[count] = math.inf
                count += 1
            to = table[h]
            if cost < ideals.cost[to]:
                ideals.cost[to], ideals.time[to] = cost, time
                ideals.parent[to], ideals.last[to] = now, j
        now += 1
    now = count - 1
    for at in range(size - 1, -1, -1):
        jobs[at], now = ideals.last[now], ideals.parent[now]
    return True


@kernel
def solve_rows(
    net: FlowNetwork,
    ideals: Ideals,
    graph: Graph,
    start: Ints,
    p: Floats,
    w: Floats,
    orders: Ints,
    solved: Ints,
    flag: Ints,
) -> None:
    """Fill each row of `orders` with a feasible order, and set `solved` where that is optimal.

    `start` is any feasible order. Once `flag` is raised, the other rows stay as they are.
    """
    n = len(start)
    for i in range(len(p)):
        for j in range(n):
            net.order[j], net.end[j], net.home[j] = start[j], n, 0
        if not split(net, graph, p[i], w[i], flag):
            return
        low, fits = 0, True
        while low < n and fits:
            high = net.end[low]
            fits = high - low <= LARGEST_BLOCK
            if fits and high - low > 1:
                fits = _order_block(ideals, graph, net.order[low:high], net.home, p[i], w[i])
            low = high
        solved[i] = fits
        for at in range(n):
            orders[i, at] = net.order[at]
