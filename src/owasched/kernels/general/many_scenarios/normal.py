"""Simulated annealing on expected costs, with each job's lateness taken to be normal.

A finish time is a sum of many times, so its mean and variance nearly fix its distribution. A move
is then priced from a few numbers for each job that it shifts, however many scenarios there are.
"""

import math
from typing import NamedTuple

from owasched.kernels.support.jit import inline_kernel, stopped, summing_kernel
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
    if counts_late:
        return 1.0 - tail if lateness > 0.0 else tail
    slope = a + x * (2 * b + x * (3 * c + x * (4 * d + x * (5 * e + x * 6 * f))))
    density = 16.0 * tail * base * slope
    return (lateness if lateness > 0.0 else 0.0) + deviation * (density - x * tail)


@inline_kernel
def _cost(
    counts_late: bool, rows: Floats, at: int, mean: float, variance: float, loading: float
) -> float:
    """The cost of the job at this position, if its finish time had these moments."""
    spread = variance + loading * loading + rows[DUE_VARIANCE, at]
    return rows[WEIGHT, at] * _expected(counts_late, mean - rows[DUE, at], spread)


@inline_kernel
def _change(counts_late: bool, rows: Floats, a: int, b: int, swap: bool) -> float:
    """How the cost changes if the job at `a` goes to `b`, and in a `swap` that one to `a`."""
    sign = -1.0 if a < b else 1.0
    mean = sign * (rows[MEAN, a] - swap * rows[MEAN, b])
    variance = sign * (rows[VARIANCE, a] - swap * rows[VARIANCE, b])
    loading = sign * (rows[LOADING, a] - swap * rows[LOADING, b])
    # The jobs in between all shift by the same amounts.
    first, end = (a + 1, b + 1 - swap) if a < b else (b + swap, a)
    part, change = rows[:, first:end], 0.0
    sums = rows[SUMS + MEAN, first:end], rows[SUMS + VARIANCE, first:end]
    for at in range(end - first):
        new = sums[0][at] + mean, sums[1][at] + variance, part[SUMS + LOADING, at] + loading
        change += _cost(counts_late, part, at, new[0], new[1], new[2]) - part[COST, at]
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
def _exchange(walk: NormalWalk, a: int, b: int) -> None:
    rows, order = walk.rows, walk.order
    for row in (MEAN, VARIANCE, LOADING, DUE, DUE_VARIANCE, WEIGHT):
        rows[row, a], rows[row, b] = rows[row, b], rows[row, a]
    order[a], order[b] = order[b], order[a]
    walk.position[order[a]], walk.position[order[b]] = a, b


@inline_kernel
def _refresh(counts_late: bool, rows: Floats, first: int, end: int) -> float:
    """Work out the sums and the costs of these positions again, and return the change in cost."""
    change = 0.0
    for at in range(first, end):
        for row in range(SUMS):
            rows[SUMS + row, at] = rows[row, at] + (rows[SUMS + row, at - 1] if at else 0.0)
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
            values[0] += _refresh(counts_late, rows, first, end)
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
            step = b - a if swap else (1 if a < b else -1)
            for at in range(a, b, step):
                _exchange(walk, at, at + step)
            first, end = min(a, b), max(a, b) + 1
