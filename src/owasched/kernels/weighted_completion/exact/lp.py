"""The linear relaxation of the ordering model, and the state of the simplex method on it.

    minimise t, over 0 ≤ y ≤ 1 with some variables fixed, subject to
    cuts        λ·f(y) − t ≤ 0     for each λ of the piece, where f(y) = base + y @ change
    triangles   as in `inversions`

There are far too many rows to list, so only the *active* ones are stored: those that hold with
equality. A row is added when it is found to be violated, and dropped when it goes slack. The basis
has one column for each active row, so it stays small and its inverse is kept as a dense matrix.
"""

from typing import NamedTuple

from owasched.kernels.support.jit import inline_kernel, inner_kernel
from owasched.kernels.weighted_completion.exact.inversions import AB, AC, BC, SIGN
from owasched.model.arrays import Floats, Ints

# Costs are scaled so that a typical swap of two jobs costs 1. These tolerances only steer the
# search: the bound comes from `certify`, so a poor choice here costs time and nothing else.
ZERO = 1e-13  # a smaller number is taken for a rounded zero, which keeps the inverse sparse
FEASIBLE = 1e-9  # a bound or a cut may be violated by this much
VIOLATED = 100 * FEASIBLE  # a triangle adds up the errors of three variables, so it needs more
INTEGRAL = VIOLATED  # a variable this near to 0 or 1 counts as integral
PIVOT = 1e-9  # a pivot below this share of the largest in its column would spoil the inverse
SINGULAR = PIVOT / 100  # a basis with no larger pivot left is singular
PERTURBATION = 1e-10  # each variable gets a distinct cost of about this size, against stalling

# Entries of `Lp.counts`.
ACTIVE = 0  # the number of active rows, and so of columns in the basis
# `Lp.variables` has three parts: fixed at 1 up to FREE, then free up to END, then fixed at 0.
FREE, END = 1, 2
STALE = 3  # whether the inverse and the solution must be rebuilt from the rows and `Lp.basic`
RETRYING = 4  # whether this solve has passed the cutoff once, but `certify` could not confirm it
PIVOTS = 5  # the number of pivots in this solve
POOLED = 6  # the number of triangles in `SimplexScratch.pool`
WORK = 7  # steps so far, of about a nanosecond each
COUNTS = 8

CUT = 0  # as the SIGN of a row
T, SLACK = 0, -1  # in `Lp.basic`. Variable 0 is a dummy that stays at 0, so t takes its number.
UNFIXED = NONBASIC = -1


class Lp(NamedTuple):
    """The relaxation at one node, with its basis and its primal and dual solutions."""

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
    reduced: Floats  # reduced costs, with the perturbations

    # By active row.
    rows: Ints  # a triangle, or the sign CUT
    cuts: Floats  # the λ of a cut
    dual: Floats
    inverse: Floats  # by row, then by column

    basic: Ints  # by column


class SimplexScratch(NamedTuple):
    """What only the simplex method reads."""

    perturbation: Floats  # by variable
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
    pool: Ints  # triangles that were violated when last seen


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
    """Add up the active rows, each times its multiplier, in O(K·(rows + variables)).

    `weights` gets the sum of the cuts' λ. `out` gets the coefficients of the variables listed from
    `first` to END, and means nothing for the others.
    """
    rows, change, counts, k = lp.rows, lp.change, lp.counts, len(weights)
    for i in range(k):
        weights[i] = 0.0
    for row in range(counts[ACTIVE]):
        amount = multipliers[row]
        if amount and rows[row, SIGN] == CUT:
            for i in range(k):
                weights[i] += amount * lp.cuts[row, i]
    for at in range(first, counts[END]):
        v, total = lp.variables[at], 0.0
        for i in range(k):
            total += weights[i] * change[v, i]
        out[v] = total
    for row in range(counts[ACTIVE]):
        amount = multipliers[row] * rows[row, SIGN]
        if amount:
            out[rows[row, AB]] += amount
            out[rows[row, BC]] += amount
            out[rows[row, AC]] -= amount
    counts[WORK] += (counts[END] - first + 20) * (k + 10)
