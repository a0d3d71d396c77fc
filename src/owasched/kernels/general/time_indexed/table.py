"""The single-machine problem that these kernels solve, and how its table of costs is filled.

A job starts as soon as the machine is free and the job is released, so an order fixes a schedule.

The *canonical order* is one particular optimal order. To compare two optimal orders, look at the
first position where they differ. Prefer the one whose job starts earlier there, and if both start
at the same time, the one whose job has the lower number. Without release dates this gives the
lexicographically first optimal order.

Every dominance rule in this package removes only orders that are not canonical, and every test
against a cutoff keeps the canonical order if it costs no more than the cutoff. Since all rules
protect the same order, they can be combined freely.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.scoring import scored_cost
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints

Indices = NDArray[np.uint32]  # unsigned, so that Numba does not test for negative indices
Index = Any  # one of those, or an int


class CostTable(NamedTuple):
    """Minimise Σ f[j, C_j] over the feasible orders of n ≥ 2 jobs with whole times p ≥ 1.

    Attributes
    ----------
    p, release
        Whole numbers. No job is released before one that must precede it.
    f
        One row for each job, and a column for each time up to the latest release plus Σp. A row is
        infinite before ``release[j] + p[j]``, so a move that would start a job too early never
        looks like a gain. From there on it never falls. Its entries are whole numbers whose sums
        are exact, so a tie is really a tie.
    before
        Whether job i must precede job j, directly or not.
    """

    p: Ints
    release: Ints
    f: Floats
    before: NDArray[np.bool_]


@kernel
def add_costs(
    kind: int, mix: Floats, d: Floats, w: Floats, times: Floats, table: Floats, flag: Ints
) -> None:
    """Add ``mix[i]`` times the cost of job j at ``times[t]`` in scenario i to ``table[j, t]``."""
    n = len(table)
    for j in range(n):
        for i in range(len(mix)):
            if mix[i] > 0 and not stopped(flag):
                share, due, weight = mix[i], d[i, j], w[i, j]
                for t in range(len(times)):
                    table[j, t] += share * scored_cost(kind, times[t], due, weight, n)
