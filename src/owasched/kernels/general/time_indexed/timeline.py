"""The first relaxation: a path runs jobs one after another, each any number of times.

It may not run a job twice in a row. Each time it runs a job, it earns that job's price. A real
order earns every price once, so the sum of the prices plus the cost of the cheapest path is a lower
bound, whatever the prices are. A pass takes O(1) a node, and there is at most one node for each
cell of the table.

The machine is idle only while it waits for the next job's release. So a job that starts exactly at
its release may follow a job that ended earlier, and any other job follows without a gap.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.time_indexed.labels import (
    NONE,
    Labels,
    avoiding,
    clear,
    earned,
    merged,
    record,
)
from owasched.kernels.general.time_indexed.table import CostTable, Index, Indices
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints


class JobTimeline(NamedTuple):
    """A node is a job that ends at a time. Those of time t are ``first[t]`` to ``first[t + 1]``.

    Node 0 is the source, at time 0, and the last node is the sink. Both have the extra job n, which
    takes one unit of time and is released when the table ends. So every path waits for the sink,
    as it would for any other job.
    """

    first: Indices
    job: Indices
    cost: Floats
    p: Ints
    release: Ints
    idle_from: Ints  # the earliest time from which the machine may wait for each job's release
    waited: NDArray[np.bool_]  # for each time, whether a job that ends then may follow idle time


@inline_kernel
def _earliest_free(line: JobTimeline, j: Index, start: Index) -> Index:
    """The earliest time at which the job before j may end, if j starts at `start`."""
    return line.idle_from[j] if start == line.release[j] else start


@inline_kernel
def _best_free(line: JobTimeline, forward: Labels, j: Index, start: Index) -> Index:
    """The time at which the job before j ends on the cheapest path, if j starts at `start`."""
    free = start
    if start == line.release[j]:  # no path has run j before its release, so none must be avoided
        for t in range(line.idle_from[j], start):
            if forward.best[t] < forward.best[free]:
                free = t
    return np.uintp(free)


@inline_kernel
def _label(line: JobTimeline, price: Floats, forward: Labels, t: int, waited: bool) -> None:
    """Label time t. `waited` is a constant in each call, so the usual case gets a faster loop."""
    first, job, cost, p = line[:4]
    best, second, via = np.inf, np.inf, np.uint32(NONE)
    for v in range(np.uintp(first[t]), np.uintp(first[t + 1])):
        j = job[v]
        free = _best_free(line, forward, j, t - p[j]) if waited else np.uintp(t - p[j])
        value = avoiding(forward, free, j) + (cost[v] - earned(price, j, t))
        best, second, via = merged(best, second, via, value, j)
    forward.best[t], forward.second[t], forward.via[t] = best, second, via


@kernel
def cheapest_path(line: JobTimeline, price: Floats, forward: Labels, path: Ints) -> int:
    """Label each time with the cheapest paths whose last job ends then.

    Write the jobs of the cheapest whole path to `path`, last first, and return their count.
    """
    first, job, cost, p = line[:4]
    last = len(first) - 2
    forward.best[0], forward.via[0] = 0.0, NONE
    for t in range(1, last + 1):
        if line.waited[t]:
            _label(line, price, forward, t, True)
        else:
            _label(line, price, forward, t, False)

    t, length, following = last, 0, -1
    while t > 0 and forward.best[last] < np.inf:
        best, chosen, earlier = np.inf, -1, 0
        for v in range(first[t], first[t + 1]):
            j = job[v]
            free = _best_free(line, forward, j, t - p[j])
            value = avoiding(forward, free, j) + (cost[v] - earned(price, j, t))
            if value < best and j != following:
                best, chosen, earlier = value, int(j), int(np.int64(free))
        path[length] = following = chosen
        length += t < last
        t = earlier
    return length


@kernel
def prune(
    line: JobTimeline, price: Floats, forward: Labels, backward: Labels, cutoff: float
) -> int:
    """Keep only the nodes on paths within `cutoff`, and the sink. Return their count.

    `forward` must be that of `cheapest_path` at the same prices. `backward` gets, for each time,
    the cheapest ways to go on from it.
    """
    first, job, cost, p = line[:4]
    last = len(first) - 2
    clear(backward, last + 1)
    backward.best[last] = 0.0
    for t in range(last, 0, -1):
        for v in range(np.uintp(first[t]), np.uintp(first[t + 1])):
            j = job[v]
            start = t - p[j]
            value = avoiding(backward, t, j) + (cost[v] - earned(price, j, t))
            if avoiding(forward, _best_free(line, forward, j, start), j) + value <= cutoff:
                record(backward, np.uintp(start), value, j)
                if line.waited[t]:
                    for free in range(_earliest_free(line, j, start), start):
                        record(backward, np.uintp(free), value, j)
            elif t < last:
                cost[v] = np.inf
    kept = low = 0
    for t in range(last + 1):
        high = int(first[t + 1])
        for v in range(low, high):
            job[kept], cost[kept] = job[v], cost[v]
            kept += cost[v] < np.inf
        first[t + 1], low = kept, high
    return kept


@kernel
def link(
    line: JobTimeline,
    table: CostTable,
    may_follow: NDArray[np.bool_],
    price: Floats,
    forward: Labels,
    backward: Labels,
    cutoff: float,
    through: Floats,
    first_arc: Indices,
    tail: Indices,
    flag: Ints,
) -> int:
    """List the network's arcs into each node, and count them. Return −1 if stopped or out of room.

    The labels must be those of `prune`. `through` is scratch for the cheapest path up to and
    including each node. An arc from job i to job j must lie on a path within `cutoff`, and needs
    ``may_follow[j, i]``, which says that precedence lets j come directly after i.

    The arc is also left out if swapping the two jobs is feasible and costs less, or costs the same
    and j < i. No other job would be delayed, so an order with this arc is not canonical. If j would
    start before its release, its infinite cost keeps the arc.
    """
    first, job, cost, p = line[:4]
    _, _, f, before = table
    last, arcs = len(first) - 2, 0
    first_arc[0] = first_arc[1] = 0
    through[0] = 0.0
    for t in range(1, last + 1):
        if stopped(flag):
            return -1
        for v in range(first[t], first[t + 1]):
            j = job[v]
            start, own = t - p[j], cost[v] - earned(price, j, t)
            through[v] = avoiding(forward, _best_free(line, forward, j, start), j) + own
            allowed = cutoff - (avoiding(backward, t, j) + own)
            low, high = first[_earliest_free(line, j, start)], first[start + 1]
            if arcs + int(high) - int(low) > len(tail):
                return -1
            could_start_earlier = start > line.release[j]  # so it follows i without idle time
            for u in range(np.uintp(low), np.uintp(high)):
                i = job[u]
                keep = (through[u] <= allowed) & may_follow[j, i]
                if keep and could_start_earlier:
                    gain = cost[u] + cost[v] - f[j, np.uintp(t - p[i])] - f[i, t]
                    # Gains are whole, so this keeps a gain of 0 only where i < j.
                    keep = before[i, j] | (gain < (i < j))
                tail[arcs] = u
                arcs += keep
            first_arc[v + 1] = arcs
    return arcs
