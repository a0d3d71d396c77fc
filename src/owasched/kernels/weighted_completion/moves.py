"""Local search by moving a job, together with the jobs that precedence ties to it."""

import math
from typing import NamedTuple

from owasched.kernels.criterion import criterion_value, criterion_weights
from owasched.kernels.screening import mass_from
from owasched.kernels.support.jit import inline_kernel, inner_kernel, kernel
from owasched.kernels.support.random import Stream, uniform
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import MEAN, RuleData


class MovingOrder(NamedTuple):
    """An order under change, as places in the order `jobs` that it started from.

    `p` and `w` are n×K and in that order too, so a scan reads memory almost in sequence.
    """

    jobs: Ints
    p: Floats
    w: Floats
    order: Ints
    best: Ints
    tied: Ints  # the scan in which each job was last tied to the moving block
    carried: Ints
    ranking: Ints
    vectors: Floats  # K-vectors: see the names below
    counters: Ints  # see the names below
    record: Floats  # the least value so far
    tail: float  # as `sure_tail` gives it: below 1 only for a quantile
    stream: Stream


COSTS, MASS, _TRIAL, _CHOSEN, _SLOPE, _BLOCK_P, _BLOCK_W, VECTORS = range(8)
# Entries of `counters`: the scans so far, and whether `order` is better than the stored `best`.
_SCANS, _BEST_IS_STALE = range(2)
_LEAST_GAIN = 1e-14  # of the value. A smaller one may be rounding, and a descent could then cycle.


@inner_kernel
def _scan(
    walk: MovingOrder,
    rule: RuleData,
    convex: bool,
    start: Ints,
    neighbours: Ints,
    at: int,
    end: int,
    limit: float,
) -> tuple[int, float]:
    """The best place up to `end` for the job at `at`, if its value is below `limit`.

    Passing one job changes each cost in O(1). Under a convex rule the tangent at the present costs
    rules out most places without ranking the scenarios, and under a quantile a count does.
    """
    p, w, v = walk.p, walk.w, walk.vectors
    k, way, scan = p.shape[1], 1 if end > at else -1, walk.counters[_SCANS]
    for i in range(k):
        v[_TRIAL, i], v[_BLOCK_P, i], v[_BLOCK_W, i] = v[COSTS, i], 0.0, 0.0
    chosen = at
    walk.tied[walk.jobs[walk.order[at]]] = scan
    for place in range(at, end + way, way):
        j = walk.order[place]
        job = walk.jobs[j]
        if walk.tied[job] == scan:
            for i in range(k):
                v[_BLOCK_P, i] += way * p[j, i]
                v[_BLOCK_W, i] += way * w[j, i]
            for e in range(start[job], start[job + 1]):
                walk.tied[neighbours[e]] = scan
            continue
        value = 0.0
        for i in range(k):
            v[_TRIAL, i] += p[j, i] * v[_BLOCK_W, i] - w[j, i] * v[_BLOCK_P, i]
            value += v[_SLOPE, i] * v[_TRIAL, i]
        if convex and value >= limit:
            continue
        if walk.tail < 1 and mass_from(v[MASS], v[_TRIAL], limit) > walk.tail:
            continue
        if rule.kind != MEAN:
            value = criterion_value(rule, v[_TRIAL], walk.ranking)
        if value < limit:
            chosen, limit = place, value
            for i in range(k):
                v[_CHOSEN, i] = v[_TRIAL, i]
    return chosen, limit


@inline_kernel
def _carry(walk: MovingOrder, at: int, end: int) -> None:
    """Move the job at `at` to `end`, with the jobs that the last scan tied to it."""
    order, way, count = walk.order, 1 if end > at else -1, 0
    for place in range(at, end + way, way):
        j = order[place]
        if walk.tied[walk.jobs[j]] == walk.counters[_SCANS]:
            walk.carried[count] = j
            count += 1
        else:
            order[place - way * count] = j
    for c in range(count):
        order[end - way * c] = walk.carried[count - 1 - c]


@kernel
def keep_best(walk: MovingOrder) -> None:
    """Bring `best` up to date."""
    if walk.counters[_BEST_IS_STALE]:
        walk.counters[_BEST_IS_STALE] = 0
        for at in range(len(walk.order)):
            walk.best[at] = walk.jobs[walk.order[at]]


@kernel
def try_insertions(
    walk: MovingOrder,
    graph: Graph,
    rule: RuleData,
    convex: bool,
    temperature: float,
    reach: int,
    scans: int,
) -> int:
    """Try `scans` moves, going round the positions in both directions. Return how many were made.

    A scan covers `reach` places, and at random many more. Its best move is made if it loses less
    than `temperature` times an exponential draw, so a temperature of 0 gives a descent.
    """
    n, v, moves = len(walk.order), walk.vectors, 0
    value = criterion_value(rule, v[COSTS], walk.ranking)
    moved = True
    for _ in range(scans):
        if convex and moved:
            criterion_weights(rule, v[COSTS], walk.ranking, v[_SLOPE])
        walk.counters[_SCANS] += 1
        at = (walk.counters[_SCANS] >> 1) % n
        length = int(min(reach / (uniform(walk.stream) + 1e-9), n))
        if walk.counters[_SCANS] & 1:
            start, neighbours, end = graph.succ_start, graph.succ, min(at + length, n - 1)
        else:
            start, neighbours, end = graph.pred_start, graph.pred, max(at - length, 0)
        limit = value - _LEAST_GAIN * abs(value)
        if temperature:
            limit -= temperature * math.log(1 - uniform(walk.stream))
        end, found = _scan(walk, rule, convex, start, neighbours, at, end, limit)
        moved = end != at
        if not moved:
            continue
        if found < walk.record[0]:
            walk.record[0], walk.counters[_BEST_IS_STALE] = found, 1
        elif walk.counters[_BEST_IS_STALE]:
            keep_best(walk)
        _carry(walk, at, end)
        value = found
        moves += 1
        for i in range(v.shape[1]):
            v[COSTS, i] = v[_CHOSEN, i]
    return moves
