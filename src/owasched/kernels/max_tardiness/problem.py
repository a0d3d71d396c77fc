"""The problem laid out by scenario, as an instance holds it."""

from typing import NamedTuple

from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints


class Problem(NamedTuple):
    """K×n data. Job j ending at C costs ``max(w[i, j]·(C − d[i, j]) − offset[i], 0)``."""

    p: Floats
    d: Floats
    w: Floats
    offset: Floats
    pred_start: Ints
    pred: Ints
    succ_start: Ints


@kernel
def count_chains(pred_start: Ints, pred: Ints, extended: Ints) -> int:
    """Cover the jobs greedily by chains, and count them. `extended` is n zeros. O(n + arcs).

    No two jobs of a chain can come last at once, so this bounds how many jobs can.
    """
    chains = len(extended)
    for j in range(len(extended)):
        for arc in range(pred_start[j + 1] - 1, pred_start[j] - 1, -1):
            if not extended[pred[arc]]:
                extended[pred[arc]] = 1
                chains -= 1
                break
    return chains
