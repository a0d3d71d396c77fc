"""Rules that remove arcs of the network which the canonical order does not use."""

import numpy as np

from owasched.kernels.general.time_indexed.jobs import Jobs
from owasched.kernels.general.time_indexed.labels import NONE, Labels, avoiding, earned
from owasched.kernels.general.time_indexed.network import Network
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def propagate(net: Network, masks: Ints, sets: Ints) -> None:
    """Remove the arcs through which every path misses a job, repeats one or breaks precedence.

    This looks at up to 63 jobs. A row of `masks` has a job's own bit, its ancestors' and its
    descendants'; the sink's ancestors are all of them. A row of `sets` gets the jobs on some path
    and on every path up to a node, and then the same from the node on. It takes O(1) an arc.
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
        needed = (everyone & ~some) | ancestors  # before v
        barred = every | descendants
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
def _dominated(jobs: Jobs, chain: Ints, front: int) -> bool:
    """Whether the canonical order cannot hold ``chain[front], …, chain[0]``: (job, end) rows.

    It cannot if the front job a comes again, or must follow a later job b. Nor can it if putting a
    after b, putting b before a, or swapping them is feasible and costs less, or costs the same and
    brings a job below a to the front. All else stays in place, so that would be a cheaper order, or
    an equal and lexicographically earlier one. Costs are whole, so both cases are one comparison.
    """
    p, f, before = jobs
    a, start = chain[front, 0], chain[front, 1] - p[chain[front, 0]]
    present, pulled, a_free = f[a, chain[front, 1]], 0.0, True
    for at in range(front - 1, -1, -1):
        b, end = chain[at, 0], chain[at, 1]
        if a == b or before[b, a]:
            return True
        present += f[b, end]
        pulled += f[b, end - p[a]]
        a_free &= not before[a, b]
        if a_free and pulled + f[a, end] < present + (chain[front - 1, 0] < a):
            return True
        pushed, swapped, b_free = f[a, start + p[b] + p[a]], f[a, end], not before[a, b]
        for between in range(at + 1, front):
            c, t = chain[between, 0], chain[between, 1] + p[b]
            pushed += f[c, t]
            swapped += f[c, t - p[a]]
            b_free &= not before[c, b]
        moved = min(pushed, swapped) if a_free else pushed
        if b_free and f[b, start + p[b]] + moved < present + (b < a):
            return True
    return False


@kernel
def drop_dominated(
    net: Network,
    jobs: Jobs,
    price: Floats,
    ahead: Labels,
    behind: Labels,
    cutoff: float,
    chain: Ints,
    suffix: Floats,
    flag: Ints,
) -> None:
    """Remove each arc that ends no undominated chain of ``len(chain)`` jobs within `cutoff`.

    A depth-first search goes back from the arc until it finds one, or meets the source. A row of
    `chain` is a job, its end, the next arc to try into its node, and that node's last arc + 1.
    `suffix` is the least cost from that node on, its own included.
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
            suffix[0] = avoiding(behind, v, job[tail[arc]]) + (
                cost[v] - earned(price, job[v], end[v])
            )
            depth = 0
            while depth >= 0:
                if chain[depth, 2] == chain[depth, 3]:
                    depth -= 1
                    continue
                u = tail[chain[depth, 2]]
                chain[depth, 2] += 1
                if u == NONE or avoiding(ahead, u, chain[depth, 0]) + suffix[depth] > cutoff:
                    continue
                if u == 0:
                    break
                chain[depth + 1, 0], chain[depth + 1, 1] = job[u], end[u]
                if depth > 0 and _dominated(jobs, chain, depth + 1):
                    continue
                depth += 1
                if depth == len(chain) - 1:
                    break
                chain[depth, 2], chain[depth, 3] = first[u], first[u + 1]
                suffix[depth] = suffix[depth - 1] + (cost[u] - earned(price, job[u], end[u]))
            if depth < 0:
                tail[arc] = NONE
