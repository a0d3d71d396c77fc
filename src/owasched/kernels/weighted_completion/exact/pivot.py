"""One pivot of the dual simplex method: pricing, the ratio test, and the change of basis."""

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.exact.basis import drop_row, exchange, load_column
from owasched.kernels.weighted_completion.exact.inversions import AB, AC, BC, SIGN, excess
from owasched.kernels.weighted_completion.exact.lp import (
    ACTIVE,
    END,
    FEASIBLE,
    FREE,
    NONBASIC,
    PIVOT,
    POOLED,
    SLACK,
    UNFIXED,
    VIOLATED,
    WORK,
    ZERO,
    Lp,
    SimplexScratch,
    add_rows,
    move,
)
from owasched.kernels.weighted_completion.orders import sift_down
from owasched.model.arrays import Ints

CUT_OFF = -1
_COMPARED = 30  # violated triangles at a time, since each costs a pass over the inverse


@inner_kernel
def leaving_column(lp: Lp) -> tuple[int, float]:
    """Choose the basic variable that leaves, by the steepest edge rule.

    Return its column, or −1 if all are within their bounds, and how far it is above its upper
    bound. That is negative if it is below its lower bound.
    """
    m, column, violation, best = lp.counts[ACTIVE], -1, 0.0, 0.0
    for c in range(m):
        y, fixed = lp.y[lp.basic[c]], lp.fixed[lp.basic[c]]
        out = y - (min(max(y, 0.0), 1.0) if fixed == UNFIXED else fixed)
        if abs(out) > FEASIBLE:
            norm = ZERO * ZERO
            for row in range(m):
                norm += lp.inverse[row, c] * lp.inverse[row, c]
            lp.counts[WORK] += 2 * m
            if out * out > best * norm:
                column, violation, best = c, out, out * out / norm
    return column, violation


@inner_kernel
def most_violated_triangle(lp: Lp, pool: Ints) -> float:
    """Write the pool's most violated triangle, by steepest edge, after the active rows.

    Return by how much it is violated, or 0 if none is.
    """
    m, inverse, column = lp.counts[ACTIVE], lp.inverse, lp.column
    worst, violation, best, compared = 0, 0.0, 0.0, 0
    for row in range(lp.counts[POOLED]):
        out = excess(pool, row, lp.y)
        if out > VIOLATED and out * out > best:
            ab, bc, ac = pool[row, AB], pool[row, BC], pool[row, AC]
            a, b, c = column[ab], column[bc], column[ac]
            # Only basic variables count, and the column of variable 0 is that of t.
            has_a, has_b, has_c = (a >= 0) & (ab > 0), (b >= 0) & (bc > 0), (c >= 0) & (ac > 0)
            norm = 1.0
            if has_a | has_b | has_c:
                a, b, c = a * has_a, b * has_b, c * has_c
                for r in range(m):
                    entry = has_a * inverse[r, a] + has_b * inverse[r, b] - has_c * inverse[r, c]
                    norm += entry * entry
                compared += 1
            if out * out > best * norm:
                worst, violation, best = row, out, out * out / norm
            if compared == _COMPARED:
                break
    for part in range(SIGN + 1):
        lp.rows[m, part] = pool[worst, part]
    lp.counts[WORK] += 6 * lp.counts[POOLED] + 3 * m * compared
    return violation


@inner_kernel
def dual_step(
    lp: Lp, scratch: SimplexScratch, column: int, violation: float, room: float
) -> tuple[int, int]:
    """Move the multipliers to drive out the variable in `column`, which violates a bound.

    This is the bound-flipping ratio test. Where a variable's reduced cost changes sign, it moves to
    its other bound and the step goes on, for as long as the dual objective still rises.

    Return (entering variable, row). If the variable is 0, the row's multiplier has fallen to 0 and
    the row leaves. The variable is CUT_OFF if the objective rose by `room` first.
    """
    m, counts, y, dual = lp.counts[ACTIVE], lp.counts, lp.y, lp.dual
    direction, rates = scratch.direction, scratch.rates
    ratios, flipping = scratch.ratios, scratch.flipping
    largest, sign = 0.0, -1.0 if violation > 0 else 1.0
    for row in range(m):
        direction[row] = sign * lp.inverse[row, column]
        largest = max(largest, abs(direction[row]))
    tiny = PIVOT * min(largest, 1.0)

    # No multiplier may turn negative, which limits the step.
    slack_row, longest = -1, np.inf
    for row in range(m):
        fall = -direction[row]
        if fall > tiny and dual[row] < fall * longest:
            slack_row, longest = row, dual[row] / fall

    # Before that limit, these variables' reduced costs change sign.
    add_rows(lp, direction, counts[FREE], scratch.weights, rates)
    size = 0
    for at in range(counts[FREE], counts[END]):
        v = lp.variables[at]
        side = 1 - 2 * y[v]
        fall = -side * rates[v]
        ratio = max(side * lp.reduced[v], 0.0) / max(fall, tiny)
        ratios[size], flipping[size] = ratio, v
        size += (fall > tiny) & (ratio < longest) & (lp.column[v] == NONBASIC)
    for at in range(size // 2 - 1, -1, -1):
        sift_down(ratios, flipping, size, at)

    slope, step, entering = abs(violation), 0.0, 0
    while True:
        ahead = ratios[0] if size else longest
        if not slope * (ahead - step) < room:
            step, entering = min(step + 2 * room / slope, ahead), CUT_OFF
            break
        room -= slope * (ahead - step)
        step = ahead
        if not size:
            break
        v = flipping[0]
        slope -= abs(rates[v])
        if slope <= FEASIBLE / 2:
            entering = v
            break
        move(y, lp.costs, lp.change, v, 1 - y[v])
        size -= 1
        ratios[0], flipping[0] = ratios[size], flipping[size]
        sift_down(ratios, flipping, size, 0)

    for row in range(m):
        dual[row] = max(dual[row] + step * direction[row], 0.0)
    if lp.basic[column] != SLACK:
        lp.reduced[lp.basic[column]] = 0.0
    for at in range(counts[FREE], counts[END]):
        v = lp.variables[at]
        lp.reduced[v] += step * rates[v]
    return entering, slack_row


@inner_kernel
def change_basis(
    lp: Lp, scratch: SimplexScratch, column: int, violation: float, entering: int, slack_row: int
) -> None:
    """Put the leaving variable on the bound that it violated, and apply `dual_step`'s choice."""
    v = lp.basic[column]
    if v != SLACK:
        lp.column[v] = NONBASIC
        side = int(violation > 0) if lp.fixed[v] == UNFIXED else lp.fixed[v]
        move(lp.y, lp.costs, lp.change, v, 1.0 * side)
    if entering:
        load_column(lp, entering, scratch.spike)
        exchange(lp.inverse, lp.counts, scratch.spike, column)
        lp.basic[column], lp.column[entering] = entering, column
    else:
        drop_row(lp, slack_row, column, scratch.spike)
