"""A dual simplex method for the relaxation of the linear ordering model.

It minimises t subject to t ≥ λ·f(y) for every λ of a piece, the triangle rows, and 0 ≤ y ≤ 1.
Only the rows that are tight are held. A broken row is found when it is needed and dropped when it
goes slack, so the basis is small and its inverse is kept dense.

Nothing is proved here: `safe_bound` turns whatever multipliers there are into a true bound.
"""

from typing import Any, NamedTuple

import numpy as np

from owasched.kernels.support.jit import inline_kernel, kernel, stopped, summing_kernel
from owasched.kernels.weighted_completion.bounds.piece import Piece, support
from owasched.kernels.weighted_completion.exact.inversions import Inversions, excess, separate
from owasched.kernels.weighted_completion.orders import sift_down
from owasched.model.arrays import Floats, Ints

# Entries of `Lp.counts`. `Lp.variables` holds those fixed at 1, then the free ones from FREE to
# END, then those fixed at 0.
SIZE, FREE, END, POOLED, PIVOTS, WORK = range(6)
# Rows of `Lp.vectors`.
BASE, _COSTS, _WEIGHTS = range(3)
SOLVED, CUT_OFF, PAUSED, FAILED = range(4)

FEASIBLE = 1e-9
_PIVOT = 1e-9
_ZERO = 1e-13
_PRICED = 30  # broken triangles compared at a time
_EPSILON = float(np.finfo(float).eps)
_START: Any = np.int64(0)  # a plain 0 would be a literal type, and compile a function twice
_SLACK = -1  # in `Lp.basic`, where 0 stands for t


class Lp(NamedTuple):
    """The arrays by variable, then those by row of the basis, then the rest."""

    change: Floats  # variables×K: what each inversion adds to the costs
    nudge: Floats  # tiny distinct costs that break ties
    y: Floats
    fixed: Ints  # 0, 1, or −1 where free
    column: Ints  # the place in `basic`, or −1
    reduced: Floats
    alpha: Floats
    variables: Ints
    keys: Floats
    items: Ints

    triangles: Ints  # sign 0 marks a row t ≥ λ·f, whose λ is in `cuts`
    cuts: Floats
    dual: Floats
    basic: Ints
    inverse: Floats  # indexed by row, then by column
    spike: Floats

    pool: Ints
    vectors: Floats
    counts: Ints
    t: Floats


@inline_kernel
def move(lp: Lp, v: int, value: float) -> None:
    """Set a variable, and keep the costs in step."""
    step = value - lp.y[v]
    if step:
        lp.y[v] = value
        for i in range(lp.change.shape[1]):
            lp.vectors[_COSTS, i] += step * lp.change[v, i]


@inline_kernel
def _entry(lp: Lp, row: int, v: int) -> float:
    """The coefficient of a variable in a row, with 0 for t."""
    rows = lp.triangles
    if rows[row, 3]:
        count = (rows[row, 0] == v) + (rows[row, 1] == v) - (rows[row, 2] == v)
        return float(rows[row, 3] * count) if v else 0.0
    total = 0.0
    for i in range(lp.change.shape[1]):
        total += lp.cuts[row, i] * lp.change[v, i]
    return total if v else -1.0


@summing_kernel
def _load_column(lp: Lp, v: int) -> None:
    """Put the variable's column, in terms of the basis, in `spike`."""
    m, spike = lp.counts[SIZE], lp.spike
    for c in range(m):
        spike[c] = 0.0
    for row in range(m):
        entry = _entry(lp, row, v)
        if entry:
            for c in range(m):
                spike[c] += entry * lp.inverse[row, c]


@summing_kernel
def _exchange(lp: Lp, column: int) -> None:
    """Update the inverse for `spike` taking the place of a column."""
    m, inverse, spike, touched = lp.counts[SIZE], lp.inverse, lp.spike, 4
    for row in range(m):
        factor = 0.0
        if abs(inverse[row, column]) > _ZERO:
            factor = inverse[row, column] / spike[column]
            touched += 1
            for c in range(m):
                inverse[row, c] -= factor * spike[c]
        inverse[row, column] = factor
    lp.counts[WORK] += m * (touched + 16) // 2


@summing_kernel
def _settle(lp: Lp) -> None:
    """Move the basic variables so that every held row is tight."""
    m, spike = lp.counts[SIZE], lp.spike
    for c in range(m):
        spike[c] = 0.0
    for row in range(m):
        if lp.triangles[row, 3]:
            over = excess(lp.triangles, row, lp.y)
        else:
            over = -lp.t[0]
            for i in range(lp.change.shape[1]):
                over += lp.cuts[row, i] * lp.vectors[_COSTS, i]
        if abs(over) > _ZERO:
            for c in range(m):
                spike[c] -= over * lp.inverse[row, c]
    for c in range(m):
        if not lp.basic[c]:
            lp.t[0] += spike[c]
        elif abs(spike[c]) > _ZERO:
            move(lp, lp.basic[c], lp.y[lp.basic[c]] + spike[c])


@summing_kernel
def _combine(lp: Lp, first: int, out: Floats) -> None:
    """Add up the rows, with the multipliers in `spike`, for the variables from `first` to END."""
    k, v = lp.change.shape[1], lp.vectors
    for i in range(k):
        v[_WEIGHTS, i] = 0.0
    for row in range(lp.counts[SIZE]):
        if lp.spike[row] and not lp.triangles[row, 3]:
            for i in range(k):
                v[_WEIGHTS, i] += lp.spike[row] * lp.cuts[row, i]
    for at in range(first, lp.counts[END]):
        j, total = lp.variables[at], 0.0
        for i in range(k):
            total += v[_WEIGHTS, i] * lp.change[j, i]
        out[j] = total
    for row in range(lp.counts[SIZE]):
        if lp.spike[row] and lp.triangles[row, 3]:
            amount = lp.spike[row] * lp.triangles[row, 3]
            out[lp.triangles[row, 0]] += amount
            out[lp.triangles[row, 1]] += amount
            out[lp.triangles[row, 2]] -= amount
    lp.counts[WORK] += (lp.counts[END] - first + 20) * (k + 10)


@kernel
def safe_bound(lp: Lp) -> float:
    """The Lagrangian bound of the present multipliers, less all that rounding could have added.

    It leaves in `alpha` reduced costs that err towards 0, so they are safe for fixing too.
    """
    for row in range(lp.counts[SIZE]):
        lp.spike[row] = lp.dual[row]
    return _lagrangian(lp)


@kernel
def unnudged_bound(lp: Lp) -> float:
    """As `safe_bound`, by the multipliers that a solved basis has under the true costs."""
    for row in range(lp.counts[SIZE]):
        lp.spike[row] = -lp.inverse[row, lp.column[0]]
    return _lagrangian(lp)


@summing_kernel
def _lagrangian(lp: Lp) -> float:
    m, k, v = lp.counts[SIZE], lp.change.shape[1], lp.vectors
    mass = 0.0
    for row in range(m):
        lp.spike[row] = lp.spike[row] if lp.spike[row] > 0 else 0.0
        mass += 0.0 if lp.triangles[row, 3] else lp.spike[row]
    bound, size, largest = 0.0, 0.0, 0.0
    for row in range(m):
        lp.spike[row] /= mass
        if lp.triangles[row, 3]:
            largest = max(largest, lp.spike[row])
            bound -= lp.spike[row] if lp.triangles[row, 3] > 0 else 0.0
            size += lp.spike[row]
    _combine(lp, _START, lp.alpha)
    for i in range(k):
        bound += v[_WEIGHTS, i] * v[BASE, i]
        size += v[_WEIGHTS, i] * abs(v[BASE, i])
    rounding = (k + m + 16) * _EPSILON
    for at in range(lp.counts[END]):
        j, error = lp.variables[at], largest
        for i in range(k):
            error += v[_WEIGHTS, i] * abs(lp.change[j, i])
        error *= rounding
        least = lp.alpha[j] - error
        if least < 0 or at < lp.counts[FREE]:
            bound += least
            size += abs(least)
        lp.alpha[j] = least if least > 0 else min(least + 2 * error, 0.0)
    bound -= rounding * size
    return bound if abs(bound) < np.inf else -np.inf


@kernel
def _invert(lp: Lp, flag: Ints) -> bool:
    """Rebuild the inverse from the identity. Return whether the basis is regular."""
    m = lp.counts[SIZE]
    for row in range(m):
        lp.items[row], lp.basic[row] = lp.basic[row], _SLACK
        lp.column[lp.items[row]], lp.y[lp.items[row]] = -1, 0.0
        for c in range(m):
            lp.inverse[row, c] = row == c
    for at in range(m):
        v = lp.items[at]
        _load_column(lp, v)
        column, largest = -1, _PIVOT / 100
        for c in range(m):
            # Cuts are dense, so they fill the inverse least when they are used last.
            size = abs(lp.spike[c]) * (1.0 if lp.triangles[c, 3] else 0.01)
            if lp.basic[c] == _SLACK and size > largest:
                column, largest = c, size
        if column < 0 or stopped(flag):
            return False
        _exchange(lp, column)
        lp.basic[column], lp.column[v] = v, column
    return True


@kernel
def clear_basis(lp: Lp) -> None:
    for c in range(lp.counts[SIZE]):
        v = max(lp.basic[c], 0)
        lp.column[v], lp.y[v] = -1, 0.0
    lp.counts[SIZE] = 0


@kernel
def refresh(lp: Lp, piece: Piece, flag: Ints) -> None:
    """Compute everything anew from the basis, or from a single cut if there is no usable basis."""
    counts, v = lp.counts, lp.vectors
    if not (counts[SIZE] and _invert(lp, flag)):
        clear_basis(lp)
        support(piece, v[BASE], lp.cuts[0])
        counts[SIZE], lp.triangles[0, 3], lp.basic[0], lp.column[0] = 1, 0, 0, 0
        lp.inverse[0, 0] = -1.0
    m = counts[SIZE]
    for row in range(m):
        dual = -lp.inverse[row, lp.column[0]]
        for c in range(m):
            dual -= lp.nudge[lp.basic[c]] * lp.inverse[row, c]
        lp.spike[row] = lp.dual[row] = max(dual, 0.0)
    _combine(lp, counts[FREE], lp.reduced)
    for i in range(v.shape[1]):
        v[_COSTS, i] = v[BASE, i]
    for at in range(counts[END]):
        j = lp.variables[at]
        lp.reduced[j] += lp.nudge[j]
        lp.y[j] = 0.0
        if at < counts[FREE] or (lp.reduced[j] < 0 and lp.column[j] < 0):
            move(lp, j, 1.0)
    lp.t[0] = 0.0
    _settle(lp)
    _settle(lp)


@summing_kernel
def _worst_basic(lp: Lp) -> tuple[int, float]:
    """The column whose variable is furthest out of bounds, by steepest edge, and by how much."""
    m, column, over, best = lp.counts[SIZE], -1, 0.0, 0.0
    for c in range(m):
        v = lp.basic[c]
        y = lp.y[v]
        out = y - (lp.fixed[v] if lp.fixed[v] >= 0 else min(max(y, 0.0), 1.0))
        if abs(out) > FEASIBLE:
            norm = 1e-30
            for row in range(m):
                norm += lp.inverse[row, c] * lp.inverse[row, c]
            lp.counts[WORK] += 2 * m
            if out * out > best * norm:
                column, over, best = c, out, out * out / norm
    return column, over


@summing_kernel
def _steepest_triangle(lp: Lp) -> tuple[int, float]:
    """The row of the pool to take in next, by steepest edge, and by how much it is broken."""
    m, pool, inverse = lp.counts[SIZE], lp.pool, lp.inverse
    worst, over, best, priced = -1, 0.0, 0.0, 0
    for row in range(lp.counts[POOLED]):
        out = excess(pool, row, lp.y)
        if out > 100 * FEASIBLE and out * out > best:
            a, b, c = lp.column[pool[row, 0]], lp.column[pool[row, 1]], lp.column[pool[row, 2]]
            sa, sb = (a >= 0) * (pool[row, 0] > 0), (b >= 0) * (pool[row, 1] > 0)
            sc, norm = (c >= 0) * (pool[row, 2] > 0), 1.0
            if sa or sb or sc:
                a, b, c = max(a, 0), max(b, 0), max(c, 0)
                for r in range(m):
                    norm += (sa * inverse[r, a] + sb * inverse[r, b] - sc * inverse[r, c]) ** 2
                priced += 1
            if out * out > best * norm:
                worst, over, best = row, out, out * out / norm
            if priced == _PRICED:
                break
    lp.counts[WORK] += 6 * lp.counts[POOLED] + 3 * m * priced
    return worst, over


@kernel
def _broken_row(lp: Lp, piece: Piece, model: Inversions) -> float:
    """Write a broken row after the held ones, and return by how much it is broken, or 0."""
    m, pool, counts = lp.counts[SIZE], lp.pool, lp.counts
    over = support(piece, lp.vectors[_COSTS], lp.cuts[m]) - lp.t[0]
    counts[WORK] += 40 * len(piece.scenario)
    if over > FEASIBLE + _ZERO * abs(lp.t[0]):
        lp.triangles[m, 3] = 0
        return over
    for again in range(2):
        if again:
            among = lp.variables[: counts[END]]
            counts[POOLED] = separate(model, lp.y, among, 100 * FEASIBLE, pool)
            counts[WORK] += 20 * counts[END]
        worst, over = _steepest_triangle(lp)
        if worst >= 0:
            for part in range(4):
                lp.triangles[m, part] = pool[worst, part]
            return over
    return 0.0


@summing_kernel
def _hold_row(lp: Lp) -> None:
    """Take the row after the held ones into the basis, with its slack as a new column."""
    m, inverse, count = lp.counts[SIZE], lp.inverse, 0
    for c in range(m):
        inverse[m, c] = 0.0
        entry = _entry(lp, m, lp.basic[c])
        if entry:
            lp.keys[count], lp.items[count] = entry, c
            count += 1
    for row in range(m):
        total = 0.0
        for at in range(count):
            total -= lp.keys[at] * inverse[row, lp.items[at]]
        inverse[row, m] = total
    inverse[m, m], lp.basic[m], lp.dual[m] = 1.0, _SLACK, 0.0
    lp.counts[SIZE] += 1
    lp.counts[WORK] += 2 * m * count


@kernel
def _drop_row(lp: Lp, row: int, column: int) -> None:
    """Remove a row and the column that holds its slack, moving the last of each into the gap."""
    last = lp.counts[SIZE] = lp.counts[SIZE] - 1
    for c in range(last + 1):
        lp.inverse[row, c] = lp.inverse[last, c]
    for part in range(4):
        lp.triangles[row, part] = lp.triangles[last, part]
    for i in range(lp.cuts.shape[1]):
        lp.cuts[row, i] = lp.cuts[last, i]
    lp.dual[row] = lp.dual[last]
    if column < last:
        for r in range(last):
            lp.inverse[r, column] = lp.inverse[r, last]
        lp.basic[column] = lp.basic[last]
        lp.column[lp.basic[column]] = column


@kernel
def _pivot(lp: Lp, column: int, over: float, room: float) -> bool:
    """Drive out the variable in `column`, which is `over` its bound.

    The dual step passes every variable that can flip to its other bound while the objective still
    rises. If it rises by `room`, only the multipliers move and the result is False.
    """
    m, counts, keys, items = lp.counts[SIZE], lp.counts, lp.keys, lp.items
    leaving, step, largest = -1, np.inf, 0.0
    for row in range(m):
        lp.spike[row] = lp.inverse[row, column] * (-1.0 if over > 0 else 1.0)
        largest = max(largest, abs(lp.spike[row]))
    tiny = _PIVOT * min(largest, 1.0)
    for row in range(m):
        rate = lp.spike[row]
        if rate < -tiny and lp.dual[row] < -rate * step:
            leaving, step = row, lp.dual[row] / -rate
    _combine(lp, counts[FREE], lp.alpha)
    size = 0
    for at in range(counts[FREE], counts[END]):
        v = lp.variables[at]
        side = 1 - 2 * lp.y[v]
        rate, cost = -side * lp.alpha[v], max(side * lp.reduced[v], 0.0)
        keys[size], items[size] = cost / rate, v
        size += (rate > tiny) & (cost < rate * step) & (lp.column[v] < 0)
    for at in range(size // 2 - 1, -1, -1):
        sift_down(keys, items, size, at)

    slope, reached, entering = abs(over), 0.0, 0
    while True:
        ahead = keys[0] if size else step
        if slope * (ahead - reached) >= room:
            reached = min(reached + 2 * room / slope, ahead)
            for row in range(m):
                lp.dual[row] += reached * lp.spike[row]
            return False
        room -= slope * (ahead - reached)
        reached = ahead
        if not size:
            break
        v = items[0]
        slope -= abs(lp.alpha[v])
        if slope <= FEASIBLE / 2:
            entering = v
            break
        move(lp, v, 1 - lp.y[v])
        size -= 1
        keys[0], items[0] = keys[size], items[size]
        sift_down(keys, items, size, 0)

    for row in range(m):
        lp.dual[row] = max(lp.dual[row] + reached * lp.spike[row], 0.0)
    v = lp.basic[column]
    if v > 0:
        lp.reduced[v] = 0.0
        lp.column[v] = -1
        move(lp, v, float(lp.fixed[v] if lp.fixed[v] >= 0 else over > 0))
    for at in range(counts[FREE], counts[END]):
        v = lp.variables[at]
        lp.reduced[v] += reached * lp.alpha[v]
    if entering:
        _load_column(lp, entering)
        _exchange(lp, column)
        lp.basic[column], lp.column[entering] = entering, column
    else:
        for c in range(m):
            lp.spike[c] = lp.inverse[leaving, c]
        _exchange(lp, column)
        _drop_row(lp, leaving, column)
    return True


@kernel
def optimise(
    lp: Lp, piece: Piece, model: Inversions, cutoff: float, budget: int, flag: Ints
) -> int:
    """Pivot until the relaxation is solved, passes `cutoff`, or has used the `budget` of work.

    After CUT_OFF or FAILED only the multipliers mean anything, until the next `refresh`.
    """
    counts = lp.counts
    while True:
        _settle(lp)
        if not lp.t[0] < cutoff:
            return CUT_OFF
        if counts[WORK] > budget:
            return PAUSED
        column, over = _worst_basic(lp)
        if column < 0:
            over = -_broken_row(lp, piece, model)
            if not over:
                return SOLVED
            column = counts[SIZE]
            if column + 1 == len(lp.basic):
                return FAILED
            _hold_row(lp)
        if not _pivot(lp, column, over, cutoff - lp.t[0]):
            return CUT_OFF
        counts[PIVOTS] += 1
        if counts[PIVOTS] > 1000 + 30 * (counts[END] + lp.change.shape[1]):
            return FAILED
        if not counts[PIVOTS] % 500:
            refresh(lp, piece, flag)
