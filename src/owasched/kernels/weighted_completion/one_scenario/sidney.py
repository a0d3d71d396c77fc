"""Sidney's decomposition (1975) of one scenario under any arcs, by minimum cuts.

Take a set of jobs with total time P and weight W, and give job j the excess w_j·P − p_j·W. If a
subset holds its members' predecessors and has the greatest total excess, some optimal order of
the set starts with it. To find one, excess flows to predecessors as far as deficits can take it.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph


class FlowNetwork(NamedTuple):
    """A feasible order, cut into sets. A set is named by the place where it starts."""

    order: Ints
    end: Ints  # by set: the place after its last job
    home: Ints  # by job: its set
    arc: Ints  # each entry of `Graph.pred` as an entry of `Graph.succ`
    flow: Floats  # from an arc's second job to its first
    excess: Floats
    height: Ints
    queue: Ints
    later: Ints  # the jobs with excess that wait for the next sweep


@inline_kernel
def _measure(net: FlowNetwork, graph: Graph, low: int, high: int) -> int:
    """Make each height the distance to a deficit, queue those jobs by it, and return how many."""
    size, count, at = high - low, 0, 0
    for j in net.order[low:high]:
        net.height[j] = size
        if net.excess[j] < 0:
            net.height[j], net.queue[count] = 0, j
            count += 1
    while at < count:
        j = net.queue[at]
        at += 1
        for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
            other = graph.succ[e]
            if net.home[other] == low and net.height[other] == size:
                net.height[other], net.queue[count] = net.height[j] + 1, other
                count += 1
        for e in range(graph.pred_start[j], graph.pred_start[j + 1]):
            other = graph.pred[e]
            if net.home[other] == low and net.height[other] == size and net.flow[net.arc[e]]:
                net.height[other], net.queue[count] = net.height[j] + 1, other
                count += 1
    return count


@inline_kernel
def _push(net: FlowNetwork, j: int, other: int, amount: float, count: int) -> int:
    """Move excess. A job that thereby comes to have some joins `later`, whose length returns."""
    had_none = net.excess[other] <= 0
    net.excess[j] -= amount
    net.excess[other] += amount
    if had_none and net.excess[other] > 0:
        net.later[count] = other
        return count + 1
    return count


@inline_kernel
def _discharge(net: FlowNetwork, graph: Graph, j: int, size: int, count: int) -> int:
    """Push the excess of `j` downhill, and lift `j` if that cannot take it all."""
    excess, height, lowest = net.excess, net.height, size
    for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
        other = graph.succ[e]
        if net.home[other] == net.home[j] and net.flow[e]:
            if height[other] < height[j]:
                amount = min(excess[j], net.flow[e])
                net.flow[e] -= amount
                count = _push(net, j, other, amount, count)
            if net.flow[e]:
                lowest = min(lowest, height[other])
    for e in range(graph.pred_start[j], graph.pred_start[j + 1]):
        other = graph.pred[e]
        if net.home[other] == net.home[j]:
            if height[other] < height[j]:
                amount = min(excess[j], -excess[other]) if excess[other] < 0 else excess[j]
                net.flow[net.arc[e]] += amount
                count = _push(net, j, other, amount, count)
            lowest = min(lowest, height[other])
    if excess[j] > 0:
        height[j] = lowest + 1
        if height[j] < size:
            net.later[count] = j
            count += 1
    return count


@inline_kernel
def _drain(net: FlowNetwork, graph: Graph, low: int, high: int, flag: Ints) -> None:
    """Push and relabel (Goldberg and Tarjan, 1988) until no excess can reach a deficit."""
    size, work = high - low, 0
    for j in net.order[low:high]:
        work += _degree(graph, j)
    while not stopped(flag):
        count = 0
        for j in net.queue[: _measure(net, graph, low, high)][::-1]:
            if net.excess[j] > 0:
                net.later[count] = j
                count += 1
        if not count:
            return
        budget = 2 * work  # then the heights are worth measuring again
        while count and budget > 0:
            active, count = net.queue[:count], 0
            for at in range(len(active)):
                active[at] = net.later[at]
            for j in active:
                count = _discharge(net, graph, j, size, count)
                budget -= _degree(graph, j)


@inline_kernel
def _degree(graph: Graph, j: int) -> int:
    ins = graph.pred_start[j + 1] - graph.pred_start[j]
    return 1 + ins + graph.succ_start[j + 1] - graph.succ_start[j]


@strict_inner_kernel
def _reach(net: FlowNetwork, graph: Graph, first: int, part: int) -> int:
    """Give `part` as height to the jobs of none that flow from `first` can reach. Count them."""
    net.height[first], net.queue[0] = part, first
    count, at = 1, 0
    while at < count:
        j = net.queue[at]
        at += 1
        for e in range(graph.pred_start[j], graph.pred_start[j + 1]):
            other = graph.pred[e]
            if net.home[other] == net.home[j] and net.height[other] < 0:
                net.height[other], net.queue[count] = part, other
                count += 1
        for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
            other = graph.succ[e]
            if net.home[other] == net.home[j] and net.height[other] < 0 and net.flow[e]:
                net.height[other], net.queue[count] = part, other
                count += 1
    return count


@inline_kernel
def _cut(net: FlowNetwork, graph: Graph, low: int, high: int) -> None:
    """After `_drain`, cut the set where the flow shows that it may be."""
    jobs, part, at = net.order[low:high], net.height, low
    for j in jobs:
        part[j] = -1
    for j in jobs:
        if part[j] < 0 and net.excess[j] > 0:
            at += _reach(net, graph, j, low)
    if low < at < high:
        for j in jobs:
            part[j] = at if part[j] < 0 else low
    else:  # no subset is denser than the set, but one that no flow leaves is as dense
        at = low
        for j in jobs:
            part[j] = -1
        for j in jobs:
            if part[j] < 0:
                at += _reach(net, graph, j, at)
    for j in jobs:
        net.home[j] = net.end[part[j]] = part[j]
    for j in jobs:
        net.queue[net.end[part[j]]] = j
        net.end[part[j]] += 1
    for at in range(low, high):
        net.order[at] = net.queue[at]


@kernel
def split(net: FlowNetwork, graph: Graph, p: Floats, w: Floats, flag: Ints) -> bool:
    """Cut sets until none has a denser start. Return False if `flag` rose first."""
    low = int(np.int64(0))  # a literal would have each callee compiled a second time
    while low < len(p):
        high, time, weight = net.end[low], 0.0, 0.0
        for j in net.order[low:high]:
            time += p[j]
            weight += w[j]
        for j in net.order[low:high]:
            net.excess[j] = w[j] * time - p[j] * weight
            for e in range(graph.succ_start[j], graph.succ_start[j + 1]):
                net.flow[e] = 0.0
        _drain(net, graph, low, high, flag)
        if stopped(flag):
            return False
        _cut(net, graph, low, high)
        if net.end[low] == high:
            low = high
    return True


@kernel
def pool_ratios(arcs: Ints, p: Floats, w: Floats, moved: Floats, sweeps: int) -> None:
    """Move weight from jobs to their predecessors until w/p no longer rises along an arc.

    This is a Lagrangian bound that takes O(arcs) a sweep, and so is much quicker than the cuts.
    `moved` holds the multipliers μ ≥ 0 of C_b ≥ C_a + p_b, and `w` the weights after the moves.
    Smith's rule on those weights, plus Σ μ·p_b, bounds the optimum at every stage.
    In the limit, jobs of equal ratio form the sets of Sidney's decomposition.
    Times must be positive. Each row of `p`, `w` and `moved` is a scenario.
    """
    m = len(arcs)
    for i in range(len(p)):
        for sweep in range(sweeps):
            for step in range(m):
                e = m - 1 - step if sweep & 1 else step
                a, b = arcs[e, 0], arcs[e, 1]
                even = (w[i, b] * p[i, a] - w[i, a] * p[i, b]) / (p[i, a] + p[i, b])
                amount = max(even, -moved[i, e])
                moved[i, e] += amount
                w[i, a] += amount
                w[i, b] -= amount
