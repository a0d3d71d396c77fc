"""Depth-first branch and cut over the inversions of a reference order.

Invariant: an order of the model that is below the cutoff has been handed to the caller, or lies in
the current node, or in an untried side of a frame. Orders leave the search in only three ways:

- their node, or the frame above it, has a bound from `certify` at or above the cutoff;
- `_fix_by_cost` shows, from the same certificate, that they are at or above it;
- their node has no free variable, and its one order is handed to the caller.

So a failure of the simplex method costs time and nothing else.
"""

import numpy as np

from owasched.kernels.support.jit import inner_kernel, kernel, stopped
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.kernels.weighted_completion.exact.branching import (
    Pseudocosts,
    best_fractional,
    learn,
    widest_free,
)
from owasched.kernels.weighted_completion.exact.certificate import Certificate
from owasched.kernels.weighted_completion.exact.inversions import Inversions
from owasched.kernels.weighted_completion.exact.lp import (
    END,
    FREE,
    INTEGRAL,
    WORK,
    Lp,
    SimplexScratch,
)
from owasched.kernels.weighted_completion.exact.probing import exceeds_room
from owasched.kernels.weighted_completion.exact.simplex import bound_node
from owasched.kernels.weighted_completion.exact.tree import (
    CLOSED,
    DEPTH,
    OFFERED,
    SIDE,
    VARIABLE,
    BranchPath,
    back_up,
    branch,
    fix,
)
from owasched.model.arrays import Floats, Ints

# Why `explore` returned.
EXHAUSTED = 0  # no order is left. The next call starts from the root, and may have a higher cutoff.
PAUSED = 1  # the budget is used, or the flag is up
FOUND = 2  # the caller must score the order that the variables round to


@inner_kernel
def _fix_by_cost(lp: Lp, tree: BranchPath, model: Inversions, reduced: Floats, room: float) -> bool:
    """Fix each variable whose other side would cost `room`.

    Return whether the solution of the relaxation agrees with all that was fixed.
    """
    extra, counts, stands = tree.extra, lp.counts, True
    for at in range(counts[FREE], counts[END]):
        v = lp.variables[at]
        a, b = model.first[v], model.second[v]
        extra[a, b], extra[b, a] = max(-reduced[v], 0.0), max(reduced[v], 0.0)
    at = counts[FREE]
    while at < counts[END]:
        v = lp.variables[at]
        a, b, y = model.first[v], model.second[v], lp.y[v]
        low, high = min(model.earliest[a], model.earliest[b]), max(model.last[a], model.last[b])
        side = -1
        if y < 1 - INTEGRAL and exceeds_room(extra, b, a, low, high, room, tree.tied):
            side = 0
        elif y > INTEGRAL and exceeds_room(extra, a, b, low, high, room, tree.tied):
            side = 1
        if side >= 0:
            stands &= abs(y - side) <= INTEGRAL
            fix(lp, tree, model, v, side)
        if side != 0:  # fixing at 0 brings a new variable to this place
            at += 1
        counts[WORK] += 4 * (high - low)
    return stands


@kernel
def explore(
    lp: Lp,
    scratch: SimplexScratch,
    proof: Certificate,
    tree: BranchPath,
    history: Pseudocosts,
    piece: Piece,
    model: Inversions,
    cutoff: float,
    budget: int,
    flag: Ints,
) -> int:
    """Search on for orders whose value under the piece is below `cutoff`, until WORK is `budget`.

    From one call to the next the cutoff may fall, but must not rise before EXHAUSTED.
    """
    state = tree.state
    if not state[DEPTH]:
        branch(lp, tree, model, 0, 0, -np.inf)
    while not stopped(flag):
        if state[CLOSED]:
            state[CLOSED] = state[OFFERED] = False
            if not back_up(lp, tree, model, cutoff):
                return EXHAUSTED

        bound, finished = bound_node(lp, scratch, proof, piece, model, cutoff, budget, flag)
        if not finished:
            break
        if not state[OFFERED]:
            above = state[DEPTH] - 1
            v, side = tree.frames[above, VARIABLE], tree.frames[above, SIDE]
            learn(history, v, side, tree.moved[above], min(bound, cutoff) - tree.bounds[above])
        if bound >= cutoff:
            state[CLOSED] = True
            continue
        if bound > -np.inf and not _fix_by_cost(lp, tree, model, proof.reduced, cutoff - bound):
            state[OFFERED] = False
            continue
        if lp.counts[FREE] == lp.counts[END]:
            state[CLOSED] = True
            return FOUND

        v, side = best_fractional(lp, history)
        if not v:
            # The solution is an order. Once scored, it usually lowers the cutoff to this bound.
            if not state[OFFERED]:
                state[OFFERED] = True
                return FOUND
            v, side = widest_free(lp, history.spread)
        branch(lp, tree, model, v, side, bound)
        state[OFFERED] = False
    return PAUSED
