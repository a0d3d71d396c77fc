"""Reduced-cost fixing that also counts what putting a before b forces on the other jobs.

``extra[a, b]`` ≥ 0 is the reduced cost of a before b: an order costs at least the lower bound, plus
the extras of all its pairs. It is infinite where a may not go before b. The *room* is the distance
from the lower bound to the cutoff, so an order whose extras fill the room need not be found.
"""

import numpy as np

from owasched.kernels.support.jit import kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints


@strict_inner_kernel
def exceeds_room(
    extra: Floats, a: int, b: int, low: int, high: int, room: float, tied: Ints
) -> bool:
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
    """Make ``extra[b, a]`` infinite for each a < b whose inversion fills the room."""
    n = len(extra)
    for a in range(n - 2, -1, -1):
        if stopped(flag):
            return
        for b in range(a + 1, n):
            if extra[b, a] < np.inf and exceeds_room(extra, b, a, a + 1, b - 1, room, tied):
                extra[b, a] = np.inf
