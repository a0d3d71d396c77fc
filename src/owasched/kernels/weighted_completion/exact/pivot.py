"""One pivot of the dual simplex method, with a ratio test that flips bounds."""

import numpy as np

from owasched.kernels.support.jit import inner_kernel
from owasched.kernels.weighted_completion.exact.basis import drop_row, exchange, load_column
from owasched.kernels.weighted_completion.exact.lp import (
    END,
    FREE,
    HELD,
    NONBASIC,
    SLACK,
    UNFIXED,
    Lp,
    Scratch,
    add_rows,
    move,
)
from owasched.kernels.weighted_completion.exact.tolerances import FEASIBLE, PIVOT
from owasched.kernels.weighted_completion.orders import sift_down

CUT_OFF = -1


@inner_kernel
def dual_step(lp: Lp, scratch: Scratch, column: int, over: float, room: float) -> tuple[int, int]:
    """Move the multipliers to drive out the variable in `column`, which is `over` its bound.

    The step flips each variable that it passes to its other bound, for as long as the objective
    still rises. Return what ends it: (a variable that enters, 0), or (0, a row that goes slack).
    If the objective rises by `room` first, the variable is CUT_OFF.
    """
    m, counts, y, dual = lp.counts[HELD], lp.counts, lp.y, lp.dual
    direction, rates = scratch.direction, scratch.rates
    ratios, flipping = scratch.ratios, scratch.flipping
    largest, sign = 0.0, -1.0 if over > 0 else 1.0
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

    slope, step, entering = abs(over), 0.0, 0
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
    lp: Lp, scratch: Scratch, column: int, over: float, entering: int, slack_row: int
) -> None:
    """Put the variable in `column` on the bound that it broke, and act on `dual_step`'s answer."""
    v = lp.basic[column]
    if v != SLACK:
        lp.column[v] = NONBASIC
        side = int(over > 0) if lp.fixed[v] == UNFIXED else lp.fixed[v]
        move(lp.y, lp.costs, lp.change, v, 1.0 * side)
    if entering:
        load_column(lp, entering, scratch.spike)
        exchange(lp.inverse, lp.counts, scratch.spike, column)
        lp.basic[column], lp.column[entering] = entering, column
    else:
        drop_row(lp, slack_row, column, scratch.spike)
