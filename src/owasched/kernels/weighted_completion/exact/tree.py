"""The path from the root to the current node: what is fixed, and what is still to be tried.

A *node* is the set of orders that agree with the fixed variables. Each branching on the path has a
*frame*. Frame 0 branches on nothing, and only keeps the root, so that a search can start again.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.exact.inversions import Inversions
from owasched.kernels.weighted_completion.exact.lp import (
    ACTIVE,
    END,
    FREE,
    NONBASIC,
    STALE,
    UNFIXED,
    Lp,
    copy_row,
    move,
)
from owasched.model.arrays import Floats, Ints

# Entries of `BranchPath.state`.
DEPTH = 0  # frames on the path, and 0 between searches
CLOSED = 1  # whether the current node is finished with, so that the next step is to back up
OFFERED = 2  # whether the caller has been given the node's integral solution
STATES = 3

# Columns of `BranchPath.frames`.
VARIABLE, SIDE = 0, 1
UNTRIED = 2  # whether the other side is still to be searched
WAS_FREE, WAS_END = 3, 4  # FREE and END before the branching
SAVED = 5  # the basis before the branching is saved from here up to the next frame's SAVED
FRAME = 6


class BranchPath(NamedTuple):
    """The stack of the depth-first search, with the basis saved at each branching."""

    state: Ints
    frames: Ints
    bounds: Floats  # by frame: a bound on both of its sides
    moved: Floats  # by frame: how far the present side is from where the variable stood
    saved_rows: Ints
    saved_cuts: Floats
    saved_basic: Ints
    slot: Ints  # each variable's place in `Lp.variables`
    extra: Floats  # as in `probing`
    tied: Ints  # scratch for `probing`


@inner_kernel
def fix(lp: Lp, tree: BranchPath, model: Inversions, v: int, side: int) -> None:
    """Fix a free variable, by moving it to one end of the free ones in `Lp.variables`."""
    a, b = model.first[v], model.second[v]
    if side:
        tree.extra[a, b], tree.extra[b, a], to = np.inf, 0.0, lp.counts[FREE]
        lp.counts[FREE] += 1
    else:
        lp.counts[END] -= 1
        tree.extra[a, b], tree.extra[b, a], to = 0.0, np.inf, lp.counts[END]
    other = lp.variables[to]
    lp.variables[tree.slot[v]], tree.slot[other] = other, tree.slot[v]
    lp.variables[to], tree.slot[v] = v, to
    lp.fixed[v] = side
    if lp.column[v] == NONBASIC:
        move(lp.y, lp.costs, lp.change, v, 1.0 * side)


@inner_kernel
def narrow(lp: Lp, model: Inversions) -> None:
    """Shrink `earliest` and `last` to the pairs that are not fixed at 0."""
    for j in range(len(model.last)):
        model.earliest[j] = model.last[j] = j
    for at in range(lp.counts[END]):
        v = lp.variables[at]
        a, b = model.first[v], model.second[v]
        model.earliest[b], model.last[a] = min(model.earliest[b], a), max(model.last[a], b)


@inner_kernel
def branch(lp: Lp, tree: BranchPath, model: Inversions, v: int, side: int, bound: float) -> None:
    """Add a frame, and go down to one side of the free variable `v`. For frame 0, `v` is 0."""
    frames, depth, m = tree.frames, tree.state[DEPTH], lp.counts[ACTIVE]
    frames[depth, VARIABLE], frames[depth, SIDE], frames[depth, UNTRIED] = v, side, v > 0
    frames[depth, WAS_FREE], frames[depth, WAS_END] = lp.counts[FREE], lp.counts[END]
    tree.bounds[depth], tree.moved[depth] = bound, abs(side - lp.y[v])
    start = frames[depth, SAVED]
    if start + m > len(tree.saved_basic):  # the other side will start from a single cut
        m = 0
    frames[depth + 1, SAVED] = start + m
    for row in range(m):
        copy_row(lp.rows, lp.cuts, row, tree.saved_rows, tree.saved_cuts, start + row)
        tree.saved_basic[start + row] = lp.basic[row]
    tree.state[DEPTH] = depth + 1
    if depth <= 1:  # the root's fixings hold for the whole search
        narrow(lp, model)
    if v:
        fix(lp, tree, model, v, side)


@inner_kernel
def back_up(lp: Lp, tree: BranchPath, model: Inversions, cutoff: float) -> bool:
    """Go to the deepest untried side that may be below `cutoff`, and return whether there is one.

    If there is none, the root is the current node again, with all its variables free.
    """
    frames, counts, depth = tree.frames, lp.counts, tree.state[DEPTH] - 1
    while depth and (not frames[depth, UNTRIED] or tree.bounds[depth] >= cutoff):
        depth -= 1
    # All that was fixed since then lies between the frame's free range and the present one.
    counts[FREE], counts[END] = frames[depth, WAS_FREE], frames[depth, WAS_END]
    for at in range(counts[FREE], counts[END]):
        lp.fixed[lp.variables[at]] = UNFIXED

    for c in range(counts[ACTIVE]):
        lp.column[lp.basic[c]], lp.y[lp.basic[c]] = NONBASIC, 0.0
    start = frames[depth, SAVED]
    counts[ACTIVE], counts[STALE] = frames[depth + 1, SAVED] - start, True
    for row in range(counts[ACTIVE]):
        copy_row(tree.saved_rows, tree.saved_cuts, start + row, lp.rows, lp.cuts, row)
        lp.basic[row] = tree.saved_basic[start + row]

    tree.state[DEPTH] = depth + 1 if depth else 0
    if depth:
        frames[depth, SIDE], frames[depth, UNTRIED] = 1 - frames[depth, SIDE], False
        tree.moved[depth] = 1 - tree.moved[depth]
        fix(lp, tree, model, frames[depth, VARIABLE], frames[depth, SIDE])
    return depth > 0
