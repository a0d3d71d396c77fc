"""The dual simplex method for the relaxation in `lp`, with rows added as they are violated.

The dual method suits branch and cut: fixing a variable or adding a row keeps the multipliers
feasible, so a node starts from its parent's basis, and the objective t only rises. A solve can
therefore stop as soon as t passes the cutoff.

It proves nothing itself: `certify` does, from the multipliers that it finds.
"""

from owasched.kernels.support.jit import inner_kernel, kernel
from owasched.kernels.weighted_completion.bounds.piece import Piece, support
from owasched.kernels.weighted_completion.exact.basis import (
    activate_row,
    compute_duals,
    invert,
    solve_for_basics,
)
from owasched.kernels.weighted_completion.exact.certificate import Certificate, certify
from owasched.kernels.weighted_completion.exact.inversions import SIGN, Inversions, separate
from owasched.kernels.weighted_completion.exact.lp import (
    ACTIVE,
    CUT,
    END,
    FEASIBLE,
    PIVOTS,
    POOLED,
    RETRYING,
    SLACK,
    STALE,
    VIOLATED,
    WORK,
    ZERO,
    Lp,
    SimplexScratch,
    T,
)
from owasched.kernels.weighted_completion.exact.pivot import (
    CUT_OFF,
    change_basis,
    dual_step,
    leaving_column,
    most_violated_triangle,
)
from owasched.model.arrays import Ints

_REBUILD_EVERY = 500  # pivots between rebuilds of the inverse, before rounding builds up in it
# A solve that takes more pivots than this is taken to be cycling, and is given up.
_MOST_PIVOTS, _MORE_PIVOTS_PER_VARIABLE = 1000, 30
_PERTURBATION_LOSS = 1e-5  # the most by which the perturbed costs can lower a bound
# The method goes a little past the cutoff, so that the certified bound is still past it.
_OVERSHOOT, _RELATIVE_OVERSHOOT = 1e-6, 1e-11

# Why the pivoting ended.
_SOLVED, _PASSED_CUTOFF, _PAUSED, _FAILED = range(4)


@inner_kernel
def _violated_row(lp: Lp, pool: Ints, piece: Piece, model: Inversions) -> float:
    """Write a violated row after the active ones, and return its violation, or 0 if there is none.

    It tries the cheapest source first: a cut, then the pool of triangles, then a search for more.
    The most violated cut is that of the λ which makes λ·f largest, and `support` finds it.
    """
    counts, m = lp.counts, lp.counts[ACTIVE]
    violation = support(piece, lp.costs, lp.cuts[m]) - lp.t[0]
    counts[WORK] += 40 * len(piece.scenario)
    if violation > FEASIBLE + ZERO * abs(lp.t[0]):
        lp.rows[m, SIGN] = CUT
        return violation
    violation = most_violated_triangle(lp, pool)
    if violation:
        return violation
    counts[POOLED] = separate(model, lp.y, lp.variables[: counts[END]], VIOLATED, pool)
    counts[WORK] += 20 * counts[END]
    return most_violated_triangle(lp, pool)


@kernel
def bound_node(
    lp: Lp,
    scratch: SimplexScratch,
    proof: Certificate,
    piece: Piece,
    model: Inversions,
    cutoff: float,
    budget: int,
    flag: Ints,
) -> tuple[float, bool]:
    """Pivot until the relaxation is solved, passes `cutoff` or fails, or WORK passes `budget`.

    Return a true bound on the orders that agree with the fixed variables, and whether the solve is
    finished. If it is not, the next call goes on from where the budget ran out.

    The three steps stay in one function because Numba compiles a function again into each of its
    callers, so every further level would add to the time of the first call.
    """
    counts = lp.counts
    while True:
        # 1. Bring the solution up to date with the basis.
        if counts[STALE]:
            if not invert(lp, scratch.wanted, scratch.spike, flag):
                # The basis is singular, so start again from one cut, with t as its basic variable.
                support(piece, lp.base, lp.cuts[0])
                counts[ACTIVE], lp.rows[0, SIGN], lp.basic[0], lp.column[T] = 1, CUT, T, 0
                lp.inverse[0, 0] = -1.0
            compute_duals(lp, scratch)
            solve_for_basics(lp, scratch.shift)  # the second call below corrects its rounding
            counts[STALE] = False
        solve_for_basics(lp, scratch.shift)

        # 2. Make one pivot and start again, or find the reason to stop.
        # `room` is how far t may still rise.
        overshoot = _OVERSHOOT + _RELATIVE_OVERSHOOT * abs(cutoff)
        room = cutoff + (1 + abs(cutoff) if counts[RETRYING] else overshoot) - lp.t[0]
        m, variables = counts[ACTIVE], counts[END] + len(lp.base)
        if not room > 0:
            outcome = _PASSED_CUTOFF
        elif counts[WORK] > budget:
            outcome = _PAUSED
        elif counts[PIVOTS] > _MOST_PIVOTS + _MORE_PIVOTS_PER_VARIABLE * variables:
            outcome = _FAILED
        else:
            column, violation = leaving_column(lp)
            if column < 0:
                # All variables are within bounds. A violated row joins, and its slack must leave.
                column, violation = m, -_violated_row(lp, scratch.pool, piece, model)
            if not violation:
                outcome = _SOLVED
            elif column + 1 == len(lp.basic):  # the basis is full
                outcome = _FAILED
            else:
                if column == m:
                    activate_row(lp, scratch.entries, scratch.columns)
                entering, slack_row = dual_step(lp, scratch, column, violation, room)
                if entering != CUT_OFF:
                    change_basis(lp, scratch, column, violation, entering, slack_row)
                    counts[PIVOTS] += 1
                    counts[STALE] = counts[PIVOTS] % _REBUILD_EVERY == 0
                    continue
                outcome = _PASSED_CUTOFF

        # 3. Turn the multipliers into a true bound.
        bound = certify(lp, lp.dual, proof)
        if outcome == _SOLVED and bound < cutoff < bound + _PERTURBATION_LOSS:
            # Only the perturbation may keep this node open, and then every order that ties would
            # be visited. So try the multipliers that this basis has under the true costs.
            for row in range(m):
                scratch.direction[row] = -lp.inverse[row, lp.column[T]]
            bound = certify(lp, scratch.direction, proof)
            if bound < cutoff:
                bound = certify(lp, lp.dual, proof)
        counts[WORK] += 500
        if outcome == _PAUSED:
            return bound, False
        if lp.basic[counts[ACTIVE] - 1] == SLACK:  # a row joined, but no pivot followed
            counts[ACTIVE] -= 1
        counts[STALE] = outcome != _SOLVED
        if outcome == _PASSED_CUTOFF and bound < cutoff and not counts[RETRYING]:
            # Rounding made t look higher than it is. Solve on, this time far past the cutoff.
            counts[RETRYING] = True
            continue
        counts[RETRYING] = counts[PIVOTS] = 0
        return bound, True
