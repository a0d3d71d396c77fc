"""The relaxation of the linear ordering model, and the state of the simplex method on it.

    minimise t, over 0 ≤ y ≤ 1 with some variables fixed, subject to
    cuts        λ·f(y) − t ≤ 0     for each λ of the piece, where f(y) = base + y @ change
    triangles   as in `inversions`

Only the rows that are tight are *held*. A broken row is found when it is needed and dropped when it
goes slack, so the basis is small and its inverse is kept dense.
"""

from typing import NamedTuple

from owasched.kernels.support.jit import inline_kernel, inner_kernel
from owasched.kernels.weighted_completion.exact.inversions import AB, AC, BC, SIGN
from owasched.model.arrays import Floats, Ints

# Entries of `Lp.counts`.
HELD = 0  # rows, and so columns, in the basis
FREE, END = 1, 2  # `Lp.variables` lists those fixed at 1, from FREE the free, from END those at 0
STALE = 3  # whether all must be computed anew from the held rows and `Lp.basic`
CAUTIOUS = 4  # whether this solve has once passed the cutoff with no bound to show for it
PIVOTS = 5  # in this solve
POOLED = 6  # triangles in `Scratch.pool`
WORK = 7  # steps so far, of about a nanosecond
COUNTS = 8

CUT = 0  # as the SIGN of a row
T, SLACK = 0, -1  # in `Lp.basic`. Variable 0 never enters, so t takes its number.
UNFIXED = NONBASIC = -1


class Lp(NamedTuple):
    change: Floats  # variables×K: what each inversion adds to the costs
    base: Floats  # the K costs of the reference order
    costs: Floats  # f(y)
    t: Floats
    counts: Ints
    variables: Ints

    # By variable.
    y: Floats
    fixed: Ints  # 0, 1 or UNFIXED
    column: Ints  # the place in `basic`, or NONBASIC
    reduced: Floats  # reduced costs, with the nudges

    # By held row.
    rows: Ints  # a triangle, or the sign CUT
    cuts: Floats  # the λ of a cut
    dual: Floats
    inverse: Floats  # by row, then by column

    basic: Ints  # by column


class Scratch(NamedTuple):
    """What only the simplex method reads."""

    nudge: Floats  # by variable
    spike: Floats  # by column: the inverse times the column that enters
    shift: Floats  # by column: how far each basic variable must move
    direction: Floats  # by row: how each multiplier changes along a dual step
    rates: Floats  # by variable: how each reduced cost changes along it
    weights: Floats  # by scenario, for `add_rows`
    ratios: Floats  # a heap of the dual steps at which the variables in `flipping` change sides
    flipping: Ints
    entries: Floats  # the nonzero entries of a new row, and their `columns`
    columns: Ints
    wanted: Ints  # the variables of a basis that is being rebuilt
    pool: Ints  # triangles that were broken when last seen


@inline_kernel
def move(y: Floats, costs: Floats, change: Floats, v: int, value: float) -> None:
    """Set a variable, and keep the costs in step."""
    step = value - y[v]
    if step:
        y[v] = value
        for i in range(len(costs)):
            costs[i] += step * change[v, i]


@inline_kernel
def copy_row(rows: Ints, cuts: Floats, row: int, to_rows: Ints, to_cuts: Floats, to: int) -> None:
    for part in range(SIGN + 1):
        to_rows[to, part] = rows[row, part]
    if rows[row, SIGN] == CUT:
        for i in range(cuts.shape[1]):
            to_cuts[to, i] = cuts[row, i]


@inner_kernel
def add_rows(lp: Lp, multipliers: Floats, first: int, weights: Floats, out: Floats) -> None:
    """Add up the held rows, each times its multiplier, in O(K·(rows + variables)).

    `weights` gets the sum of the cuts' λ. `out` gets the coefficients of the variables listed from
    `first` to END, and means nothing for the others.
    """
    rows, change, counts, k = lp.rows, lp.change, lp.counts, len(weights)
    for i in range(k):
        weights[i] = 0.0
    for row in range(counts[HELD]):
        amount = multipliers[row]
        if amount and rows[row, SIGN] == CUT:
            for i in range(k):
                weights[i] += amount * lp.cuts[row, i]
    for at in range(first, counts[END]):
        v, total = lp.variables[at], 0.0
        for i in range(k):
            total += weights[i] * change[v, i]
        out[v] = total
    for row in range(counts[HELD]):
        amount = multipliers[row] * rows[row, SIGN]
        if amount:
            out[rows[row, AB]] += amount
            out[rows[row, BC]] += amount
            out[rows[row, AC]] -= amount
    counts[WORK] += (counts[END] - first + 20) * (k + 10)
