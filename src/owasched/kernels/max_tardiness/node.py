"""One node of the exact search: a vector of thresholds that the scenario costs may use for free.

Any set D that holds the predecessors of its jobs gives a disjunction: some job of D ends after all
the others, so the thresholds must rise to what that job costs there. The price of a job is the
criterion of the risen thresholds, and it falls as D shrinks. So Lawler's rule finds the sets in
which even the cheapest job is dear, and a set in which no job is below the limit closes the node.

A quantile is below the cutoff when the scenarios that reach the cutoff have little mass. Its
search is `counting`: a node holds 1 for each scenario given up and 0 for the others, and the price
is the mass given up.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.criterion import criterion_value
from owasched.kernels.max_tardiness.costs import LOAD_ROWS, TOTAL, copy_load, larger, unload
from owasched.kernels.max_tardiness.jobs import TIME, Jobs, cost
from owasched.kernels.max_tardiness.tolerances import LEAST_SUM_ERROR, SUM_ERROR
from owasched.kernels.support.jit import (
    inline_kernel,
    inner_kernel,
    kernel,
    stopped,
    strict_inner_kernel,
)
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import MEAN, RuleData

# Rows of `Node.vectors`: the node, its thresholds, a job's demand, the node after propagation, the
# least demands in one set, a lower slope of the price, and the loads of the set to branch on.
LOW, THRESHOLD, NEEDED, RAISED, LEAST, SLOPE, BRANCH_LOAD = range(7)
# Rows of `Node.lists`, by job or by position.
PENDING, WAITING, ORDER, ALLOWED, BRANCH = range(5)
# Outcomes of `examine`, beside the number of jobs to branch on.
CLOSED, FEASIBLE, INTERRUPTED = 0, -1, -2

_STEP = 0.05  # of the way to the limit that the level goes past the least price of a stuck set


class Pricing(NamedTuple):
    """How the search prices a vector. Lanes share it."""

    rule: RuleData
    counting: bool
    convex: bool
    mass_limit: float  # for counting
    least_slope: Floats  # holds everywhere, for a rule that is not convex
    heaviest: Floats  # each job's largest weight
    floor: Floats  # each scenario's own optimum
    contested: int  # the jobs from this one on, in their stored order, are free at any node


class Node(NamedTuple):
    """One lane's scratch."""

    vectors: Floats
    lists: Ints
    load: Floats
    ranking: Ints
    memory: Floats  # by job: add its largest weight times the clock for a bound on its rise
    work: Ints


def new_node(k: int, n: int) -> Node:
    vectors, lists = np.zeros((BRANCH_LOAD + 1, k)), np.zeros((BRANCH + 1, n), np.int64)
    load = np.empty((LOAD_ROWS, k))
    return Node(vectors, lists, load, np.arange(k), np.empty(n), np.zeros(16, np.int64))


@kernel
def count_contested(jobs: Jobs, floor: Floats, load: Floats) -> int:
    """Take the jobs in their stored order, last first, up to the final one that passes the floor.

    A job that breaks an arc in that order counts too. `load` is scratch.
    """
    contested = 0
    copy_load(jobs.full, load)
    for j in range(len(jobs.data)):
        faults, total = 0, load[TOTAL]
        for i in range(len(floor)):
            faults += cost(jobs, total, i, j) > floor[i]
        for arc in range(jobs.pred_span[j, 0], jobs.pred_span[j, 1]):
            faults += jobs.pred[arc] < j
        contested = j + 1 if faults else contested
        unload(load, jobs.data[j, TIME])
    return contested


@inline_kernel
def demand(jobs: Jobs, counting: bool, vectors: Floats, total: Floats, j: int) -> int:
    """Fill NEEDED with the vector that lets job j end at `total`. Return a mask of what rose."""
    mask = 0
    for i in range(len(total)):
        c = cost(jobs, total, i, j)
        over = c > vectors[THRESHOLD, i]
        vectors[NEEDED, i] = (1.0 if counting else c) if over else vectors[LOW, i]
        mask |= over << (i & 63)
    return mask


@inner_kernel
def _rise(vectors: Floats) -> float:
    rise = 0.0
    for i in range(vectors.shape[1]):
        rise += vectors[SLOPE, i] * (vectors[NEEDED, i] - vectors[LOW, i])
    return rise


@inner_kernel
def _clock(vectors: Floats, total: Floats) -> float:
    clock = 0.0
    for i in range(len(total)):
        clock += vectors[SLOPE, i] * total[i]
    return clock


@inline_kernel
def _covered(needed: Floats, mask: int, rows: Floats, nogoods: Ints, count: int) -> bool:
    """Whether `needed` is at least one of the vectors whose subtrees are dealt with elsewhere."""
    for g in range(count):
        if nogoods[1, g] & ~mask == 0:
            short = 0
            for i in range(len(needed)):
                short += needed[i] < rows[nogoods[0, g], i]
            if short == 0:
                return True
    return False


@strict_inner_kernel
def examine(
    jobs: Jobs,
    pricing: Pricing,
    node: Node,
    base: float,
    limit: float,
    rows: Floats,
    nogoods: Ints,
    count: int,
    flag: Ints,
) -> int:
    """Run Lawler's rule on prices from the node in LOW, whose own price is `base`.

    FEASIBLE means that ORDER meets the thresholds. A positive result is the number of jobs in
    BRANCH: those below `limit` in the stuck set that promises the smallest subtree. RAISED is then
    the node with what every allowed job of some stuck set needs.

    A job's rise in price falls by at most its largest weight times the fall of the clock Σ slope·
    load, so most jobs are passed over with one multiplication.
    """
    vectors, lists, total = node.vectors, node.lists, node.load[TOTAL]
    needed, memory, heaviest = vectors[NEEDED], node.memory, pricing.heaviest
    k, m = len(total), len(memory)
    linear = pricing.rule.kind == MEAN
    copy_load(jobs.full, node.load)
    for j in range(m):
        lists[PENDING, j], lists[WAITING, j], memory[j] = j, jobs.successors[j], -np.inf
    clock, scale = _clock(vectors, total), limit
    for i in range(k):
        vectors[RAISED, i] = vectors[LOW, i]
        scale = max(scale, jobs.offset[i])
    noise = max(SUM_ERROR * scale, LEAST_SUM_ERROR)
    room = limit - base

    level, surveying = 0.0, False  # at first only jobs that need nothing are removed
    left, branches, smallest = m, FEASIBLE, np.inf
    while m > 0:
        kept, allowed, cheapest, size = 0, 0, np.inf, 0.0
        reach = (room if surveying else level) + noise
        for at in range(m):
            j = lists[PENDING, kept] = lists[PENDING, at]
            if kept == 0 and j >= pricing.contested:
                for rest in range(at, m):
                    lists[ORDER, m - 1 - rest] = lists[PENDING, rest]
                return branches
            kept += 1
            if memory[j] + heaviest[j] * clock > reach or lists[WAITING, j]:
                continue
            if stopped(flag):
                return INTERRUPTED
            node.work[0] += 1
            mask = demand(jobs, pricing.counting, vectors, total, j)
            if mask:
                rise = _rise(vectors)
                if not pricing.counting:
                    memory[j] = (1 - SUM_ERROR) * rise - (1 + SUM_ERROR) * heaviest[j] * clock
                if rise > reach or _covered(needed, mask, rows, nogoods, count):
                    continue
                if not linear or rise > room - noise:
                    price = criterion_value(pricing.rule, needed, node.ranking)
                    if price >= limit:
                        continue
                    rise = price - base
                if surveying:
                    for i in range(k):
                        least = vectors[LEAST, i] if allowed else np.inf
                        vectors[LEAST, i] = min(least, needed[i])
                    lists[ALLOWED, allowed] = j
                    allowed += 1
                    cheapest = min(cheapest, rise)
                    slack = (1 - rise / room) * (1 - rise / room)
                    size += slack * slack
                    continue
                if rise > level or branches == FEASIBLE:
                    continue
            kept, left = kept - 1, left - 1
            lists[ORDER, left] = j
            unload(node.load, jobs.data[j, TIME])
            clock = _clock(vectors, total)
            for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                lists[WAITING, before] -= 1
        node.work[0] += m // 16
        if stopped(flag):
            return INTERRUPTED
        if not surveying:
            surveying, m = kept == m, kept
            continue

        if allowed == 0:
            return CLOSED
        for i in range(k):
            vectors[RAISED, i] = larger(vectors[RAISED, i], vectors[LEAST, i])
        size += 1e9 * (allowed == 1)  # propagation has taken all that such a set has to give
        if size < smallest:
            branches, smallest = allowed, size
            for at in range(allowed):
                lists[BRANCH, at] = lists[ALLOWED, at]
            for i in range(k):
                vectors[BRANCH_LOAD, i] = total[i]
        level, surveying = max(level, cheapest + _STEP * max(room - cheapest, 0.0)) + noise, False
    return branches
