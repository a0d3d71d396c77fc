"""Theorem 5: the k-th largest cost, as the best min-max over K − k + 1 of the scenarios."""

import numpy as np
from numba import prange

from owasched.kernels.max_tardiness.paper.algorithm1_lawler import (
    Problem,
    copy_order,
    lawler,
    new_work,
)
from owasched.kernels.support.atomic import claim
from owasched.kernels.support.jit import ParallelKernel, allocating_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def unrank(binomial: Ints, rank: int, kept: Ints) -> None:
    """Fill `kept` with the subset that has this rank in colexicographic order.

    ``binomial[r, x]`` is C(r + x, r), or anything above every rank where that is too large.
    """
    spare = binomial.shape[1] - 1
    for r in range(len(kept), 0, -1):
        while spare > 0 and binomial[r, spare - 1] > rank:
            spare -= 1
        if spare > 0:
            rank -= binomial[r, spare - 1]
        kept[r - 1] = r - 1 + spare


@allocating_kernel
def _try_subsets(
    lane: int,
    problem: Problem,
    binomial: Ints,
    values: Floats,
    ranks: Ints,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    work = new_work(problem, problem.p.shape[1])
    kept, no_caps = np.empty(len(binomial) - 1, np.int64), np.empty(0)
    count = binomial[len(kept), binomial.shape[1] - 1]
    chunk = min(count // 256 + 1, 64)
    while True:
        start = claim(counter) * chunk
        if start >= count:
            return
        for rank in range(start, min(start + chunk, count)):
            unrank(binomial, rank, kept)
            cutoff = np.inf
            for other in values:
                cutoff = min(cutoff, other)
            value = lawler(problem, work, kept, no_caps, cutoff, flag)
            if stopped(flag):
                return
            if value <= cutoff and value < values[lane]:
                values[lane], ranks[lane] = value, rank
                copy_order(work.order, orders[lane])


@ParallelKernel
def try_subsets(
    first: int,
    last: int,
    problem: Problem,
    binomial: Ints,
    values: Floats,
    ranks: Ints,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    """Run Algorithm 1 on every subset, leaving a run once it is worse than the best so far.

    Each lane keeps the value, the rank and the order of the best subset that it met.
    """
    for lane in prange(first, last):
        _try_subsets(lane, problem, binomial, values, ranks, orders, counter, flag)
