"""Depth-first branch and bound over threshold vectors, which can pause and go on."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.criterion import criterion_value, criterion_weights
from owasched.kernels.max_tardiness.costs import TOTAL, copy_load, larger, unload
from owasched.kernels.max_tardiness.layouts import TIME, ByJob, cost
from owasched.kernels.max_tardiness.node import (
    BRANCH,
    BRANCH_LOAD,
    CLOSED,
    FEASIBLE,
    INTERRUPTED,
    LOW,
    NEEDED,
    ORDER,
    RAISED,
    SLOPE,
    THRESHOLD,
    NodePricing,
    NodeScratch,
    demand,
    examine,
)
from owasched.kernels.support.jit import kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData

START, CURSOR, END = range(3)  # the columns of `SiblingStack.frames`
MOST_CHILDREN = 24


class SiblingStack(NamedTuple):
    """The path to the current node. Each frame is a family of siblings in `rows`.

    The siblings before a frame's cursor are nogoods: a vector at or above one of them belongs to
    that sibling's subtree. So the subtrees are disjoint, whichever thread searches them and when.
    """

    rows: Floats
    frames: Ints
    nogoods: Ints  # scratch: the row of each, and the mask of where it is above the node
    prices: Floats  # scratch: those of the children


@strict_inner_kernel
def _gather_nogoods(stack: SiblingStack, depth: int, low: Floats) -> int:
    """List the nogoods of the path and return their number, or −1 if one covers `low`."""
    count = 0
    for frame in range(depth - 1, -1, -1):
        for row in range(stack.frames[frame, START], stack.frames[frame, CURSOR]):
            mask = 0
            for i in range(len(low)):
                mask |= (stack.rows[row, i] > low[i]) << (i & 63)
            if mask == 0:
                return -1
            stack.nogoods[0, count], stack.nogoods[1, count] = row, mask
            count += 1
    return count


@strict_inner_kernel
def _push_children(
    jobs: ByJob,
    pricing: NodePricing,
    node: NodeScratch,
    stack: SiblingStack,
    start: int,
    branches: int,
    limit: float,
) -> int:
    """Write the children from row `start` on, cheapest first, and return their number.

    If they are too many, the node itself comes last in place of the dearest. The others are then
    its nogoods, so it branches on the rest.
    """
    vectors, rows, prices = node.vectors, stack.rows, stack.prices
    k, count, overflow = rows.shape[1], 0, False
    for j in node.lists[BRANCH, :branches]:
        demand(jobs, pricing.counting, vectors, vectors[BRANCH_LOAD], j)
        for i in range(k):
            vectors[NEEDED, i] = max(vectors[NEEDED, i], vectors[RAISED, i])
        price = criterion_value(pricing.rule, vectors[NEEDED], node.ranking)
        if price >= limit:
            continue
        at = count
        while at > 0 and prices[at - 1] > price:
            prices[at] = prices[at - 1]
            for i in range(k):
                rows[start + at, i] = rows[start + at - 1, i]
            at -= 1
        prices[at] = price
        for i in range(k):
            rows[start + at, i] = vectors[NEEDED, i]
        overflow |= count == MOST_CHILDREN
        count = min(count + 1, MOST_CHILDREN)
    if overflow:
        for i in range(k):
            rows[start + count, i] = vectors[RAISED, i]
    return count + overflow


@strict_inner_kernel
def _score(jobs: ByJob, rule: RuleData, node: NodeScratch) -> float:
    paid = node.vectors[NEEDED]
    copy_load(jobs.full, node.load)
    for i in range(len(paid)):
        paid[i] = 0.0
    for j in node.lists[ORDER, ::-1]:
        for i in range(len(paid)):
            paid[i] = larger(paid[i], cost(jobs, node.load[TOTAL], i, j))
        unload(node.load, jobs.data[j, TIME])
    return criterion_value(rule, paid, node.ranking)


@kernel
def explore(
    jobs: ByJob,
    rule: RuleData,
    pricing: NodePricing,
    node: NodeScratch,
    stack: SiblingStack,
    depth: int,
    cutoffs: Floats,
    thread: int,
    share: float,
    order: Ints,
    budget: int,
    idle: Ints,
    flag: Ints,
) -> int:
    """Search for a schedule worth less than the least of `cutoffs`, and return the new depth.

    Each one found goes into `order`, and ``cutoffs[thread]`` becomes `share` of its value. The call
    ends when the stack is empty or nearly full, `budget` looks are spent or a flag is raised. A
    thread that runs out of work raises `idle`.
    """
    vectors, frames = node.vectors, stack.frames
    low, k = vectors[LOW], len(node.ranking)
    node.looks[0] = 0
    while depth > 0:
        start = frames[depth - 1, END]
        if start + MOST_CHILDREN >= len(stack.rows):
            return depth
        cutoff = np.inf
        for other in cutoffs:
            cutoff = min(cutoff, other)
        if cutoff <= 0:
            return 0
        limit, below = cutoff, np.nextafter(cutoff, 0.0)
        for i in range(k):
            low[i] = vectors[THRESHOLD, i] = stack.rows[frames[depth - 1, CURSOR], i]
            vectors[SLOPE, i] = pricing.least_slope[i]
            if pricing.counting:
                limit, low[i] = pricing.mass_limit, max(low[i], 1.0 * (pricing.floor[i] > below))
                vectors[THRESHOLD, i] = np.inf if low[i] else below
        if pricing.convex:
            criterion_weights(pricing.rule, low, node.ranking, vectors[SLOPE])

        outcome, base = CLOSED, criterion_value(pricing.rule, low, node.ranking)
        count = _gather_nogoods(stack, depth, low) if base < limit else -1
        if count >= 0:
            node.looks[0] += count // 2
            outcome = examine(
                jobs, pricing, node, base, limit, stack.rows, stack.nogoods, count, flag
            )
        if outcome == INTERRUPTED:
            return depth
        if outcome == FEASIBLE:
            value = _score(jobs, rule, node)
            if value < cutoff:
                cutoffs[thread] = share * value
                for position in range(len(order)):
                    order[position] = jobs.original[node.lists[ORDER, position]]
                continue  # a counting node may hold a still better schedule
        children = 0
        if outcome > 0:
            children = _push_children(jobs, pricing, node, stack, start, outcome, limit)
        if children:
            frames[depth, START], frames[depth, CURSOR] = start, start
            frames[depth, END] = start + children
            depth += 1
        else:
            while depth > 0:
                frames[depth - 1, CURSOR] += 1
                if frames[depth - 1, CURSOR] < frames[depth - 1, END]:
                    break
                depth -= 1
        if depth > 0 and (node.looks[0] >= budget or stopped(idle)):
            return depth
    idle[0] = 1
    return 0
