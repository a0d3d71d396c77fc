"""Simulated annealing over the feasible orders, under any criterion."""

import math
from typing import NamedTuple

from owasched.kernels.criterion import criterion_weights
from owasched.kernels.general.lanes import WIDTH, load, repeated, store, total
from owasched.kernels.general.moves import BEST, ORDER, TRIAL, propose, settle
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import Problem
from owasched.kernels.general.replay import (
    TRIAL_VALUES,
    VISITS,
    WEIGHTS,
    Timeline,
    replay,
)
from owasched.kernels.general.tolerances import TIE
from owasched.kernels.support.jit import kernel, stopped
from owasched.kernels.support.random import Stream, uniform
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.rule import MEAN, RuleData

# A draw, a move and a criterion take about as long as this many steps of `replay`.
_MOVE_WORK, _CRITERION_WORK_PER_SCENARIO = 30, 6
# The share by which one accepted worse move cools the walk.
_STEERING = 0.06
_LEAST_HEAT = 1e-300  # above 0, from where no factor could raise it

HEAT, BEST_VALUE = range(2)  # the cells of a walk's `state`


class Walk(NamedTuple):
    """One thread's search. `moves` names the rows of `orders`."""

    orders: Ints
    state: Floats
    ranking: Ints
    stream: Stream


@kernel
def anneal(
    problem: Problem,
    graph: Graph,
    rule: RuleData,
    screened: bool,
    walk: Walk,
    line: Timeline,
    uphill: float,
    work: int,
    flag: Ints,
) -> None:
    """Make random moves for about `work` steps, and keep the best order met in its row.

    The temperature steers itself so that the share `uphill` of the worse moves is accepted,
    which needs no scale. If `screened`, a move that is too bad by the criterion's weights at the
    current costs is refused unranked. Under a convex rule that is exact: they never overstate it.
    """
    compact()
    orders, vectors, state = walk.orders, line.vectors, walk.state
    n, k, width = orders.shape[1], len(walk.ranking), vectors.shape[1]
    scales = int(math.log2(float(n))) + 1
    # The first move replaces an empty timeline with the whole order.
    # Literals here would each have Numba compile `replay` once more.
    first, last, value, fresh = n - n, n - 1, math.inf, n > 0
    unsaved = False  # whether the current order is the best, and not yet in its row
    while work > 0 and not stopped(flag):
        allowed, gain, trial_value = math.inf, 0.0, math.inf
        if not fresh:
            first, last = propose(graph, orders, scales, walk.stream)
            allowed = -state[HEAT] * math.log(1.0 - uniform(walk.stream))
        work -= _MOVE_WORK
        if last < first:
            continue
        limit = allowed if screened else math.inf
        change, steps = replay(problem, line, orders[TRIAL], first, last, limit, fresh, fresh)
        work -= steps
        if change <= limit:
            if rule.kind != MEAN:
                work -= _CRITERION_WORK_PER_SCENARIO * k
                values, weights = vectors[TRIAL_VALUES, :k], line.spare[:k]
                criterion_weights(rule, values, walk.ranking, weights)
            mixed = repeated(0.0)
            for at in range(0, width, WIDTH):
                mixed = mixed + load(line.spare, (at,)) * load(vectors, (TRIAL_VALUES, at))
            trial_value = total(mixed)
        gain = value - trial_value
        accepted = fresh or gain >= -allowed
        worse = gain < -TIE * abs(value)
        if worse and accepted:
            state[HEAT] = max(state[HEAT] * (1.0 - _STEERING), _LEAST_HEAT)
        elif worse:
            state[HEAT] *= 1.0 + _STEERING * uphill
        if accepted:
            if unsaved and worse:
                for at in range(n):
                    orders[BEST, at] = orders[ORDER, at]
                unsaved = False
            if not fresh:
                work -= replay(
                    problem, line, orders[TRIAL], first, last, math.inf, accepted, fresh
                )[1]
            for at in range(0, width, WIDTH):
                share = load(line.spare, (at,))
                store(vectors, (WEIGHTS, at), share)
                store(vectors, (VISITS, at), load(vectors, (VISITS, at)) + share)
            value, fresh = trial_value, not accepted
            if value < state[BEST_VALUE]:
                state[BEST_VALUE], unsaved = value, True
        settle(orders, first, last, accepted)
    if unsaved:
        for at in range(n):
            orders[BEST, at] = orders[ORDER, at]
