"""Depth-first branch and cut over the inversions of a reference order."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import kernel, stopped
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.kernels.weighted_completion.exact.inversions import Inversions
from owasched.kernels.weighted_completion.exact.probing import too_dear
from owasched.kernels.weighted_completion.exact.simplex import (
    CUT_OFF,
    END,
    FREE,
    PAUSED,
    PIVOTS,
    SIZE,
    SOLVED,
    WORK,
    Lp,
    clear_basis,
    move,
    optimise,
    refresh,
    safe_bound,
    unnudged_bound,
)
from owasched.model.arrays import Floats, Ints

# Entries of `Tree.state`.
DEPTH, NODES, _REPORTED, _STARTED, _WARY = range(5)
# Columns of `Tree.frames`. A frame's basis is saved from _SAVED up to the next frame's _SAVED.
_VARIABLE, _SIDE, _SECOND, _FREE, _END, _SAVED = range(6)
# Why `explore` returned.
EXHAUSTED, RESTING, FOUND, ROOTED = range(4)

_WHOLE = 1e-7
_NUDGED = 1e-5  # the nudges cost a bound less than this


class Tree(NamedTuple):
    frames: Ints
    bounds: Floats  # by depth: the node's bound, and the distance that its branching moved
    saved_rows: Ints  # a triangle and a basic variable
    saved_cuts: Floats
    slot: Ints  # each variable's place in `Lp.variables`
    gains: Floats  # variables × side × (sum, count) of the bound gained per unit moved
    spread: Floats  # how much each variable changes the costs
    extra: Floats  # the reduced costs as a matrix, for probing
    place: Ints  # each job's place in the order found
    state: Ints


@kernel
def _fix(lp: Lp, tree: Tree, model: Inversions, v: int, side: int) -> None:
    a, b = model.first[v], model.second[v]
    tree.extra[a, b], tree.extra[b, a] = (np.inf, 0.0) if side else (0.0, np.inf)
    lp.counts[FREE] += side
    lp.counts[END] -= 1 - side
    to = lp.counts[FREE] - 1 if side else lp.counts[END]
    other = lp.variables[to]
    lp.variables[tree.slot[v]], tree.slot[other] = other, tree.slot[v]
    lp.variables[to], tree.slot[v] = v, to
    lp.fixed[v] = side
    if lp.column[v] < 0:
        move(lp, v, float(side))


@kernel
def _save(lp: Lp, tree: Tree, depth: int) -> None:
    frames, m = tree.frames, lp.counts[SIZE]
    start = frames[depth, _SAVED]
    if start + m > len(tree.saved_rows):
        m = 0
    frames[depth + 1, _SAVED] = start + m
    for row in range(m):
        for part in range(4):
            tree.saved_rows[start + row, part] = lp.triangles[row, part]
        tree.saved_rows[start + row, 4] = lp.basic[row]
        if not lp.triangles[row, 3]:
            for i in range(lp.cuts.shape[1]):
                tree.saved_cuts[start + row, i] = lp.cuts[row, i]


@kernel
def _restore(lp: Lp, tree: Tree, depth: int) -> None:
    """Free what was fixed since the frame was made, and take up its basis."""
    frames, counts = tree.frames, lp.counts
    for at in range(frames[depth, _FREE], counts[FREE]):
        lp.fixed[lp.variables[at]] = -1
    for at in range(counts[END], frames[depth, _END]):
        lp.fixed[lp.variables[at]] = -1
    counts[FREE], counts[END] = frames[depth, _FREE], frames[depth, _END]
    clear_basis(lp)
    start = frames[depth, _SAVED]
    counts[SIZE] = frames[depth + 1, _SAVED] - start
    for row in range(counts[SIZE]):
        for part in range(4):
            lp.triangles[row, part] = tree.saved_rows[start + row, part]
        lp.basic[row] = tree.saved_rows[start + row, 4]
        if not lp.triangles[row, 3]:
            for i in range(lp.cuts.shape[1]):
                lp.cuts[row, i] = tree.saved_cuts[start + row, i]


@kernel
def _fix_by_cost(lp: Lp, tree: Tree, model: Inversions, room: float) -> bool:
    """Fix each variable whose other side would cost `room`. Return whether the solution stands."""
    extra, stands = tree.extra, True
    for at in range(lp.counts[FREE], lp.counts[END]):
        v = lp.variables[at]
        a, b = model.first[v], model.second[v]
        extra[a, b], extra[b, a] = max(-lp.alpha[v], 0.0), max(lp.alpha[v], 0.0)
    at = lp.counts[FREE]
    while at < lp.counts[END]:
        v = lp.variables[at]
        a, b, y = model.first[v], model.second[v], lp.y[v]
        low, high = min(model.earliest[a], model.earliest[b]), max(model.last[a], model.last[b])
        side = -1
        if y < 1 - _WHOLE and too_dear(extra, b, a, low, high, room, tree.place):
            side = 0
        elif y > _WHOLE and too_dear(extra, a, b, low, high, room, tree.place):
            side = 1
        if side >= 0:
            stands &= abs(y - side) <= _WHOLE
            _fix(lp, tree, model, v, side)
        at += side != 0
        lp.counts[WORK] += 4 * (high - low)
    return stands


@kernel
def _choose(lp: Lp, tree: Tree) -> tuple[int, int]:
    """The fractional variable with the best product of expected gains, and its cheaper side."""
    chosen, side, best, gains = 0, 0, -1.0, tree.gains
    for c in range(lp.counts[SIZE]):
        v = lp.basic[c]
        y = lp.y[v]
        if lp.fixed[v] < 0 and _WHOLE < y < 1 - _WHOLE:
            # Row 0 pools all variables, per unit of spread, and stands in for missing history.
            usual = tree.spread[v] * gains[0, 0, 0] / gains[0, 0, 1]
            down = y * (gains[v, 0, 0] + usual) / (gains[v, 0, 1] + 1)
            up = (1 - y) * (gains[v, 1, 0] + usual) / (gains[v, 1, 1] + 1)
            if down * up > best:
                chosen, side, best = v, int(up < down), down * up
    return chosen, side


@kernel
def _learn(tree: Tree, depth: int, bound: float) -> None:
    v, side = tree.frames[depth, _VARIABLE], tree.frames[depth, _SIDE]
    gain = (bound - tree.bounds[depth, 0]) / tree.bounds[depth, 1]
    if tree.bounds[depth, 1] > 1e-3 and 0 <= gain < np.inf:
        tree.gains[v, side, 0] += gain
        tree.gains[v, side, 1] += 1
        tree.gains[0, 0, 0] += gain
        tree.gains[0, 0, 1] += tree.spread[v]


@kernel
def read_places(lp: Lp, tree: Tree, model: Inversions) -> None:
    """Round the variables, and count the jobs that each job then follows."""
    for j in range(len(tree.place)):
        tree.place[j] = j
    for at in range(lp.counts[END]):
        v = lp.variables[at]
        if at < lp.counts[FREE] or lp.y[v] > 0.5:
            tree.place[model.first[v]] += 1
            tree.place[model.second[v]] -= 1


@kernel
def _narrow(lp: Lp, model: Inversions) -> None:
    for j in range(len(model.last)):
        model.earliest[j] = model.last[j] = j
    for at in range(lp.counts[END]):
        v = lp.variables[at]
        a, b = model.first[v], model.second[v]
        model.earliest[b], model.last[a] = min(model.earliest[b], a), max(model.last[a], b)


@kernel
def explore(
    lp: Lp, tree: Tree, piece: Piece, model: Inversions, cutoff: float, work: int, flag: Ints
) -> int:
    """Search on for orders whose value under the piece is below `cutoff`, for about `work` steps.

    ROOTED comes once, when ``tree.bounds[0, 0]`` holds the bound of the relaxation. FOUND asks
    the caller to score ``tree.place``. After EXHAUSTED no order below the cutoff is left unscored,
    and the next call starts again from the root. Only then may the cutoff rise.

    A node is dropped only on its safe bound, or when all is fixed and its order has been scored.
    So a failure of the simplex method costs time and nothing else.
    """
    frames, state, counts = tree.frames, tree.state, lp.counts
    budget = counts[WORK] + work
    if not state[_STARTED]:
        state[_STARTED], frames[0, _END] = 1, counts[END]
        refresh(lp, piece, flag)
    while not stopped(flag):
        depth = state[DEPTH]
        # The simplex method must go far enough past the cutoff for the safe bound to pass it too.
        beyond = 1 + abs(cutoff) if state[_WARY] else 1e-6 + 1e-11 * abs(cutoff)
        outcome = optimise(lp, piece, model, cutoff + beyond, budget, flag)
        if outcome == PAUSED:
            break
        bound = safe_bound(lp)
        if outcome == SOLVED and bound < cutoff < bound + _NUDGED:
            # Every order that ties with the best would otherwise have to be visited.
            bound = unnudged_bound(lp)
            bound = bound if bound >= cutoff else safe_bound(lp)
        counts[WORK] += 500
        if outcome != SOLVED and bound < cutoff:
            if lp.basic[counts[SIZE] - 1] < 0:  # a row was taken in, but no pivot followed
                counts[SIZE] -= 1
            refresh(lp, piece, flag)
            if outcome == CUT_OFF and not state[_WARY]:
                state[_WARY] = 1
                continue
        if not depth:
            tree.bounds[0, 0], state[DEPTH] = bound, 1
            if bound < cutoff:
                _save(lp, tree, depth)
            return ROOTED
        if depth > 1 and not state[_REPORTED]:
            _learn(tree, depth - 1, min(bound, cutoff))

        v, side = 0, 0
        if bound < cutoff:
            had_choice = counts[FREE] < counts[END]
            if not _fix_by_cost(lp, tree, model, cutoff - bound):
                state[_REPORTED] = 0
                continue
            if had_choice and counts[FREE] == counts[END]:
                state[_REPORTED] = 0  # the one order left may not be the one reported
            if depth == 1:
                _narrow(lp, model)
            v, side = _choose(lp, tree)
            if not v and not state[_REPORTED]:
                read_places(lp, tree, model)
                state[_REPORTED] = 1
                return FOUND
            if not v and counts[FREE] < counts[END]:
                v = lp.variables[counts[FREE]]
                for at in range(counts[FREE], counts[END]):
                    if tree.spread[lp.variables[at]] > tree.spread[v]:
                        v = lp.variables[at]
                side = int(lp.y[v] > 0.5)
        state[_REPORTED] = state[_WARY] = counts[PIVOTS] = 0
        state[NODES] += 1

        if v:
            frames[depth, _VARIABLE], frames[depth, _SIDE], frames[depth, _SECOND] = v, side, 0
            frames[depth, _FREE], frames[depth, _END] = counts[FREE], counts[END]
            tree.bounds[depth, 0], tree.bounds[depth, 1] = bound, abs(side - lp.y[v])
            _save(lp, tree, depth)
        else:
            depth -= 1
            while depth and (frames[depth, _SECOND] or tree.bounds[depth, 0] >= cutoff):
                depth -= 1
            _restore(lp, tree, depth)
            refresh(lp, piece, flag)
            if not depth:
                _narrow(lp, model)
                state[DEPTH] = 1
                return EXHAUSTED
            v, side = frames[depth, _VARIABLE], 1 - frames[depth, _SIDE]
            frames[depth, _SIDE], frames[depth, _SECOND] = side, 1
            tree.bounds[depth, 1] = 1 - tree.bounds[depth, 1]
        _fix(lp, tree, model, v, side)
        state[DEPTH] = depth + 1
    return RESTING
