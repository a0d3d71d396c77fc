"""A bound on a weighted mean of total tardiness that makes all scenarios share one order.

For any slopes 0 ≤ u ≤ w, a job's cost is at least u·(C − d), and C is at least the sum of its own
time and those before it. Of two jobs one comes first in *all* scenarios, so each pair adds at
least the smaller of its two weighted sums u_j·p_i and u_i·p_j. A release only raises the due date,
at a fixed cost: w·(C − d)⁺ = w·(r + p − d)⁺ + w·(C − max(d, r + p))⁺.
"""

from owasched.kernels.general.lanes import WIDTH, load, repeated, store, total
from owasched.kernels.general.primitives import compact
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def order_pairs(p: Floats, u: Floats, forced: Ints, ahead: Floats, flag: Ints) -> None:
    """Put each pair in its cheaper order, and add to `ahead` the times before each job.

    All three are n×K. ``forced[i, j]`` is 1 where an arc leads from i to j. O(n²K).
    """
    compact()
    for i in range(len(p)):
        if stopped(flag):
            return
        for j in range(i):
            excess = repeated(0.0)
            for k in range(0, p.shape[1], WIDTH):
                one = load(u, (j, k)) * load(p, (i, k))
                excess = excess + (one - load(u, (i, k)) * load(p, (j, k)))
            in_front = forced[i, j] > 0 or (forced[j, i] == 0 and total(excess) < 0)
            early, late = (i, j) if in_front else (j, i)
            for k in range(0, p.shape[1], WIDTH):
                store(ahead, (late, k), load(ahead, (late, k)) + load(p, (early, k)))
