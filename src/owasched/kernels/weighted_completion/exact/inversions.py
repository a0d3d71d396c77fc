"""The linear ordering model, written as changes to a reference order.

Jobs are named by their places in the reference. Variable v is 1 when the pair ``first[v]`` <
``second[v]`` is inverted. Variable 0 is always 0, and stands for every pair that cannot be.

The variables describe an order just when they are 0 or 1 and satisfy the *triangle* inequalities,
which forbid cycles. Any jobs a < b < c have two of them: y_ab + y_bc − y_ac ≤ 1, which we give the
sign 1, and y_ac − y_ab − y_bc ≤ 0, which has the sign −1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

AB, BC, AC, SIGN = range(4)  # the columns of a table of triangles


class Inversions(NamedTuple):
    """Which pair of jobs each variable stands for, and the reverse."""

    first: Ints
    second: Ints
    variable: NDArray[np.int32]  # n×n, above the diagonal
    earliest: Ints  # by job: it can be inverted only with the jobs from `earliest` to `last`
    last: Ints


@inline_kernel
def excess(triangles: Ints, row: int, y: Floats) -> float:
    """How far `y` violates a triangle."""
    total = y[triangles[row, AB]] + y[triangles[row, BC]] - y[triangles[row, AC]]
    return total - 1 if triangles[row, SIGN] > 0 else -total


@kernel
def separate(model: Inversions, y: Floats, among: Ints, tolerance: float, out: Ints) -> int:
    """List the most violated triangle of each variable in `among`, while `out` has room.

    A violated triangle has an inverted pair, so only those are scanned: O(n) each at most.
    """
    variable, count = model.variable, 0
    for v in among:
        if y[v] <= tolerance:
            continue
        a, c = model.first[v], model.second[v]
        worst, third = tolerance - y[v], -1
        for b in range(a + 1, c):
            violated = -y[variable[a, b]] - y[variable[b, c]]
            if violated > worst:
                worst, third = violated, b
        for b in range(c + 1, model.last[c] + 1):
            violated = y[variable[c, b]] - y[variable[a, b]] - 1
            if violated > worst:
                worst, third = violated, b
        if third < 0:
            continue
        if third < c:
            out[count, AB], out[count, BC] = variable[a, third], variable[third, c]
            out[count, AC], out[count, SIGN] = v, -1
        else:
            out[count, AB], out[count, BC] = v, variable[c, third]
            out[count, AC], out[count, SIGN] = variable[a, third], 1
        count += 1
        if count == len(out):
            break
    return count
