"""A bound for one scenario under any order, in O(arcs) a sweep."""

from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints


@kernel
def pool_ratios(arcs: Ints, p: Floats, w: Floats, moved: Floats, sweeps: int) -> None:
    """Move weight from jobs to their predecessors until w/p no longer rises along an arc.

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
