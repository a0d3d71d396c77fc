"""Simulated annealing on expected costs, with each job's lateness taken to be normal.

A finish time is a sum of many times, so its mean and variance nearly fix its distribution. A move
is then priced from a few numbers for each job that it shifts, however many scenarios there are.
"""

import math
from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inline_kernel, inner_kernel, stopped, summing_kernel
from owasched.kernels.support.random import Stream, below, uniform
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph

# The rows of `NormalWalk.rows`, with a column for each position in the order.
# Of the job's own time: its mean, the variance that it has alone, and its loading on a factor that
# all jobs share. The next three rows hold the sums of these up to and including the position.
MEAN, VARIANCE, LOADING = range(3)
SUMS = 3
DUE, DUE_VARIANCE, WEIGHT = range(6, 9)
COST = 9
ROWS = 10

_NEAR = 8  # positions. Half of the moves go no further, as these are cheap and often succeed.


class NormalWalk(NamedTuple):
    """The order that is being annealed, and the best that it has been.

    `values` has the cost of the two, and `position` is the inverse of `order`.
    """

    rows: Floats
    order: Ints
    position: Ints
    best: Ints
    values: Floats
    stream: Stream


@inline_kernel
def _expected(counts_late: bool, lateness: float, variance: float) -> float:
    """The chance that a normal lateness is positive, or else the mean of its positive part.

    The tail is formula 26.2.19 of Abramowitz and Stegun, which needs no call and so vectorises.
    """
    deviation = math.sqrt(variance)
    x = abs(lateness) / deviation
    x = x if x < 8.0 else 8.0
    a, b, c, d, e, f = 0.049867347, 0.0211410061, 0.0032776263, 3.80036e-5, 4.88906e-5, 5.383e-6
    base = 1.0 / (1.0 + x * (a + x * (b + x * (c + x * (d + x * (e + x * f))))))
    fourth = (base * base) * (base * base)
    tail = 0.5 * (fourth * fourth) * (fourth * fourth)
    chance = 1.0 - tail if lateness > 0.0 else tail
    slope = a + x * (2 * b + x * (3 * c + x * (4 * d + x * (5 * e + x * 6 * f))))
    density = 16.0 * tail * base * slope
    excess = (lateness if lateness > 0.0 else 0.0) + deviation * (density - x * tail)
    return chance if counts_late else excess


@inline_kernel
def _cost(
    counts_late: bool, rows: Floats, at: int, mean: float, variance: float, loading: float
) -> float:
    """The cost of the job at this position, if its finish time had these moments."""
    spread = variance + loading * loading + rows[DUE_VARIANCE, at]
    return rows[WEIGHT, at] * _expected(counts_late, mean - rows[DUE, at], spread)


@inner_kernel
def _change(counts_late: bool, rows: Floats, a: int, b: int, swap: bool) -> float:
    """How the cost changes if the job at `a` goes to `b`, and in a `swap` that one to `a`."""
    sign = -1.0 if a < b else 1.0
    mean = sign * (rows[MEAN, a] - swap * rows[MEAN, b])
    variance = sign * (rows[VARIANCE, a] - swap * rows[VARIANCE, b])
    loading = sign * (rows[LOADING, a] - swap * rows[LOADING, b])
    # The jobs in between all shift by the same amounts.
    first, end = (a + 1, b + 1 - swap) if a < b else (b + swap, a)
    change = 0.0
    for at in range(np.uint64(first), np.uint64(end)):  # unsigned, so that the loop vectorises
        new_mean, new_loading = rows[SUMS + MEAN, at] + mean, rows[SUMS + LOADING, at] + loading
        new_variance = rows[SUMS + VARIANCE, at] + variance
        change += _cost(counts_late, rows, at, new_mean, new_variance, new_loading) - rows[COST, at]
    for source, target in ((a, b), (b, a)):
        # A job that moves back ends where the last one did. One that moves up takes a start.
        up = target < source
        change += _cost(
            counts_late, rows, source,
            rows[SUMS + MEAN, target] + up * (rows[MEAN, source] - rows[MEAN, target]),
            rows[SUMS + VARIANCE, target] + up * (rows[VARIANCE, source] - rows[VARIANCE, target]),
            rows[SUMS + LOADING, target] + up * (rows[LOADING, source] - rows[LOADING, target]),
        ) - rows[COST, source]  # fmt: skip
        if not swap:
            break
    return change


@inline_kernel
def _keeps_arcs(graph: Graph, walk: NormalWalk, source: int, target: int) -> bool:
    """Whether the job at `source` may pass all jobs up to and including the one at `target`."""
    j = walk.order[source]
    for arc in range(graph.succ_start[j], graph.succ_start[j + 1]):
        if walk.position[graph.succ[arc]] <= target:
            return False
    for arc in range(graph.pred_start[j], graph.pred_start[j + 1]):
        if walk.position[graph.pred[arc]] >= target:
            return False
    return True


@inline_kernel
def _move(row: np.ndarray, a: int, b: int, swap: bool) -> None:
    """Take the entry at `a` to `b`. Those in between close up, unless this is a `swap`."""
    moved = row[a]
    if swap:
        row[a] = row[b]
    elif a < b:
        for at in range(np.uint64(a), np.uint64(b)):
            row[at] = row[at + np.uint64(1)]
    else:
        for at in range(a, b, -1):
            row[np.uint64(at)] = row[np.uint64(at - 1)]
    row[b] = moved


@inner_kernel
def _refresh(counts_late: bool, walk: NormalWalk, first: int, end: int) -> float:
    """Bring these positions up to date, and return the change in cost."""
    rows, change = walk.rows, 0.0
    mean = variance = loading = 0.0
    if first:
        mean, variance = rows[SUMS + MEAN, first - 1], rows[SUMS + VARIANCE, first - 1]
        loading = rows[SUMS + LOADING, first - 1]
    for at in range(np.uint64(first), np.uint64(end)):
        rows[SUMS + MEAN, at] = mean = mean + rows[MEAN, at]
        rows[SUMS + VARIANCE, at] = variance = variance + rows[VARIANCE, at]
        rows[SUMS + LOADING, at] = loading = loading + rows[LOADING, at]
        walk.position[walk.order[at]] = at
    for at in range(np.uint64(first), np.uint64(end)):
        sums = rows[SUMS + MEAN, at], rows[SUMS + VARIANCE, at], rows[SUMS + LOADING, at]
        cost = _cost(counts_late, rows, at, sums[0], sums[1], sums[2])
        change += cost - rows[COST, at]
        rows[COST, at] = cost
    return change


@summing_kernel
def anneal_normal(
    counts_late: bool,
    graph: Graph,
    walk: NormalWalk,
    reach: int,
    moves: int,
    heat: float,
    flag: Ints,
) -> None:
    """Try `moves` shifts and swaps over at most `reach` positions, at the temperature `heat`.

    The row COST must add up to ``values[0]``, but need not be up to date.
    """
    rows, values, n = walk.rows, walk.values, len(walk.order)
    first, end = 0, n
    for _ in range(moves):
        if first < end:
            values[0] += _refresh(counts_late, walk, first, end)
            first = end
            if values[0] < values[1]:
                values[1] = values[0]
                for at in range(n):
                    walk.best[at] = walk.order[at]
        if stopped(flag):
            return
        a, choice = below(walk.stream, n), below(walk.stream, 4)
        swap, span = choice % 2 == 0, _NEAR if choice < 2 else reach
        low = max(a - span, 0)
        b = low + below(walk.stream, min(a + span + 1, n) - low)
        if a == b or not _keeps_arcs(graph, walk, a, b):
            continue
        if swap and not _keeps_arcs(graph, walk, b, a):
            continue
        change = _change(counts_late, rows, a, b, swap)
        if change < 20 * heat and change < -heat * math.log(1.0 - uniform(walk.stream)):
            for row in (MEAN, VARIANCE, LOADING, DUE, DUE_VARIANCE, WEIGHT):
                _move(rows[row], a, b, swap)
            _move(walk.order, a, b, swap)
            first, end = min(a, b), max(a, b) + 1
