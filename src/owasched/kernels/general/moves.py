"""Random moves that keep an order feasible.

Without setups, a move shifts one job or swaps two. With setups it shifts or swaps runs of
consecutive jobs, since a run with short setups is worth keeping whole.
"""

import math
from typing import NamedTuple

from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import PackedSetups
from owasched.kernels.general.setups import NO_FAMILY, needs_setups, setup_before
from owasched.kernels.support.jit import inline_kernel
from owasched.kernels.support.random import Stream, below, uniform
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph

# The rows of a walk's `orders`.
ORDER = 0  # the current order
TRIAL = 1  # the order after the proposed move. Between moves it equals ORDER.
BEST = 2  # the best order of the walk
POSITION = 3  # where each job stands in ORDER
CARRIED = 4  # 1 at each position whose job must go along with a shifted one. Between moves all 0.
MOVED = 5  # scratch: the jobs that go along
ORDER_ROWS = 6

# The cells of a walk's `state`.
TEMPERATURE = 0
BEST_VALUE = 1
ADDED_SETUP = 2  # the setup time that the proposed move adds
USUAL_SETUP = 3  # the mean of that over recent accepted moves that added any
STATE_CELLS = 4

_SWAPS = 0.3  # the share of moves that are swaps
_SINGLE_JOBS = 0.25  # with setups and arcs, the share of moves that are made as without setups
_WHOLE_BATCHES = 0.5  # the share of moves that avoid cutting between two jobs of one family
_LONGEST_BATCH = 256  # but a longer run of one family may be cut
_SHIFTED_SCALES, _SWAPPED_SCALES = 5, 3  # a shifted run has up to 2^4 jobs, a swapped one 2^2
_DRAWS = 6  # for one proposal, until a move adds little enough setup time
_SETUP_ALLOWANCE = 3.0  # what a move may add on average, as a multiple of the usual
_LEARNING_RATE = 0.02


class AnnealingWalk(NamedTuple):
    """One thread's search. `ranking` is scratch for the criterion."""

    orders: Ints
    state: Floats
    ranking: Ints
    stream: Stream


@inline_kernel
def _move_jobs(
    setups: PackedSetups | None, graph: Graph, walk: AnnealingWalk, scales: int
) -> tuple[int, int]:
    """Shift one job or swap two, as `propose` describes.

    A shifted job takes along the jobs on its way that arcs join to it. A swap that would break an
    arc changes nothing.
    """
    compact()
    orders, stream = walk.orders, walk.stream
    n = orders.shape[1]
    distance = 1 + below(stream, min(2 << below(stream, scales), n - 1))
    first = below(stream, n - distance)
    last = first + distance
    draw = uniform(stream)
    if draw < _SWAPS:
        early, late = orders[ORDER, first], orders[ORDER, last]
        for arc in range(graph.succ_start[early], graph.succ_start[early + 1]):
            if orders[POSITION, graph.succ[arc]] <= last:
                return first, -1
        for arc in range(graph.pred_start[late], graph.pred_start[late + 1]):
            if orders[POSITION, graph.pred[arc]] >= first:
                return first, -1
        orders[TRIAL, first], orders[TRIAL, last] = late, early
        return first, last
    if draw < (1 + _SWAPS) / 2:
        origin, step, start, neighbours = first, 1, graph.succ_start, graph.succ
    else:
        origin, step, start, neighbours = last, -1, graph.pred_start, graph.pred
    orders[CARRIED, origin] = 1
    put, moved = origin, 0
    for passed in range(distance + 1):
        at = origin + step * passed
        j = orders[ORDER, at]
        if orders[CARRIED, at]:
            orders[CARRIED, at], orders[MOVED, moved] = 0, j
            moved += 1
            for arc in range(start[j], start[j + 1]):
                if first <= orders[POSITION, neighbours[arc]] <= last:
                    orders[CARRIED, orders[POSITION, neighbours[arc]]] = 1
        else:
            orders[TRIAL, put] = j
            put += step
    for at in range(moved):
        orders[TRIAL, put + step * at] = orders[MOVED, at]
    return first, last


@inline_kernel
def _link(setups: PackedSetups, order: Ints, before: int, after: int) -> float:
    """The setup between the jobs at two positions, which may lie just outside the order."""
    if after == len(order):
        return 0.0
    family = setups.family[order[before]] if before >= 0 else NO_FAMILY
    return setup_before(setups, family, order[after])


@inline_kernel
def _batch_end(family: Ints, order: Ints, at: int) -> int:
    """The first position from `at` on that does not continue the family before it."""
    stop = min(at + _LONGEST_BATCH, len(order))
    while 0 < at < stop and family[order[at]] == family[order[at - 1]]:
        at += 1
    return at


@inline_kernel
def _draw_runs(family: Ints, order: Ints, scales: int, stream: Stream) -> tuple[int, int, int, int]:
    """Positions a ≤ b ≤ c ≤ d, for exchanging the runs a…b−1 and c…d−1. In a shift, b = c."""
    compact()
    draw = uniform(stream)
    lengths = _SWAPPED_SCALES if draw < _SWAPS else _SHIFTED_SCALES
    run = 1 + below(stream, 1 << below(stream, lengths))
    distance = 1 + below(stream, min(2 << below(stream, scales), len(order) - 1))
    early, between, late = run, 0, distance
    if draw < _SWAPS:
        between, late = distance, 1 + below(stream, 1 << below(stream, lengths))
    elif draw < (1 + _SWAPS) / 2:
        early, late = distance, run
    a = below(stream, max(len(order) + 1 - early - between - late, 1))
    b = min(a + early, len(order))
    c = min(b + between, len(order))
    d = min(c + late, len(order))
    if len(family) and uniform(stream) < _WHOLE_BATCHES:
        a, b = _batch_end(family, order, a), _batch_end(family, order, b)
        c, d = _batch_end(family, order, c), _batch_end(family, order, d)
    return a, b, c, d


@inline_kernel
def _keeps_arcs(graph: Graph, orders: Ints, a: int, b: int, c: int, d: int) -> bool:
    """Whether the runs a…b−1 and c…d−1 can change places without breaking an arc."""
    compact()
    for at in range(a, c if len(graph.succ) else a):
        j, passed = orders[ORDER, at], b if at < b else c
        for arc in range(graph.succ_start[j], graph.succ_start[j + 1]):
            if passed <= orders[POSITION, graph.succ[arc]] < d:
                return False
    return True


@needs_setups(otherwise=_move_jobs)
def propose(
    setups: PackedSetups, graph: Graph, walk: AnnealingWalk, scales: int
) -> tuple[int, int]:
    """Make one move in the trial order, and return the first and last position that it changes.

    The range is empty if no move was made. A move's distance is at most 2, 4… or 2^`scales`, and
    each of these limits is equally likely. Without setups, `_move_jobs` is compiled in its place.

    Most random moves add far more setup time than any that is accepted. That takes O(1) to see,
    so they are skipped without being scored (after Subramanian and Farias, 2017).
    """
    compact()
    orders, stream, order = walk.orders, walk.stream, walk.orders[ORDER]
    walk.state[ADDED_SETUP] = 0.0
    if len(graph.succ) and uniform(stream) < _SINGLE_JOBS:
        return _move_jobs(setups, graph, walk, scales)
    allowed = -_SETUP_ALLOWANCE * walk.state[USUAL_SETUP] * math.log(1.0 - uniform(stream))
    # With a family for each job there are no batches to look for.
    family = setups.family[: len(order) if len(setups.first) < len(order) else 0]
    for _ in range(_DRAWS):
        a, b, c, d = _draw_runs(family, order, scales, stream)
        if a == b or c == d:
            continue
        added = _link(setups, order, a - 1, c) - _link(setups, order, a - 1, a)
        added += _link(setups, order, b - 1, d) - _link(setups, order, d - 1, d)
        added += _link(setups, order, d - 1, a if b == c else b) - _link(setups, order, b - 1, b)
        if b < c:
            added += _link(setups, order, c - 1, a) - _link(setups, order, c - 1, c)
        if added <= allowed and _keeps_arcs(graph, orders, a, b, c, d):
            for at in range(a, d):
                shift = d - b if at < b else (d - c) - (b - a) if at < c else a - c
                orders[TRIAL, at + shift] = order[at]
            walk.state[ADDED_SETUP] = added
            return a, d - 1
    return 0, -1


@needs_setups(otherwise=None)
def learn_setups(setups: PackedSetups, state: Floats) -> None:
    """Note how much setup time an accepted move has added."""
    if state[ADDED_SETUP] > 0.01 * state[USUAL_SETUP]:  # and not only by rounding
        state[USUAL_SETUP] += _LEARNING_RATE * (state[ADDED_SETUP] - state[USUAL_SETUP])


@inline_kernel
def settle(orders: Ints, first: int, last: int, accepted: bool) -> None:
    """Keep or undo the move that changed these positions."""
    compact()
    source = TRIAL if accepted else ORDER
    for at in range(first, last + 1):
        j = orders[source, at]
        orders[ORDER, at], orders[TRIAL, at], orders[POSITION, j] = j, j, at
