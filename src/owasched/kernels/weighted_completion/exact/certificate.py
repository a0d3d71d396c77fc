"""A true bound from any multipliers of the active rows, whether the simplex method did well or not.

Take multipliers u ≥ 0, scaled so that those of the cuts sum to 1. The cuts then add up to one λ,
which belongs to the piece because its set of weights is convex. So for every order y,

    value(y)  ≥  λ·f(y)  ≥  λ·f(y) + Σ u·(left side − right side of each triangle)

since an order violates no triangle. The last is a constant plus Σ r_v·y_v. It is least when each
free variable is 1 just where r_v < 0. That least value is the bound, and an order that has a free
variable on its other side lies at least |r_v| above it.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.precision import EPSILON
from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.exact.inversions import SIGN
from owasched.kernels.weighted_completion.exact.lp import ACTIVE, CUT, END, FREE, Lp, add_rows
from owasched.model.arrays import Floats


class Certificate(NamedTuple):
    """The numbers behind the last bound, with the letters of the proof above."""

    multipliers: Floats  # u
    weights: Floats  # λ
    reduced: Floats  # r, moved towards 0 by all that rounding could have added


@inner_kernel
def certify(lp: Lp, dual: Floats, proof: Certificate) -> float:
    """Bound the orders that agree with the fixed variables, and fill `proof`, in O(K·variables).

    `dual` has any number for each active row. If they are of no use the bound is −inf, and `proof`
    then means nothing.
    """
    u, weights, reduced = proof
    rows, counts, m, k = lp.rows, lp.counts, lp.counts[ACTIVE], len(weights)
    on_cuts = 0.0
    for row in range(m):
        u[row] = dual[row] if dual[row] > 0 else 0.0
        if rows[row, SIGN] == CUT:
            on_cuts += u[row]
    if not on_cuts > 0:
        return -np.inf

    bound, size, largest = 0.0, 0.0, 0.0  # `size` adds up the terms of `bound` without their signs
    for row in range(m):
        u[row] /= on_cuts
        if rows[row, SIGN] != CUT:
            largest = max(largest, u[row])
            size += u[row]
            if rows[row, SIGN] > 0:  # the right side is 1
                bound -= u[row]
    add_rows(lp, u, 0, weights, reduced)
    for i in range(k):
        bound += weights[i] * lp.base[i]
        size += weights[i] * abs(lp.base[i])

    # The relative error of a sum of k + m terms. The 16 covers the products within a term.
    share = (k + m + 16) * EPSILON
    for at in range(counts[END]):
        v, error = lp.variables[at], largest
        for i in range(k):
            error += weights[i] * abs(lp.change[v, i])
        error *= share
        least = reduced[v] - error
        if least < 0 or at < counts[FREE]:
            bound += least
            size += abs(least)
        reduced[v] = least if least > 0 else min(least + 2 * error, 0.0)
    bound -= share * size
    return bound if abs(bound) < np.inf else -np.inf
