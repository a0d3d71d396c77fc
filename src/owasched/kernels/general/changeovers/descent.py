"""Iterated descent over block insertions and swaps, for a sum of costs with setups.

Jobs stand at positions 1 to n. Positions 0 and n + 1 hold job n, which is the idle machine. Every
move, and the kick too, exchanges two blocks of jobs. That shifts up to four runs of jobs, each by
one amount of time. A move is priced only if it passes two screens that take constant time: it
must add little setup time, and a lower bound on its change of cost must be negative.

A *cut* is the gap before a position. After a kick, a descent tries only the moves with a cut that
is *new*: its two jobs have met since the moves from that position were last tried.

The innermost loops cast their indices to unsigned, which spares the test for a negative index.
"""

import math
from typing import NamedTuple

import numpy as np

from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.support.jit import inline_kernel, inner_kernel, stopped, summing_kernel
from owasched.kernels.support.random import Stream, below, uniform
from owasched.model.arrays import Floats, Ints

_LONGEST_BLOCK = 13  # of the two blocks of an insertion, one is at most this long
_LONGEST_KICK = 10  # the most jobs in each of the three blocks of a kick
_LEAST_GAIN = 1e-9  # as a share of the cost, so that rounding cannot make a descent cycle

# The limit on the setup time that a move may add is learned. One descent in so many has no limit,
# and draws the limit to this quantile of what its moves add, in steps of this share of a setup.
_UNSCREENED_EVERY, _KEPT_SHARE, _LIMIT_STEP = 64, 0.9, 0.02
_MEMORY = 0.01  # the weight of the latest kick in the running mean of what kicks lose
_CUT_WORK, _PRICING_WORK, _MOVE_WORK = 8, 16, 8  # for a cut, a priced move, and a job that moves

# The rows of `Walk.orders`, the rows of `Walk.sums`, and the cells of `Walk.state`.
TRIAL, CURRENT, BEST, _SPARE, _NEW_CUTS, _CHANGED, _TRIED, ORDER_ROWS = range(8)
_FINISH, _SETUP, _COST, _SLOPE, _JOIN, _LEAST_JOIN, SUM_ROWS = range(7)
# _RECORD is the best value since the last fresh start, and _IDLE counts the descents after it.
# _LOSS is what a kick loses on average, and _LIMIT is the learned limit on added setups.
CURRENT_VALUE, BEST_VALUE, WORK, _RECORD, _IDLE, _LOSS, _LIMIT, _MOVES, STATE_CELLS = range(9)


class Jobs(NamedTuple):
    """The problem of a descent.

    Attributes
    ----------
    setup
        (n + 1)×(n + 1) times from job to job. Row n has the first setups, and column n is 0.
    due, weight
        n×M. A job's cost is the sum of M terms, each with a due date and a weight.
    usual_setup
        The mean of the setups.
    time_price
        A small cost for each unit of the makespan, which decides between orders of equal cost.
    """

    kind: int
    p: Floats
    setup: Floats
    due: Floats
    weight: Floats
    usual_setup: float
    time_price: float


class Walk(NamedTuple):
    """What one thread keeps between calls, and its scratch.

    Attributes
    ----------
    orders
        Orders and scratch. Two rows go by job: how many moves had been made when the job before it
        last changed, and when the moves that begin with it were last tried.
    sums
        By position in the trial order: the finish, the setup, and the cost and its slope in time
        of all jobs up to there. Two more rows are scratch.
    lateness, weight
        The terms of the trial order's jobs, by position.
    """

    orders: Ints
    sums: Floats
    lateness: Floats
    weight: Floats
    state: Floats
    stream: Stream


@inner_kernel
def _schedule(jobs: Jobs, walk: Walk, start: int) -> None:
    """Bring the sums and terms of the trial order up to date, from position `start` on."""
    order, sums, (n, terms) = walk.orders[TRIAL], walk.sums, jobs.due.shape
    for at in range(start, n + 1):
        j = order[at]
        sums[_SETUP, at] = jobs.setup[order[at - 1], j]
        sums[_FINISH, at] = finish = sums[_FINISH, at - 1] + sums[_SETUP, at] + jobs.p[j]
        cost, slope = sums[_COST, at - 1], sums[_SLOPE, at - 1]
        for term in range(terms):
            lateness, weight = finish - jobs.due[j, term], jobs.weight[j, term]
            walk.lateness[at * terms + term], walk.weight[at * terms + term] = lateness, weight
            cost += job_cost(jobs.kind, max(lateness, 0.0), weight)
            slope += weight * (lateness > 0.0)
        sums[_COST, at], sums[_SLOPE, at] = cost, slope
    walk.state[WORK] += (n + 1 - start) * (_MOVE_WORK + terms)


@inner_kernel
def _exchange(jobs: Jobs, walk: Walk, a: int, b: int, c: int, d: int) -> None:
    """Exchange the blocks at positions [a, b) and [c, d) of the trial order."""
    order, spare = walk.orders[TRIAL], walk.orders[_SPARE]
    for at in range(a, d):
        spare[at + (d - b if at < b else d - c + a - b if at < c else a - c)] = order[at]
    for at in range(a, d):
        order[at] = spare[at]
    walk.state[_MOVES] += 1
    for cut in (a, a + d - c, a + d - b, d):
        walk.orders[_CHANGED, order[cut]] = walk.state[_MOVES]
    _schedule(jobs, walk, a)


@inline_kernel
def _least_change(jobs: Jobs, sums: Floats, start: int, end: int, shift: float) -> float:
    """A lower bound on the change of cost if positions [start, end) end `shift` later."""
    last, before = np.uint64(end - 1), np.uint64(start - 1)
    floor = sums[_COST, before] - sums[_COST, last]
    if jobs.kind == TARDINESS:  # it is convex, and so lies above its tangent
        return max(shift * (sums[_SLOPE, last] - sums[_SLOPE, before]), floor)
    return floor if shift < 0 else 0.0


@inner_kernel
def _change(jobs: Jobs, walk: Walk, start: int, end: int, shift: float) -> float:
    """The change of cost if positions [start, end) end `shift` later."""
    terms, cost = jobs.due.shape[1], 0.0
    for at in range(np.uint64(start * terms), np.uint64(end * terms)):
        cost += job_cost(jobs.kind, max(walk.lateness[at] + shift, 0.0), walk.weight[at])
    walk.state[WORK] += _PRICING_WORK + (end - start) * terms / 2
    return cost - walk.sums[_COST, end - 1] + walk.sums[_COST, start - 1]


@inline_kernel
def _price(
    jobs: Jobs, walk: Walk, a: int, b: int, c: int, d: int, added: float, to_beat: float
) -> float:
    """The change of cost by `_exchange`, which adds the setup time `added`.

    The result is exact only if it is below `to_beat`.
    """
    order, sums, end = walk.orders[TRIAL], walk.sums, len(jobs.p) + 1
    # The shifts of the second block, the jobs between the blocks, and the first block.
    second = sums[_FINISH, a - 1] + jobs.setup[order[a - 1], order[c]]
    second -= sums[_FINISH, c - 1] + sums[_SETUP, c]
    first = sums[_FINISH, d - 1] + sums[_SETUP, d] + added
    first -= sums[_FINISH, b - 1] + jobs.setup[order[b - 1], order[d]]
    least_first = _least_change(jobs, sums, a, b, first)
    least_second = _least_change(jobs, sums, c, d, second)
    least_rest = _least_change(jobs, sums, d, end, added)
    change = jobs.time_price * added + least_first + least_second + least_rest
    if b < c:
        between = sums[_FINISH, d - 1] + second + jobs.setup[order[d - 1], order[b]]
        between -= sums[_FINISH, b - 1] + sums[_SETUP, b]
        if change + _least_change(jobs, sums, b, c, between) >= to_beat:
            return math.inf
        change += _change(jobs, walk, b, c, between)
    if change < to_beat:
        change += _change(jobs, walk, a, b, first) - least_first
    if change < to_beat:
        change += _change(jobs, walk, c, d, second) - least_second
    if change < to_beat:
        change += _change(jobs, walk, d, end, added) - least_rest
    return change


@inline_kernel
def _value(jobs: Jobs, walk: Walk) -> float:
    n = len(jobs.p)
    return walk.sums[_COST, n] + jobs.time_price * walk.sums[_FINISH, n]


@inner_kernel
def _improve_at(jobs: Jobs, walk: Walk, a: int, limit: float) -> float:
    """Make the best move that begins at position `a` and adds at most `limit` to the setups.

    Return the setup time that it adds, or infinity if no such move gains.
    """
    order, setup, end = walk.orders[TRIAL], jobs.setup, len(jobs.p) + 1
    own, join, least_join = walk.sums[_SETUP], walk.sums[_JOIN], walk.sums[_LEAST_JOIN]
    changed, new_cuts = walk.orders[_CHANGED], walk.orders[_NEW_CUTS]
    tried, walk.orders[_TRIED, order[a]] = walk.orders[_TRIED, order[a]], walk.state[_MOVES]
    all_new = changed[order[a]] > tried
    # `join` is how much the setups grow if job a comes in at a cut. The new cuts are stacked, so
    # that the nearest is on top.
    least, stacked = math.inf, 0
    for d in range(end, a + 1, -1):
        join[d] = setup[order[d - 1], order[a]] - own[d]
        least_join[d] = least = min(least, join[d])
        new_cuts[stacked] = d
        stacked += changed[order[d]] > tried
    best, best_added, best_move = -_LEAST_GAIN * _value(jobs, walk), math.inf, (0, 0, 0)
    work = _CUT_WORK * (end - a)
    for c in range(a + 1, end):
        is_new = changed[order[c]] > tried
        stacked -= is_new and c > a + 1
        is_new |= all_new
        opening = setup[order[a - 1], order[c]] - own[a] - own[c]
        if opening + least_join[c + 1] <= limit:  # put a block from c on in front of a
            last = end if c - a <= _LONGEST_BLOCK else min(c + _LONGEST_BLOCK, end)
            after_first, room = setup[order[c - 1]], limit - opening
            count = last - c if is_new else stacked
            work += count
            for at in range(count):
                d = c + 1 + at if is_new else new_cuts[np.uint64(at)]
                closing = join[np.uint64(d)] + after_first[np.uint64(order[np.uint64(d)])]
                if closing <= room:
                    work += _PRICING_WORK
                    change = _price(jobs, walk, a, c, c, d, opening + closing, best)
                    if change < best:
                        best, best_added = change, opening + closing
                        best_move = (c, c, d)
        is_new |= max(changed[order[a + 1]], changed[order[c + 1]]) > tried
        if is_new and c > a + 1:  # swap the jobs at a and c
            added = opening + join[c] + own[c] + setup[order[c], order[a + 1]] - own[a + 1]
            added += setup[order[a], order[c + 1]] - own[c + 1]
            if added <= limit:
                work += _PRICING_WORK
                change = _price(jobs, walk, a, a + 1, c, c + 1, added, best)
                if change < best:
                    best, best_added, best_move = change, added, (a + 1, c, c + 1)
    walk.state[WORK] += work
    if best_added < math.inf:
        _exchange(jobs, walk, a, best_move[0], best_move[1], best_move[2])
    return best_added


@inline_kernel
def _mark_cuts(walk: Walk, new: bool) -> None:
    for j in range(walk.orders.shape[1]):
        walk.orders[_CHANGED, j], walk.orders[_TRIED, j] = new, 0


@inner_kernel
def _descend(jobs: Jobs, walk: Walk, screened: bool, flag: Ints) -> None:
    """Improve the trial order until no move gains, or it is back at the current order's value."""
    n, state = len(jobs.p), walk.state
    a, failures = below(walk.stream, n - 1), 0
    while failures < n - 1 and not stopped(flag):
        a, before = a % (n - 1) + 1, _value(jobs, walk)
        added = _improve_at(jobs, walk, a, state[_LIMIT] if screened else math.inf)
        if added == math.inf:
            failures += 1
            continue
        # Where rounding hid a jump in a cost, the move lost, and the next one might undo it.
        if _value(jobs, walk) >= before or _value(jobs, walk) == state[CURRENT_VALUE]:
            return
        failures = 0
        if not screened:
            step = _LIMIT_STEP * jobs.usual_setup * (_KEPT_SHARE - (added <= state[_LIMIT]))
            state[_LIMIT] = max(state[_LIMIT] + step, 0.0)


@inline_kernel
def _copy(orders: Ints, source: int, target: int) -> None:
    for at in range(orders.shape[1]):
        orders[target, at] = orders[source, at]


@inner_kernel
def _kick(jobs: Jobs, walk: Walk) -> None:
    """Exchange two random blocks around a third, which no one insertion undoes."""
    n = len(jobs.p)
    longest = min(_LONGEST_KICK, max(n // 3, 1))
    first, second = 1 + below(walk.stream, longest), 1 + below(walk.stream, longest)
    between = min(1 + below(walk.stream, longest), n - first - second)
    a = 1 + below(walk.stream, n + 1 - first - between - second)
    c = a + first + between
    _exchange(jobs, walk, a, a + first, c, c + second)


@summing_kernel
def iterate(jobs: Jobs, walk: Walk, heat: float, patience: int, work: float, flag: Ints) -> None:
    """Kick the current order and descend, again and again, for about `work` steps.

    A worse order is accepted as in annealing, at `heat` times what a kick loses on average. After
    `patience` descents without a record, the walk starts afresh from a random order. While its
    value is infinite, the current order is not kicked. There must be at least two jobs.
    """
    n, orders, state = len(jobs.p), walk.orders, walk.state
    state[WORK] = 0.0
    while state[WORK] < work and state[BEST_VALUE] > 0 and not stopped(flag):
        _copy(orders, CURRENT, TRIAL)
        if state[_IDLE] >= patience:
            for at in range(2, n + 1):
                other = 1 + below(walk.stream, at)
                orders[TRIAL, at], orders[TRIAL, other] = orders[TRIAL, other], orders[TRIAL, at]
            state[CURRENT_VALUE] = math.inf
        _schedule(jobs, walk, 1)
        fresh = state[CURRENT_VALUE] == math.inf
        _mark_cuts(walk, fresh)
        if not fresh:
            _kick(jobs, walk)
        _descend(jobs, walk, not fresh and below(walk.stream, _UNSCREENED_EVERY) > 0, flag)
        if fresh or _value(jobs, walk) < state[CURRENT_VALUE]:  # times have changed at old cuts too
            _mark_cuts(walk, True)
            _descend(jobs, walk, not fresh and _value(jobs, walk) >= state[_RECORD], flag)
        value = _value(jobs, walk)
        loss = value - state[CURRENT_VALUE]
        if loss > 0:
            state[_LOSS] += _MEMORY * (loss - state[_LOSS])
        if fresh or loss <= -heat * state[_LOSS] * math.log(1 - uniform(walk.stream)):
            _copy(orders, TRIAL, CURRENT)
            state[CURRENT_VALUE] = value
        state[_IDLE] += 1
        if fresh or value < state[_RECORD] * (1 - _LEAST_GAIN):
            state[_RECORD], state[_IDLE] = value, 0
        if walk.sums[_COST, n] < state[BEST_VALUE]:
            _copy(orders, TRIAL, BEST)
            state[BEST_VALUE] = walk.sums[_COST, n]
