"""The enumerations of Theorems 5 and 6 under ``prange``, with one iteration for each thread.

Each iteration claims work from a shared counter until none is left. Splitting the enumeration
itself with ``prange`` would leave threads idle, because pruning makes its parts very unequal.
The index of a ``prange`` loop is unsigned, and is cast so that no kernel compiles a second time.
"""

import numpy as np
from numba import prange

from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_lawler_scratch
from owasched.kernels.max_tardiness.paper.theorem5_subsets import try_subsets
from owasched.kernels.max_tardiness.paper.theorem6_thresholds import enumerate_thresholds
from owasched.kernels.support.parallel import allocating_kernel, parallel_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData

_new_scratch = allocating_kernel(new_lawler_scratch)


@parallel_kernel
def parallel_subsets(
    problem: ByScenario,
    size: int,
    binomial: Ints,
    share: float,
    enough: float,
    values: Floats,
    ranks: Ints,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    """Run `try_subsets` on subsets of `size` scenarios, on a thread for each of the `values`."""
    for thread in prange(len(values)):
        work, kept = _new_scratch(problem, orders.shape[1]), np.empty(size, np.int64)
        try_subsets(
            np.int64(thread), problem, work, kept,  # type: ignore[arg-type]
            binomial, share, enough, values, ranks, orders, counter, flag,
        )  # fmt: skip


@parallel_kernel
def parallel_thresholds(
    problem: ByScenario,
    rule: RuleData,
    floor: Floats,
    share: float,
    enough: float,
    ranges: Floats,
    values: Floats,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    """Run `enumerate_thresholds` on a thread for each of the `values`."""
    for thread in prange(len(values)):
        work, k = _new_scratch(problem, orders.shape[1]), len(floor)
        enumerate_thresholds(
            np.int64(thread), problem, work,  # type: ignore[arg-type]
            np.empty((3, k)), np.empty((2, k), np.int64),
            rule, floor, share, enough, ranges, values, orders, counter, flag,
        )  # fmt: skip
