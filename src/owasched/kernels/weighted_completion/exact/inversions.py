"""The linear ordering model, written as changes to a reference order.

Jobs are named by their places in the reference. Variable v is 1 when the pair ``first[v]`` <
``second[v]`` is inverted. Variable 0 is always 0, and stands for every pair that cannot be.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.kernels.weighted_completion.bounds.pairs import Flags
from owasched.model.arrays import Floats, Ints


class Inversions(NamedTuple):
    first: Ints
    second: Ints
    variable: NDArray[np.int32]  # n×n, above the diagonal
    earliest: Ints  # a job is inverted with none outside these two
    last: Ints


@kernel
def drop_dominated(
    p: Floats, w: Floats, heads: Flags, tails: Flags, kept: Flags, flag: Ints
) -> None:
    """Clear ``kept[a, b]`` where a is never longer and never lighter than b. `p` and `w` are n×K.

    Exchanging such jobs raises no cost. It is feasible when a is in `heads`, with no predecessor,
    and b is in `tails`, with no successor.
    """
    n, k = p.shape
    for a in range(n):
        if heads[a] and not stopped(flag):
            for b in range(a + 1, n):
                if kept[a, b] and tails[b]:
                    i = 0
                    while i < k and p[a, i] <= p[b, i] and w[a, i] >= w[b, i]:
                        i += 1
                    kept[a, b] = i < k


@inline_kernel
def excess(triangles: Ints, row: int, y: Floats) -> float:
    """How far `y` breaks the triangle (ab, bc, ac, sign), for jobs a < b < c.

    Sign 1 is the row y_ab + y_bc − y_ac ≤ 1, and sign −1 is y_ac − y_ab − y_bc ≤ 0.
    """
    total = y[triangles[row, 0]] + y[triangles[row, 1]] - y[triangles[row, 2]]
    return total - 1 if triangles[row, 3] > 0 else -total


@kernel
def separate(model: Inversions, y: Floats, among: Ints, tolerance: float, out: Ints) -> int:
    """List the most broken triangle of each variable in `among`, while `out` has room.

    A broken triangle has an inverted pair, so only those are scanned: O(n) each at most.
    """
    variable, count = model.variable, 0
    for v in among:
        if y[v] <= tolerance:
            continue
        a, c = model.first[v], model.second[v]
        worst, third = tolerance - y[v], -1
        for b in range(a + 1, c):
            broken = -y[variable[a, b]] - y[variable[b, c]]
            if broken > worst:
                worst, third = broken, b
        for b in range(c + 1, model.last[c] + 1):
            broken = y[variable[c, b]] - y[variable[a, b]] - 1
            if broken > worst:
                worst, third = broken, b
        if third < 0:
            continue
        if third < c:
            out[count, 0], out[count, 1] = variable[a, third], variable[third, c]
            out[count, 2], out[count, 3] = v, -1
        else:
            out[count, 0], out[count, 1] = v, variable[c, third]
            out[count, 2], out[count, 3] = variable[a, third], 1
        count += 1
        if count == len(out):
            break
    return count
