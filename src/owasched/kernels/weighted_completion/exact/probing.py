"""Reduced-cost fixing that also counts what an ordering of two jobs forces on the others.

``extra[a, b]`` ≥ 0 is what any order with a before b costs above a bound. These add up over
distinct pairs. It is infinite where a may not go before b.
"""

import numpy as np

from owasched.kernels.support.jit import kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints


@strict_inner_kernel
def too_dear(extra: Floats, a: int, b: int, low: int, high: int, room: float, tied: Ints) -> bool:
    """Whether a before b costs `room`, judging by the jobs from `low` to `high`.

    Every other job then follows a or precedes b. And all that must precede a then precedes all
    that must follow b. `tied` is scratch for those two sets.
    """
    total, before, after = extra[a, b], 0, len(tied)
    for c in range(low, high + 1):
        if total >= room:
            return True
        if (c == a) | (c == b):
            continue
        follows, precedes = extra[a, c], extra[c, b]
        total += min(follows, precedes)
        if follows == np.inf:
            tied[before] = c
            before += 1
        elif precedes == np.inf:
            after -= 1
            tied[after] = c
    for early in range(before):
        if total >= room:
            return True
        for late in range(after, len(tied)):
            total += extra[tied[early], tied[late]]
    return total >= room


@kernel
def forbid_inversions(extra: Floats, room: float, tied: Ints, flag: Ints) -> None:
    """Make ``extra[b, a]`` infinite for each a < b that it is too dear to invert, nearest first."""
    n = len(extra)
    for a in range(n - 2, -1, -1):
        if stopped(flag):
            return
        for b in range(a + 1, n):
            if extra[b, a] < np.inf and too_dear(extra, b, a, a + 1, b - 1, room, tied):
                extra[b, a] = np.inf
