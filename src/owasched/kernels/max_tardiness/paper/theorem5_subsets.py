"""Theorem 5: the k-th largest cost, as the best min-max over K − k + 1 of the scenarios."""

import numpy as np

from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import (
    LawlerScratch,
    copy_order,
    lawler,
)
from owasched.kernels.support.atomic import claim
from owasched.kernels.support.jit import (
    inline_kernel,
    kernel,
    stopped,
)
from owasched.model.arrays import Floats, Ints


@inline_kernel
def _choose(binomial: Ints, r: int, x: int) -> int:
    """C(r + x, r), or anything above every rank where that is too large."""
    return binomial[min(r, x, len(binomial) - 1), max(r, x)]


@kernel
def unrank(binomial: Ints, rank: int, kept: Ints) -> None:
    """Fill `kept` with the subset that has this rank in colexicographic order. O(K)."""
    spare = binomial.shape[1] - 1
    for r in range(len(kept), 0, -1):
        while spare > 0 and _choose(binomial, r, spare - 1) > rank:
            spare -= 1
        if spare > 0:
            rank -= _choose(binomial, r, spare - 1)
        kept[r - 1] = r - 1 + spare


@kernel
def try_subsets(
    thread: int,
    problem: ByScenario,
    work: LawlerScratch,
    kept: Ints,
    binomial: Ints,
    share: float,
    enough: float,
    values: Floats,
    ranks: Ints,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    """Run Algorithm 1 with no caps on each subset that it claims, until a value is low `enough`.

    A run is left once it is worse than `share` of the best value so far. Each thread keeps the
    value, the rank and the order of the best subset that it met. `kept` is scratch for a subset.
    """
    count, best = binomial[-1, -1], np.inf
    chunk = min(count // 256 + 1, 64)
    while best > enough:
        start = claim(counter) * chunk
        if start >= count:
            return
        for rank in range(start, min(start + chunk, count)):
            unrank(binomial, rank, kept)
            for other in values:
                best = min(best, other)
            cutoff = share * best
            value = lawler(problem, work, kept, values[:0], cutoff, flag)
            if stopped(flag):
                return
            if value <= cutoff and value < values[thread]:
                values[thread], ranks[thread] = value, rank
                copy_order(work.order, orders[thread])
