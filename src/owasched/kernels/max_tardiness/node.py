"""One node of the branch and bound: the costs that are conceded already, one for each scenario.

In any set D of jobs, one ends after all the others, so the node must rise to what that job costs
there. That gives a child for each job, and the job's price is the criterion of its child. A job
is *allowed* if its price is below the limit. A set with no allowed job closes the node, and a set
with few and dear ones is good to branch on. Prices fall as D shrinks, so Lawler's rule finds such
sets: keep removing the cheap jobs, and look at each set where that gets stuck.

A quantile is below the cutoff when the scenarios that reach the cutoff have little mass. Its
search is `counting`: a node holds 1 for each scenario that may reach the cutoff and 0 for the
others, and the price is the mass of the former.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.criterion import criterion_value
from owasched.kernels.max_tardiness.costs import LOAD_ROWS, TOTAL, copy_load, larger, unload
from owasched.kernels.max_tardiness.layouts import TIME, ByJob, cost
from owasched.kernels.precision import SUM_ERROR, UNDERFLOW
from owasched.kernels.support.jit import (
    inline_kernel,
    inner_kernel,
    kernel,
    stopped,
    strict_inner_kernel,
)
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import MEAN, RuleData

# The rows of `NodeScratch.vectors`.
LOW = 0  # the node
THRESHOLD = 1  # what each scenario may cost. It is the node itself, unless the search is counting.
NEEDED = 2  # the child for one job
RAISED = 3  # the node, raised to what all the allowed jobs of some stuck set need
LEAST = 4  # what all the allowed jobs of the present stuck set need
SLOPE = 5  # the price rises by at least this for each unit by which a scenario's cost rises
BRANCH_LOAD = 6  # the load of the set to branch on
# Rows of `NodeScratch.lists`, by job or by position.
PENDING, WAITING, ORDER, ALLOWED, BRANCH = range(5)
# Outcomes of `examine`, beside the number of jobs to branch on.
CLOSED, FEASIBLE, INTERRUPTED = 0, -1, -2

# To leave a stuck set, the level rises past its least price by this share of the way to the limit.
_STEP = 0.05


class NodePricing(NamedTuple):
    """How the search prices a vector. Threads share it."""

    rule: RuleData
    counting: bool
    convex: bool
    mass_limit: float  # the limit on the price when counting
    least_slope: Floats  # a SLOPE that holds at every node, for a rule that is not convex
    heaviest: Floats  # each job's largest weight
    floor: Floats  # each scenario's own optimum
    contested: int  # the jobs from this one on, in their stored order, are free at any node


class NodeScratch(NamedTuple):
    """One thread's scratch."""

    vectors: Floats
    lists: Ints
    load: Floats
    ranking: Ints
    memory: Floats  # by job: a bound on its rise in price is this + heaviest × the weighted load
    looks: Ints  # the count of this call, padded so that threads share no cache line


def new_node(k: int, n: int) -> NodeScratch:
    vectors, lists = np.zeros((BRANCH_LOAD + 1, k)), np.zeros((BRANCH + 1, n), np.int64)
    load = np.empty((LOAD_ROWS, k))
    return NodeScratch(vectors, lists, load, np.arange(k), np.empty(n), np.zeros(16, np.int64))


@kernel
def count_contested(jobs: ByJob, floor: Floats, load: Floats) -> int:
    """Return how many of the first stored jobs a search must look at. `load` is scratch.

    Place the jobs from the back in their stored order. From some job on, none costs more than the
    floor or breaks an arc. Those can run in that order at every node.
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
def demand(jobs: ByJob, counting: bool, vectors: Floats, total: Floats, j: int) -> int:
    """Fill NEEDED with the child in which job j ends at `total`. Return a bit mask of what rose."""
    mask = 0
    for i in range(len(total)):
        c = cost(jobs, total, i, j)
        over = c > vectors[THRESHOLD, i]
        vectors[NEEDED, i] = (1.0 if counting else c) if over else vectors[LOW, i]
        mask |= over << (i & 63)
    return mask


@inner_kernel
def _rise(vectors: Floats) -> float:
    """A lower bound on how far the price of NEEDED is above that of the node."""
    rise = 0.0
    for i in range(vectors.shape[1]):
        rise += vectors[SLOPE, i] * (vectors[NEEDED, i] - vectors[LOW, i])
    return rise


@inner_kernel
def _weighted_load(vectors: Floats, total: Floats) -> float:
    weighted = 0.0
    for i in range(len(total)):
        weighted += vectors[SLOPE, i] * total[i]
    return weighted


@inline_kernel
def _covered(needed: Floats, mask: int, rows: Floats, nogoods: Ints, count: int) -> bool:
    """Whether `needed` is at or above a nogood, and so belongs to another node's subtree."""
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
    jobs: ByJob,
    pricing: NodePricing,
    node: NodeScratch,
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

    Passes over the pending jobs remove those whose rise in price is at most `level`. When a pass
    removes none, the set is stuck. The next pass then *surveys* it: it lists the allowed jobs, and
    estimates the size of their subtrees from the room that each leaves below the limit.

    Between two looks at a job, its rise in price falls by at most its largest weight times the fall
    of the weighted load Σ slope·load. So most jobs are passed over with one multiplication.
    """
    vectors, lists, total = node.vectors, node.lists, node.load[TOTAL]
    needed, memory, heaviest = vectors[NEEDED], node.memory, pricing.heaviest
    k, m = len(total), len(memory)
    linear = pricing.rule.kind == MEAN
    copy_load(jobs.full, node.load)
    for j in range(m):
        lists[PENDING, j], lists[WAITING, j], memory[j] = j, jobs.successors[j], -np.inf
    weighted, scale = _weighted_load(vectors, total), limit
    for i in range(k):
        vectors[RAISED, i] = vectors[LOW, i]
        scale = max(scale, jobs.offset[i])
    noise = max(SUM_ERROR * scale, UNDERFLOW)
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
            if memory[j] + heaviest[j] * weighted > reach or lists[WAITING, j]:
                continue
            if stopped(flag):
                return INTERRUPTED
            node.looks[0] += 1
            mask = demand(jobs, pricing.counting, vectors, total, j)
            if mask:
                rise = _rise(vectors)
                if not pricing.counting:
                    memory[j] = (1 - SUM_ERROR) * rise - (1 + SUM_ERROR) * heaviest[j] * weighted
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
            weighted = _weighted_load(vectors, total)
            for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                lists[WAITING, before] -= 1
        node.looks[0] += m // 16
        if stopped(flag):
            return INTERRUPTED
        if not surveying:
            surveying, m = kept == m, kept
            continue

        if allowed == 0:
            return CLOSED
        for i in range(k):
            vectors[RAISED, i] = larger(vectors[RAISED, i], vectors[LEAST, i])
        size += 1e9 * (allowed == 1)  # RAISED already holds the only child of such a set
        if size < smallest:
            branches, smallest = allowed, size
            for at in range(allowed):
                lists[BRANCH, at] = lists[ALLOWED, at]
            for i in range(k):
                vectors[BRANCH_LOAD, i] = total[i]
        level, surveying = max(level, cheapest + _STEP * max(room - cheapest, 0.0)) + noise, False
    return branches
