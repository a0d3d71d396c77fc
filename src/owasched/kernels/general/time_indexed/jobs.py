"""The single-machine problem that these kernels solve, and the one order that they protect."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.model.arrays import Floats, Ints

Indices = NDArray[np.uint32]  # unsigned, so that Numba does not test for negative indices
Index = Any  # one of those, or an int


class Jobs(NamedTuple):
    """Minimise Σ f[j, C_j] over the feasible orders of n ≥ 2 jobs with whole times p ≥ 1.

    The entries of f are whole numbers whose sums are exact, so a tie is really a tie. Of the
    optimal orders, call the lexicographically first *canonical*. Every rule that removes a part of
    the search keeps that one order, provided that it costs no more than the cutoff. So the rules
    can be combined freely.
    """

    p: Ints
    f: Floats  # n × (Σp + 1), never falling along a row
    before: NDArray[np.bool_]  # whether i must precede j, transitively closed
