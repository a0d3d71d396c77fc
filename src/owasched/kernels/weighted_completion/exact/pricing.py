"""What the next pivot mends: a variable out of its bounds, or else a broken row."""

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.exact.inversions import AB, AC, BC, SIGN, excess
from owasched.kernels.weighted_completion.exact.lp import HELD, POOLED, UNFIXED, WORK, Lp
from owasched.kernels.weighted_completion.exact.tolerances import BROKEN, FEASIBLE, ZERO
from owasched.model.arrays import Ints

_COMPARED = 30  # broken triangles at a time, since each costs a pass over the inverse


@inner_kernel
def worst_basic(lp: Lp) -> tuple[int, float]:
    """The column furthest out of bounds by steepest edge, or −1, and how far it is over them."""
    m, column, over, best = lp.counts[HELD], -1, 0.0, 0.0
    for c in range(m):
        y, fixed = lp.y[lp.basic[c]], lp.fixed[lp.basic[c]]
        out = y - (min(max(y, 0.0), 1.0) if fixed == UNFIXED else fixed)
        if abs(out) > FEASIBLE:
            norm = ZERO * ZERO
            for row in range(m):
                norm += lp.inverse[row, c] * lp.inverse[row, c]
            lp.counts[WORK] += 2 * m
            if out * out > best * norm:
                column, over, best = c, out, out * out / norm
    return column, over


@inner_kernel
def worst_triangle(lp: Lp, pool: Ints) -> float:
    """Write the pool's most broken triangle, by steepest edge, after the held rows.

    Return by how much it is broken, or 0 if none is.
    """
    m, inverse, column = lp.counts[HELD], lp.inverse, lp.column
    worst, over, best, compared = 0, 0.0, 0.0, 0
    for row in range(lp.counts[POOLED]):
        out = excess(pool, row, lp.y)
        if out > BROKEN and out * out > best:
            ab, bc, ac = pool[row, AB], pool[row, BC], pool[row, AC]
            a, b, c = column[ab], column[bc], column[ac]
            # Only basic variables count, and the column of variable 0 is that of t.
            has_a, has_b, has_c = (a >= 0) & (ab > 0), (b >= 0) & (bc > 0), (c >= 0) & (ac > 0)
            norm = 1.0
            if has_a | has_b | has_c:
                a, b, c = a * has_a, b * has_b, c * has_c
                for r in range(m):
                    entry = has_a * inverse[r, a] + has_b * inverse[r, b] - has_c * inverse[r, c]
                    norm += entry * entry
                compared += 1
            if out * out > best * norm:
                worst, over, best = row, out, out * out / norm
            if compared == _COMPARED:
                break
    for part in range(SIGN + 1):
        lp.rows[m, part] = pool[worst, part]
    lp.counts[WORK] += 6 * lp.counts[POOLED] + 3 * m * compared
    return over
