"""Bounds that decide each pair of jobs separately.

Under scenario weights λ, putting a before b costs c_ab = Σ_i λ_i·p_ia·w_ib.
"""

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.support.jit import inline_kernel, kernel, stopped, summing_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph

Flags = NDArray[np.bool_]

TILE = 512  # jobs at a time, so that their K rows stay in the cache
ACTIVE_SWEEPS = 15
_OVERSHOOT = 1.7  # over-relaxation; anything below 2 converges
_NEAR_TIE = 0.02  # of the two sides' sum. It shapes only the priorities, never the bound.


@summing_kernel
def cheaper_sides(
    p: Floats, w: Floats, weights: Floats, start: int, ahead: Floats, costs: Floats, flag: Ints
) -> None:
    """Add to `costs` the K costs of the cheaper side of each pair a < b, for b in one tile.

    `ahead` is scratch for the tile, which begins at job `start`. Arcs are ignored.
    """
    k, n = p.shape
    end = min(start + TILE, n)
    for a in range(end):
        if stopped(flag):
            return
        first = max(a + 1, start)
        size = end - first
        for b in range(size):
            ahead[b] = 0.0
        for i in range(k):
            if weights[i]:
                pa, wa = weights[i] * p[i, a], weights[i] * w[i, a]
                pb, wb = p[i, first:end], w[i, first:end]
                for b in range(size):
                    ahead[b] += pa * wb[b] - wa * pb[b]
        for b in range(size):
            ahead[b] = 1.0 if ahead[b] <= 0 else 0.0
        for i in range(k):
            pb, wb = p[i, first:end], w[i, first:end]
            behind, before = 0.0, 0.0
            for b in range(size):
                behind += ahead[b] * wb[b]
                before += (1 - ahead[b]) * pb[b]
            costs[i] += p[i, a] * behind + w[i, a] * before


@kernel
def close_order(graph: Graph, order: Ints, precedes: Flags, covers: Ints, flag: Ints) -> int:
    """Fill the transitive closure, list the arcs that no others imply, and return their number."""
    n, count = len(order), 0
    for at in range(n - 1, -1, -1):
        a = order[at]
        if stopped(flag):
            break
        for e in range(graph.succ_start[a], graph.succ_start[a + 1]):
            row, other = precedes[a], precedes[graph.succ[e]]
            for c in range(n):
                row[c] |= other[c]
        for e in range(graph.succ_start[a], graph.succ_start[a + 1]):
            b = graph.succ[e]
            if not precedes[a, b]:
                precedes[a, b] = True
                covers[count, 0], covers[count, 1] = a, b
                count += 1
    return count


@summing_kernel
def pair_costs(p: Floats, w: Floats, weights: Floats, c: Floats, flag: Ints) -> None:
    """Fill the n×n matrix c_ab."""
    k, n = p.shape
    for a in range(n):
        if stopped(flag):
            return
        for b in range(n):
            c[a, b] = 0.0
        for i in range(k):
            share = weights[i] * p[i, a]
            if share:
                for b in range(n):
                    c[a, b] += share * w[i, b]


@inline_kernel
def _even_out(c: Floats, a: int, b: int, j: int, flow: float) -> float:
    excess = (c[a, j] - c[j, a]) - (c[b, j] - c[j, b])
    amount = max(_OVERSHOOT / 2 * excess, -flow)
    c[a, j] -= amount
    c[b, j] += amount
    return flow + amount


@kernel
def balance_arcs(
    covers: Ints, related: Flags, flow: Floats, c: Floats, active: Ints, rounds: int, flag: Ints
) -> None:
    """Price the rule that a job j after b is also after a, for each arc (a, b).

    Its multiplier ``flow[arc, j]`` moves cost from c_aj to c_bj. This applies the flows to a fresh
    `c`, and then improves each in turn by evening out c_aj − c_ja and c_bj − c_jb. That minimises
    the squares of these differences, and in the limit solves the minimum cut that the rules form.
    A round visits every rule once, and those that carry flow several times more.
    """
    n = len(c)
    for e in range(len(covers)):
        a, b = covers[e, 0], covers[e, 1]
        for j in range(n):
            c[a, j] -= flow[e, j]
            c[b, j] += flow[e, j]
    for _ in range(rounds):
        count = 0
        for e in range(len(covers)):
            if stopped(flag):
                return
            a, b = covers[e, 0], covers[e, 1]
            for j in range(n):
                if not (related[a, j] | related[b, j]):
                    flow[e, j] = _even_out(c, a, b, j, flow[e, j])
                    active[count] = e << 32 | j
                    count += flow[e, j] > 0
        for _ in range(ACTIVE_SWEEPS):
            if stopped(flag):
                return
            for at in range(count):
                e, j = active[at] >> 32, active[at] & 0xFFFFFFFF
                flow[e, j] = _even_out(c, covers[e, 0], covers[e, 1], j, flow[e, j])


@kernel
def pair_bound(c: Floats, precedes: Flags, p: Floats, w: Floats, lateness: Floats) -> float:
    """The sum of the diagonal of `c` and of each pair's cheaper allowed side.

    `lateness` gets a priority for each job: the share of the times `p` that goes before it, less
    the share of the weights `w` that goes after it. Near ties count for both sides.
    """
    n, total = len(c), 0.0
    for a in range(n):
        lateness[a] = 0.0
    for a in range(n):
        row = c[a, a]
        for b in range(a + 1, n):
            if precedes[a, b]:
                cost, ahead = c[a, b], 1.0
            elif precedes[b, a]:
                cost, ahead = c[b, a], 0.0
            else:
                cost = min(c[a, b], c[b, a])
                blur = _NEAR_TIE * (abs(c[a, b]) + abs(c[b, a])) + 1e-300
                ahead = min(max(0.5 + (c[b, a] - c[a, b]) / blur, 0.0), 1.0)
            row += cost
            lateness[b] += ahead * p[a] - (1 - ahead) * w[a]
            lateness[a] += (1 - ahead) * p[b] - ahead * w[b]
        total += row
    return total
