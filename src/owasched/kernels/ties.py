"""Breaking ties: among orders that are good enough under one objective, the best under another.

An order is *better* than the present one if its value under the first objective is within the
limit, and its expected cost under the second is lower, or is the same with earlier due dates first.
These kernels only propose orders. The caller checks each with the scoring of the run.

A *state* is a 3×K array that describes the start of an order in each scenario: the time at which
its last job ends, and its costs under the first and the second objective.
"""

from typing import NamedTuple

import numpy as np

from owasched.kernels.criterion import criterion_value
from owasched.kernels.general.costs import Cost
from owasched.kernels.general.scoring import scored_cost
from owasched.kernels.precision import TIE
from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import RuleData
from owasched.model.setups import Setups

TIME, FIRST, SECOND = range(3)  # the rows of a state
LIMIT, EXPECTED = range(2)  # the entries of `TieGoal.levels`
_LATER, _EARLIER, _SWAP = range(3)  # the moves between two positions
# Expected costs that are closer than this are the same. Tardiness is a small difference of large
# times, so its rounding is far more than that of the times.
_CLEAR_GAIN = 1 - 1e-10
_STRIDE = 8  # jobs that are run before the next look at whether a move still shifts them


class TieJobs(NamedTuple):
    """The instance in n×K arrays. `r` is one row of zeros where there are no release dates."""

    p: Floats
    d: Floats
    w: Floats
    r: Floats
    setups: Setups
    first: Cost
    second: Cost


class TieGoal(NamedTuple):
    """What makes an order better."""

    rule: RuleData
    offset: Floats  # what regret subtracts from the first costs
    probability: Floats
    due_rank: Ints  # lower for an earlier expected due date
    levels: Floats  # the LIMIT on the value, and the EXPECTED second cost to beat
    costs: Floats  # scratch
    ranking: Ints  # scratch


@inline_kernel
def _join(cost: Cost, a: float, b: float) -> float:
    return a + b if cost.summed else (a if a > b else b)


@strict_inner_kernel
def _run(jobs: TieJobs, state: Floats, order: Ints, start: int, end: int, set_up: bool) -> None:
    """Run the jobs of `order` from position `start` up to `end`, after `state`."""
    setups, n, k = jobs.setups, len(jobs.p), state.shape[1]
    for at in range(start, end):
        j, setup = order[at], 0.0
        if set_up:
            family, last_family = setups.family[j], setups.family[order[max(at - 1, 0)]]
            if at == 0:
                setup = setups.first[family]
            elif len(setups.table):
                setup = setups.table[last_family, family]
            elif family != last_family:
                setup = setups.change
        released = min(j, len(jobs.r) - 1)
        for i in range(k):
            ready, release = state[TIME, i] + setup, jobs.r[released, i]
            state[TIME, i] = (ready if ready > release else release) + jobs.p[j, i]
        # Each loop writes one row, which lets it vectorise.
        for row in range(FIRST, SECOND + 1):
            cost = jobs.first if row == FIRST else jobs.second
            for i in range(k):
                due = jobs.d[j, i] if cost.needs_due else 0.0
                own = scored_cost(cost.kind, state[TIME, i], due, jobs.w[j, i], n)
                state[row, i] = _join(cost, state[row, i], own)


@strict_inner_kernel
def _copy(source: Floats, state: Floats) -> None:
    for row in range(3):
        for i in range(state.shape[1]):
            state[row, i] = source[row, i]


@inline_kernel
def _compare_due(goal: TieGoal, new: Ints, old: Ints) -> int:
    """Below 0 if `new` has the earlier due date where the two first differ, and 0 if none does."""
    for at in range(len(new)):
        if goal.due_rank[new[at]] != goal.due_rank[old[at]]:
            return goal.due_rank[new[at]] - goal.due_rank[old[at]]
    return 0


@strict_inner_kernel
def _if_better(jobs: TieJobs, goal: TieGoal, state: Floats, rest: Floats, earlier: bool) -> float:
    """The expected second cost of `state` followed by the costs `rest`, or ``inf`` if not better.

    `earlier` says whether this order would win a tie.
    """
    expected, to_beat = 0.0, goal.levels[EXPECTED]
    for i in range(len(goal.costs)):
        expected += goal.probability[i] * _join(jobs.second, state[SECOND, i], rest[SECOND, i])
    if not (expected < _CLEAR_GAIN * to_beat or (earlier and _CLEAR_GAIN * expected <= to_beat)):
        return np.inf
    for i in range(len(goal.costs)):
        cost = _join(jobs.first, state[FIRST, i], rest[FIRST, i]) - goal.offset[i]
        goal.costs[i] = cost if cost > 0 else 0.0
    within = criterion_value(goal.rule, goal.costs, goal.ranking) <= goal.levels[LIMIT]
    return expected if within else np.inf


@kernel
def next_better(
    jobs: TieJobs,
    goal: TieGoal,
    predecessors: Ints,
    best: Ints,
    path: Ints,
    states: Floats,
    depth: int,
    flag: Ints,
) -> float:
    """Go on through all orders, depth first, to the next that is better than `best`.

    Return its expected second cost, with the order in `path`, or ``inf`` if none is left. The first
    call has `depth` 0 and −1 in ``path[0]``, and later ones have `depth` n − 1. `predecessors` are
    bit masks. `states` is n + 3 states of zeros: one for each depth, a bound, and one that stays 0.
    """
    n, placed = len(path), 0
    bound, nothing = states[n + 1], states[n + 2]
    for j in path[:depth]:
        placed |= 1 << j
    while depth >= 0 and not stopped(flag):
        j = path[depth] = path[depth] + 1
        if j == n:
            depth -= 1
            placed &= ~(1 << path[max(depth, 0)])
            continue
        if placed >> j & 1 or predecessors[j] & ~placed:
            continue
        state = states[depth + 1]
        _copy(states[depth], state)
        _run(jobs, state, path, depth, depth + 1, True)
        # Each job that is left costs at least what it would if it came next, with no setup.
        _copy(state, bound)
        for other in range(n):
            if other != j and not placed >> other & 1:
                path[depth + 1] = other
                _run(jobs, bound, path, depth + 1, depth + 2, False)
                for i in range(bound.shape[1]):
                    bound[TIME, i] = state[TIME, i]
        by_due, complete = _compare_due(goal, path[: depth + 1], best), depth == n - 1
        expected = _if_better(jobs, goal, bound, nothing, by_due < 0 if complete else by_due <= 0)
        if expected < np.inf:
            if complete:
                return expected
            placed |= 1 << j
            depth += 1
            path[depth] = -1
    return np.inf


class TieWalk(NamedTuple):
    """The order that the local search is changing."""

    order: Ints
    position: Ints  # of each job
    changed: Ints  # a copy of `order` with one move made
    rests: Floats  # n + 1 states: the time before each position, and the costs from there on
    before: Floats  # the state before the position where the moves begin
    trial: Floats  # scratch for a state
    can_shift: bool  # whether a move can change when later jobs end, by setups or release dates


@strict_inner_kernel
def _renew(jobs: TieJobs, walk: TieWalk, start: int, end: int) -> None:
    """Bring `rests` and `position` up to date for the positions from `start` up to `end`."""
    order, rests = walk.order, walk.rests
    for at in range(start, end):
        rest, walk.position[order[at]] = rests[at], at
        for i in range(rest.shape[1]):
            walk.trial[TIME, i], rest[FIRST, i], rest[SECOND, i] = rest[TIME, i], 0.0, 0.0
        _run(jobs, rest, order, at, at + 1, walk.can_shift)
        for i in range(rest.shape[1]):
            rests[at + 1, TIME, i], rest[TIME, i] = rest[TIME, i], walk.trial[TIME, i]
    for at in range(end - 1, start - 1, -1):
        rest, after = rests[at], rests[at + 1]
        for i in range(rest.shape[1]):
            rest[FIRST, i] = _join(jobs.first, rest[FIRST, i], after[FIRST, i])
            rest[SECOND, i] = _join(jobs.second, rest[SECOND, i], after[SECOND, i])


@strict_inner_kernel
def _try_change(
    jobs: TieJobs, goal: TieGoal, walk: TieWalk, start: int, end: int
) -> tuple[float, int]:
    """Judge `changed`, which differs from the order only from `start` up to `end`.

    Return the result of `_if_better`, and the position from which jobs end when they did before.
    """
    changed, trial, n = walk.changed, walk.trial, len(walk.order)
    earlier = _compare_due(goal, changed[start:end], walk.order[start:end]) < 0
    if goal.levels[EXPECTED] == 0 and not earlier:
        return np.inf, end
    _copy(walk.before, trial)
    at, bounded = min(end + walk.can_shift, n), False  # the next job may now have another setup
    while True:
        _run(jobs, trial, changed, start, at, walk.can_shift)
        rest, sooner, later = walk.rests[at], 0, 0
        for i in range(rest.shape[1] if walk.can_shift and at < n else 0):
            sooner += trial[TIME, i] < rest[TIME, i] * (1 - TIE)
            later += trial[TIME, i] > rest[TIME, i] * (1 + TIE)
        # If the remaining jobs are only delayed, then their old costs are a lower bound.
        if not sooner and not (later and bounded):
            expected, bounded = _if_better(jobs, goal, trial, rest, earlier), True
            if not later or expected == np.inf:
                return expected, at
        start, at = at, min(at + _STRIDE, n)


@strict_inner_kernel
def _make_move(graph: Graph, walk: TieWalk, move: int, a: int, b: int) -> bool:
    """Make a move between the positions a < b in `changed`, unless it would break an arc."""
    order, changed = walk.order, walk.changed
    front, back = order[a], order[b]
    for arc in range(graph.succ_start[front], graph.succ_start[front + 1]):
        if move != _EARLIER and walk.position[graph.succ[arc]] <= b:
            return False
    for arc in range(graph.pred_start[back], graph.pred_start[back + 1]):
        if move != _LATER and walk.position[graph.pred[arc]] >= a:
            return False
    step = (move == _LATER) - (move == _EARLIER)
    for at in range(a + 1, b):
        changed[at] = order[at + step]
    changed[a] = order[a + 1] if move == _LATER else back
    changed[b] = order[b - 1] if move == _EARLIER else front
    return True


@kernel
def improve(
    jobs: TieJobs,
    graph: Graph,
    goal: TieGoal,
    walk: TieWalk,
    blocks: Ints,
    reach: int,
    refused: int,
    flag: Ints,
) -> int:
    """Pass over the order once, make each change that is better, and return how many there were.

    A change moves a job by up to `reach` places, or swaps two jobs that near. If `blocks` is an
    order, a change instead takes over one of its blocks of `reach` positions. With `refused` ≥ 0,
    that many better changes are passed over, and the pass ends after the next.
    """
    order, changed, levels, n = walk.order, walk.changed, goal.levels, len(walk.order)
    _renew(jobs, walk, 0, n)
    _copy(walk.rests[n], walk.before)
    for i in range(len(goal.costs)):
        walk.before[TIME, i] = 0.0
    made = 0
    for a in range(n - 1):
        count = int(a % reach == 0) if len(blocks) else 3 * min(reach, n - 1 - a)
        for number in range(count):
            move, end = number % 3, a + 2 + number // 3
            if len(blocks):
                end = min(a + reach, n)
                for at in range(a, end):
                    changed[at] = blocks[at]
            elif (end == a + 2 and move != _SWAP) or not _make_move(graph, walk, move, a, end - 1):
                continue  # between neighbours, the three moves are the same
            expected, settled = _try_change(jobs, goal, walk, a, end)
            accepted = expected < np.inf and refused <= 0
            refused -= expected < np.inf and refused > 0
            for at in range(a, end):
                order[at] = changed[at] = changed[at] if accepted else order[at]
            if accepted:
                levels[EXPECTED], made = min(levels[EXPECTED], expected), made + 1
                _renew(jobs, walk, a, settled)
            if stopped(flag) or (accepted and refused == 0):
                return made
        _run(jobs, walk.before, order, a, a + 1, walk.can_shift)
    return made


@kernel
def inherit_keys(graph: Graph, order: Ints, keys: Ints) -> None:
    """Lower each job's key to those of its successors, so that a stable sort keeps the arcs."""
    for j in order[::-1]:
        for after in graph.succ[graph.succ_start[j] : graph.succ_start[j + 1]]:
            keys[j] = min(keys[j], keys[after])
