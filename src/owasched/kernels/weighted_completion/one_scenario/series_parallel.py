"""Lawler's algorithm (1978) for one scenario under a series-parallel order."""

from typing import NamedTuple, cast

import numpy as np

from owasched.kernels.support.jit import inline_kernel, kernel, strict_inner_kernel
from owasched.model.arrays import Floats, Ints

# As NumPy integers, so that Numba compiles one version of each function and not one per literal.
_LEAST, _GREATEST, _NONE = cast(list[int], np.array([0, 1, -1], np.int64))
_EXTREME = 2.0**400


class CompositeJobs(NamedTuple):
    """Runs of jobs that stay together: 2n slots, of which the first n are the single jobs.

    The blocks of a subtree sit in two skew heaps: side 0 has the least p/w on top, and side 1 the
    greatest. A block that has been merged leaves them when it surfaces.
    """

    p: Floats
    w: Floats
    ratio: Floats  # rises with p/w
    head: Ints  # −1 once merged
    tail: Ints
    next_job: Ints
    child: Ints  # 2 sides × 2n × 2
    top: Ints  # 2 sides × tree nodes


@inline_kernel
def _ratio(p: float, w: float) -> float:
    """p/w, or where that is extreme a multiple of its root, which keeps the order and the range."""
    if not w:
        return np.inf
    ratio = p / w
    if 1 / _EXTREME < ratio < _EXTREME:
        return ratio
    return np.sqrt(p) / np.sqrt(w) * np.sqrt(_EXTREME if ratio > 1 else 1 / _EXTREME)


@strict_inner_kernel
def _meld(blocks: CompositeJobs, side: int, a: int, b: int) -> int:
    child, ratio = blocks.child, blocks.ratio
    root = parent = -1
    while a >= 0 and b >= 0:
        if ratio[a] < ratio[b] if side else ratio[a] > ratio[b]:
            a, b = b, a
        if parent < 0:
            root = a
        else:
            child[side, parent, 0] = a
        parent, a = a, child[side, a, 1]
        child[side, parent, 1] = child[side, parent, 0]
    if parent < 0:
        return max(a, b)
    child[side, parent, 0] = max(a, b)
    return root


@strict_inner_kernel
def _peek(blocks: CompositeJobs, side: int, node: int) -> int:
    top = blocks.top[side, node]
    while top >= 0 and blocks.head[top] < 0:
        top = _meld(blocks, side, blocks.child[side, top, 0], blocks.child[side, top, 1])
    blocks.top[side, node] = top
    return top


@inline_kernel
def _join(blocks: CompositeJobs, first: int, second: int, joined: int) -> None:
    p, w = blocks.p[first] + blocks.p[second], blocks.w[first] + blocks.w[second]
    head, tail = blocks.head[first], blocks.tail[second]
    blocks.next_job[blocks.tail[first]] = blocks.head[second]
    blocks.head[first] = blocks.head[second] = -1
    blocks.p[joined], blocks.w[joined], blocks.ratio[joined] = p, w, _ratio(p, w)
    blocks.head[joined], blocks.tail[joined] = head, tail


@inline_kernel
def _merge(tree: Ints, blocks: CompositeJobs) -> None:
    """Merge jobs until rising p/w is a feasible order of the blocks. That order is optimal.

    Afterwards the blocks are those whose `head` is not −1. O(n log n).
    """
    n, ratio = len(tree) + 1, blocks.ratio
    fresh = n
    for r in range(n - 1):
        left, right, joined = tree[r, 0], tree[r, 1], _NONE
        while tree[r, 2]:
            last, first = _peek(blocks, _GREATEST, left), _peek(blocks, _LEAST, right)
            if joined < 0:
                if ratio[last] < ratio[first]:
                    break
                joined = fresh
                fresh += 1
            elif last >= 0 and ratio[last] >= ratio[joined]:
                first = joined
            elif first >= 0 and ratio[joined] >= ratio[first]:
                last = joined
            else:
                break
            _join(blocks, last, first, joined)
        for side in range(2):
            both = _meld(blocks, side, blocks.top[side, left], blocks.top[side, right])
            blocks.top[side, n + r] = _meld(blocks, side, both, joined)


@kernel
def find_runs(
    tree: Ints, p: Floats, w: Floats, blocks: CompositeJobs, keys: Floats, next_job: Ints
) -> None:
    """For each row of `p` and `w`, find runs of jobs that are in an optimal order by rising key.

    Row r of `tree` is (left, right, in series) for node n + r, children first. The first job of a
    run gets its key, and the others −1. `next_job` leads through a run, and ends with −1.
    """
    n = p.shape[1]
    for i in range(len(p)):
        for slot in range(2 * n):
            blocks.head[slot] = blocks.tail[slot] = slot if slot < n else -1
            for side in range(2):
                blocks.top[side, slot] = blocks.head[slot]
                blocks.child[side, slot, 0] = blocks.child[side, slot, 1] = -1
        for j in range(n):
            blocks.p[j], blocks.w[j], blocks.ratio[j] = p[i, j], w[i, j], _ratio(p[i, j], w[i, j])
            blocks.next_job[j] = -1
        _merge(tree, blocks)
        for j in range(n):
            keys[i, j], next_job[i, j] = -1.0, blocks.next_job[j]
        for slot in range(2 * n):
            if blocks.head[slot] >= 0:
                keys[i, blocks.head[slot]] = blocks.ratio[slot]


@kernel
def unroll(keys: Floats, by_key: Ints, next_job: Ints, orders: Ints) -> None:
    """Write out each row's runs, given its jobs in the order of their keys."""
    for i in range(len(orders)):
        at = 0
        for place in range(orders.shape[1]):
            j = by_key[i, place] if keys[i, by_key[i, place]] >= 0 else -1
            while j >= 0:
                orders[i, at], j = j, next_job[i, j]
                at += 1
