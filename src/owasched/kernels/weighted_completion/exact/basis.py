"""The basis and its dense inverse. With m active rows, a change to it costs O(m²)."""

from owasched.kernels.support.jit import inline_kernel, inner_kernel, stopped
from owasched.kernels.weighted_completion.exact.inversions import AB, AC, BC, SIGN, excess
from owasched.kernels.weighted_completion.exact.lp import (
    ACTIVE,
    CUT,
    END,
    FREE,
    NONBASIC,
    SINGULAR,
    SLACK,
    WORK,
    ZERO,
    Lp,
    SimplexScratch,
    T,
    add_rows,
    copy_row,
    move,
)
from owasched.model.arrays import Floats, Ints

# Cuts are dense rows, so the inverse stays sparsest if a rebuild pivots on them last. It therefore
# counts an entry of a cut as only this share of its size.
_CUT_HANDICAP = 0.01


@inline_kernel
def _entry(rows: Ints, cuts: Floats, change: Floats, row: int, v: int) -> float:
    """The coefficient of a variable, or of t, in a row."""
    sign = rows[row, SIGN]
    if sign == CUT:
        total = 0.0
        for i in range(change.shape[1]):
            total += cuts[row, i] * change[v, i]
        return -1.0 if v == T else total
    if v == T:
        return 0.0
    return 1.0 * sign * (1 * (rows[row, AB] == v) + (rows[row, BC] == v) - (rows[row, AC] == v))


@inner_kernel
def load_column(lp: Lp, v: int, spike: Floats) -> None:
    """Write a variable's column in terms of the basis."""
    m, inverse = lp.counts[ACTIVE], lp.inverse
    for c in range(m):
        spike[c] = 0.0
    for row in range(m):
        entry = _entry(lp.rows, lp.cuts, lp.change, row, v)
        if entry:
            for c in range(m):
                spike[c] += entry * inverse[row, c]


@inner_kernel
def exchange(inverse: Floats, counts: Ints, spike: Floats, column: int) -> None:
    """Update the inverse for `spike` taking the place of a column."""
    m, touched = counts[ACTIVE], 0
    for row in range(m):
        factor = 0.0
        if abs(inverse[row, column]) > ZERO:
            factor = inverse[row, column] / spike[column]
            touched += 1
            for c in range(m):
                inverse[row, c] -= factor * spike[c]
        inverse[row, column] = factor
    counts[WORK] += m * (touched + 20) // 2


@inner_kernel
def activate_row(lp: Lp, entries: Floats, columns: Ints) -> None:
    """Take the row after the active ones into the basis, with its slack as a new column."""
    m, inverse, count = lp.counts[ACTIVE], lp.inverse, 0
    for c in range(m):
        inverse[m, c] = 0.0
        entry = _entry(lp.rows, lp.cuts, lp.change, m, lp.basic[c])
        if entry:
            entries[count], columns[count] = entry, c
            count += 1
    for row in range(m):
        total = 0.0
        for at in range(count):
            total -= entries[at] * inverse[row, columns[at]]
        inverse[row, m] = total
    inverse[m, m], lp.basic[m], lp.dual[m] = 1.0, SLACK, 0.0
    lp.counts[ACTIVE] = m + 1
    lp.counts[WORK] += 2 * m * count


@inner_kernel
def drop_row(lp: Lp, row: int, column: int, spike: Floats) -> None:
    """Let a row's slack take a column, and remove both, moving the last of each into the gap."""
    inverse, last = lp.inverse, lp.counts[ACTIVE] - 1
    for c in range(last + 1):
        spike[c] = inverse[row, c]
    exchange(inverse, lp.counts, spike, column)
    lp.counts[ACTIVE] = last
    for c in range(last + 1):
        inverse[row, c] = inverse[last, c]
    copy_row(lp.rows, lp.cuts, last, lp.rows, lp.cuts, row)
    lp.dual[row] = lp.dual[last]
    if column < last:
        for r in range(last):
            inverse[r, column] = inverse[r, last]
        lp.basic[column] = lp.basic[last]
        lp.column[lp.basic[column]] = column


@inner_kernel
def solve_for_basics(lp: Lp, shift: Floats) -> None:
    """Move the basic variables so that every active row is tight."""
    m, y, costs = lp.counts[ACTIVE], lp.y, lp.costs
    for c in range(m):
        shift[c] = 0.0
    for row in range(m):
        if lp.rows[row, SIGN] == CUT:
            violation = -lp.t[0]
            for i in range(len(costs)):
                violation += lp.cuts[row, i] * costs[i]
        else:
            violation = excess(lp.rows, row, y)
        if abs(violation) > ZERO:
            for c in range(m):
                shift[c] -= violation * lp.inverse[row, c]
    for c in range(m):
        v = lp.basic[c]
        if v == T:
            lp.t[0] += shift[c]
        elif abs(shift[c]) > ZERO:
            move(y, costs, lp.change, v, y[v] + shift[c])


@inner_kernel
def invert(lp: Lp, wanted: Ints, spike: Floats, flag: Ints) -> bool:
    """Rebuild `inverse` and `column` from `basic` in O(m³). Return whether there is one.

    If the basis is singular, no variable is left marked as basic.
    """
    m, basic = lp.counts[ACTIVE], lp.basic
    for row in range(m):
        wanted[row], basic[row] = basic[row], SLACK
        lp.column[wanted[row]], lp.y[wanted[row]] = NONBASIC, 0.0
        for c in range(m):
            lp.inverse[row, c] = row == c
    for at in range(m):
        load_column(lp, wanted[at], spike)
        column, largest = -1, SINGULAR
        for c in range(m):
            size = abs(spike[c]) * (_CUT_HANDICAP if lp.rows[c, SIGN] == CUT else 1.0)
            if basic[c] == SLACK and size > largest:
                column, largest = c, size
        if column < 0 or stopped(flag):
            return False
        exchange(lp.inverse, lp.counts, spike, column)
        basic[column] = wanted[at]
    for c in range(m):
        lp.column[basic[c]] = c
    return m > 0


@inner_kernel
def compute_duals(lp: Lp, scratch: SimplexScratch) -> None:
    """Compute the multipliers and reduced costs, and put each variable at its cheaper bound."""
    counts, perturbation, y, m = lp.counts, scratch.perturbation, lp.y, lp.counts[ACTIVE]
    for row in range(m):
        dual = -lp.inverse[row, lp.column[T]]
        for c in range(m):
            dual -= perturbation[lp.basic[c]] * lp.inverse[row, c]
        lp.dual[row] = max(dual, 0.0)
    add_rows(lp, lp.dual, counts[FREE], scratch.weights, lp.reduced)
    for i in range(len(lp.base)):
        lp.costs[i] = lp.base[i]
    for at in range(counts[END]):
        v = lp.variables[at]
        lp.reduced[v] += perturbation[v]
        y[v] = 0.0
        if at < counts[FREE] or (lp.reduced[v] < 0 and lp.column[v] == NONBASIC):
            move(y, lp.costs, lp.change, v, 1.0)
    lp.t[0] = 0.0
