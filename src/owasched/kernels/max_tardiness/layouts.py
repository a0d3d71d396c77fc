"""The two layouts of an instance: a row for each scenario, or a row for each job."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

TIME, DUE, WEIGHT = range(3)
_BLOCK = 128  # scenarios, whose rows stay in the cache while each job takes its part


class ByScenario(NamedTuple):
    """K×n data. Job j ending at C costs ``max(w[i, j]·(C − d[i, j]) − offset[i], 0)``."""

    p: Floats
    d: Floats
    w: Floats
    offset: Floats
    pred_start: Ints
    pred: Ints
    succ_start: Ints


class ByJob(NamedTuple):
    """Jobs are renumbered so that those likely to come last come first in memory."""

    data: Floats  # n×3×K: the TIME, DUE and WEIGHT of each job
    offset: Floats
    full: Floats  # the load of all jobs
    original: Ints  # each job's index in the instance
    successors: Ints  # how many each job has
    pred_span: Ints  # n×2: where its predecessors are in `pred`
    pred: Ints


@inline_kernel
def cost(jobs: ByJob, total: Floats, i: int, j: int) -> float:
    """What job j costs in scenario i if it ends at ``total[i]``. NaN and below 0 stand for 0."""
    return jobs.data[j, WEIGHT, i] * (total[i] - jobs.data[j, DUE, i]) - jobs.offset[i]


@kernel
def deadline_shares(problem: ByScenario, total: Floats, t: Floats, shares: Floats) -> None:
    """For each job, the largest share of the total load at which it meets the thresholds `t`."""
    for j in range(len(shares)):
        shares[j] = np.inf
    for i in range(len(t)):
        d, w, room, scale = problem.d[i], problem.w[i], t[i] + problem.offset[i], 1 / total[i]
        for j in range(len(shares)):
            share = (d[j] + room / w[j]) * scale
            shares[j] = share if share < shares[j] else shares[j]


@kernel
def scatter(problem: ByScenario, number: Ints, data: Floats) -> None:
    """Copy job j to ``data[number[j]]``. Reads stream, and each write fills whole cache lines."""
    k = data.shape[2]
    for first in range(0, k, _BLOCK):
        for j in range(len(number)):
            row = data[number[j]]
            for i in range(first, min(first + _BLOCK, k)):
                row[TIME, i] = problem.p[i, j]
                row[DUE, i] = problem.d[i, j]
                row[WEIGHT, i] = problem.w[i, j]
