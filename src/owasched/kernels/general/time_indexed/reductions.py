"""Rules that remove arcs of the network which the canonical order does not use."""

import numpy as np

from owasched.kernels.general.time_indexed.labels import NONE, Labels, avoiding, earned
from owasched.kernels.general.time_indexed.network import JobNetwork
from owasched.kernels.general.time_indexed.table import CostTable
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def propagate(net: JobNetwork, masks: Ints, sets: Ints) -> None:
    """Remove the arcs through which every path misses a job, repeats one or breaks precedence.

    This looks at up to 63 jobs, as the bits of a word, and takes O(1) an arc. A row of `masks` has
    a job's own bit, its ancestors and its descendants. All jobs are ancestors of the sink.

    `sets` is scratch with four words for each node: the jobs on some path up to and including it,
    those on every such path, and the same two for the paths after it.
    """
    first, tail, job, _, _ = net
    everyone = masks[-1, 1]
    for v in range(len(job)):
        some, every = 0, everyone if v else 0
        for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
            if tail[arc] != NONE:
                some |= sets[tail[arc], 0]
                every &= sets[tail[arc], 1]
        sets[v, 0], sets[v, 1] = some | masks[job[v], 0], every | masks[job[v], 0]
        sets[v, 2], sets[v, 3] = 0, everyone if v < len(job) - 1 else 0
    for v in range(len(job) - 1, 0, -1):
        own, ancestors, descendants = masks[job[v], 0], masks[job[v], 1], masks[job[v], 2]
        some, every = sets[v, 2] | own, sets[v, 3] | own
        needed = (everyone & ~some) | ancestors  # the jobs that must run before v
        barred = every | descendants  # and those that must not
        dead = (needed & barred) | (own & sets[v, 3]) | (descendants & ~some)
        for arc in range(np.uintp(first[v]), np.uintp(first[v + 1])):
            u = tail[arc]
            if u == NONE:
                continue
            if dead | (needed & ~sets[u, 0]) | (barred & sets[u, 1]):
                tail[arc] = NONE
            else:
                sets[u, 2] |= some
                sets[u, 3] &= every


@inline_kernel
def _dominated(table: CostTable, chain: Ints, front: int) -> bool:
    """Whether the canonical order cannot run ``chain[front], …, chain[0]`` in a row.

    Each row begins with a job and its end. Let a be the first job to run, and b any later one. The
    chain is impossible if b is a again, or must precede a. It is dominated if a feasible move costs
    less, or costs the same and puts a job with a lower number than a first. The moves are to put a
    after b, so that the others are `pulled` forward; to put b before a, so that they are `pushed`
    back; and to swap the two. Costs are whole, so adding 1 to the `present` cost lets a tie win.

    A move shifts the jobs between a and b alike, keeping any idle time. It begins when a did and
    ends no later than b did, so no other job is delayed. If it starts a job before its release,
    its cost is infinite.
    """
    p, _, f, before = table
    a, start = chain[front, 0], chain[front, 1] - p[chain[front, 0]]
    present, pulled, a_may_pass = f[a, chain[front, 1]], 0.0, True
    for at in range(front - 1, -1, -1):
        b, end = chain[at, 0], chain[at, 1]
        if a == b or before[b, a]:
            return True
        present += f[b, end]
        pulled += f[b, end - p[a]]
        a_may_pass &= not before[a, b]
        if a_may_pass and pulled + f[a, end] < present + (chain[front - 1, 0] < a):
            return True
        pushed, swapped, b_may_pass = f[a, start + p[b] + p[a]], f[a, end], not before[a, b]
        for between in range(at + 1, front):
            c, t = chain[between, 0], chain[between, 1] + p[b]
            pushed += f[c, t]
            swapped += f[c, t - p[a]]
            b_may_pass &= not before[c, b]
        moved = min(pushed, swapped) if a_may_pass else pushed
        if b_may_pass and f[b, start + p[b]] + moved < present + (b < a):
            return True
    return False


@kernel
def drop_dominated(
    net: JobNetwork,
    table: CostTable,
    price: Floats,
    forward: Labels,
    backward: Labels,
    cutoff: float,
    chain: Ints,
    suffix: Floats,
    flag: Ints,
) -> None:
    """Remove an arc if every chain of ``len(chain)`` jobs that ends with it is dominated.

    Only chains on a path within `cutoff` count, and the labels must be those of `network.prune`. A
    depth-first search goes back from the arc until it finds an undominated chain or the source.

    `chain` is its stack. A row has a node's job, its end, the next arc to try into that node, and
    the end of that node's arcs. `suffix` has the least cost from that node on, its own included.
    """
    first, tail, job, end, cost = net
    for v in range(1, len(job) - 1):
        if stopped(flag):
            return
        chain[0, 0], chain[0, 1] = job[v], end[v]
        for arc in range(first[v], first[v + 1]):
            if tail[arc] == NONE:
                continue
            chain[0, 2], chain[0, 3] = arc, arc + 1
            suffix[0] = avoiding(backward, v, job[tail[arc]]) + (
                cost[v] - earned(price, job[v], end[v])
            )
            depth = 0
            while depth >= 0:
                if chain[depth, 2] == chain[depth, 3]:
                    depth -= 1
                    continue
                u = tail[chain[depth, 2]]
                chain[depth, 2] += 1
                if u == NONE or avoiding(forward, u, chain[depth, 0]) + suffix[depth] > cutoff:
                    continue
                if u == 0:
                    break
                chain[depth + 1, 0], chain[depth + 1, 1] = job[u], end[u]
                if depth > 0 and _dominated(table, chain, depth + 1):
                    continue
                depth += 1
                if depth == len(chain) - 1:
                    break
                chain[depth, 2], chain[depth, 3] = first[u], first[u + 1]
                suffix[depth] = suffix[depth - 1] + (cost[u] - earned(price, job[u], end[u]))
            if depth < 0:
                tail[arc] = NONE
