"""The problem laid out by scenario, as an instance holds it."""

from typing import NamedTuple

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
