"""A dual simplex method for the relaxation in `lp`. It proves nothing itself: `certify` does."""

from owasched.kernels.support.jit import inner_kernel, kernel
from owasched.kernels.weighted_completion.bounds.piece import Piece, support
from owasched.kernels.weighted_completion.exact.basis import hold_row, invert, price_out, settle
from owasched.kernels.weighted_completion.exact.certificate import Certificate, certify
from owasched.kernels.weighted_completion.exact.inversions import SIGN, Inversions, separate
from owasched.kernels.weighted_completion.exact.lp import (
    CAUTIOUS,
    CUT,
    END,
    HELD,
    PIVOTS,
    POOLED,
    SLACK,
    STALE,
    WORK,
    Lp,
    Scratch,
    T,
)
from owasched.kernels.weighted_completion.exact.pivot import CUT_OFF, change_basis, dual_step
from owasched.kernels.weighted_completion.exact.pricing import worst_basic, worst_triangle
from owasched.kernels.weighted_completion.exact.tolerances import (
    BROKEN,
    FEASIBLE,
    NUDGED,
    OVERSHOOT,
    RELATIVE_OVERSHOOT,
    ZERO,
)
from owasched.model.arrays import Ints

_REBUILD_EVERY = 500  # pivots, before rounding builds up in the inverse
# A solve that takes this many pivots, and so many more for each variable and scenario, is cycling.
_MOST_PIVOTS, _MOST_PIVOTS_EACH = 1000, 30
_SOLVED, _PASSED_CUTOFF, _PAUSED, _FAILED = range(4)


@inner_kernel
def _broken_row(lp: Lp, pool: Ints, piece: Piece, model: Inversions) -> float:
    """Write a broken row after the held ones, and return by how much it is broken, or 0."""
    counts, m = lp.counts, lp.counts[HELD]
    over = support(piece, lp.costs, lp.cuts[m]) - lp.t[0]
    counts[WORK] += 40 * len(piece.scenario)
    if over > FEASIBLE + ZERO * abs(lp.t[0]):
        lp.rows[m, SIGN] = CUT
        return over
    over = worst_triangle(lp, pool)
    if over:
        return over
    counts[POOLED] = separate(model, lp.y, lp.variables[: counts[END]], BROKEN, pool)
    counts[WORK] += 20 * counts[END]
    return worst_triangle(lp, pool)


@kernel
def bound_node(
    lp: Lp,
    scratch: Scratch,
    proof: Certificate,
    piece: Piece,
    model: Inversions,
    cutoff: float,
    budget: int,
    flag: Ints,
) -> tuple[float, bool]:
    """Pivot until the relaxation is solved, passes `cutoff` or fails, or WORK passes `budget`.

    Return a true bound on the orders that agree with the fixed variables, and False if it was the
    budget that ended the call. The next call then goes on from there, by at least one pivot.

    This is one function because Numba generates a callee's code again at each level above it.
    """
    counts = lp.counts
    while True:
        if counts[STALE]:
            if not invert(lp, scratch.wanted, scratch.spike, flag):  # start over from one cut
                support(piece, lp.base, lp.cuts[0])
                counts[HELD], lp.rows[0, SIGN], lp.basic[0], lp.column[T] = 1, CUT, T, 0
                lp.inverse[0, 0] = -1.0
            price_out(lp, scratch)
            settle(lp, scratch.shift)  # the second pass below mends the rounding of this one
            counts[STALE] = False
        settle(lp, scratch.shift)

        overshoot = OVERSHOOT + RELATIVE_OVERSHOOT * abs(cutoff)
        room = cutoff + (1 + abs(cutoff) if counts[CAUTIOUS] else overshoot) - lp.t[0]
        m = counts[HELD]
        if not room > 0:
            outcome = _PASSED_CUTOFF
        elif counts[WORK] > budget:
            outcome = _PAUSED
        elif counts[PIVOTS] > _MOST_PIVOTS + _MOST_PIVOTS_EACH * (counts[END] + len(lp.base)):
            outcome = _FAILED
        else:
            column, over = worst_basic(lp)
            if column < 0:
                column, over = m, -_broken_row(lp, scratch.pool, piece, model)
            if not over:
                outcome = _SOLVED
            elif column + 1 == len(lp.basic):  # there is no room for the row
                outcome = _FAILED
            else:
                if column == m:
                    hold_row(lp, scratch.entries, scratch.columns)
                entering, slack_row = dual_step(lp, scratch, column, over, room)
                if entering != CUT_OFF:
                    change_basis(lp, scratch, column, over, entering, slack_row)
                    counts[PIVOTS] += 1
                    counts[STALE] = counts[PIVOTS] % _REBUILD_EVERY == 0
                    continue
                outcome = _PASSED_CUTOFF

        bound = certify(lp, lp.dual, proof)
        if outcome == _SOLVED and bound < cutoff < bound + NUDGED:
            # Try the multipliers of the true costs, or every order that ties would be visited.
            for row in range(m):
                scratch.direction[row] = -lp.inverse[row, lp.column[T]]
            bound = certify(lp, scratch.direction, proof)
            if bound < cutoff:
                bound = certify(lp, lp.dual, proof)
        counts[WORK] += 500
        if outcome == _PAUSED:
            return bound, False
        if lp.basic[counts[HELD] - 1] == SLACK:  # a row was taken in, but no pivot followed
            counts[HELD] -= 1
        counts[STALE] = outcome != _SOLVED
        if outcome == _PASSED_CUTOFF and bound < cutoff and not counts[CAUTIOUS]:
            counts[CAUTIOUS] = True
            continue
        counts[CAUTIOUS] = counts[PIVOTS] = 0
        return bound, True
