"""Simulated annealing over the feasible orders, under any criterion."""

import math

from owasched.kernels.criterion import criterion_weights
from owasched.kernels.general.lanes import WIDTH, load, repeated, store, total
from owasched.kernels.general.moves import (
    BEST,
    BEST_VALUE,
    ORDER,
    TEMPERATURE,
    TRIAL,
    AnnealingWalk,
    learn_setups,
    propose,
    settle,
)
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import PackedProblem
from owasched.kernels.general.replay import (
    TRIAL_VALUES,
    WEIGHT_SUMS,
    WEIGHTS,
    SmoothedCosts,
    replay,
)
from owasched.kernels.general.setups import has_setups
from owasched.kernels.precision import TIE
from owasched.kernels.support.jit import kernel, stopped
from owasched.kernels.support.random import uniform
from owasched.model.arrays import Ints
from owasched.model.precedence import Graph
from owasched.model.rule import MEAN, RuleData

# A move and a criterion take about as long as this many steps of `replay`.
_MOVE_WORK, _MOVE_WORK_WITH_SETUPS, _CRITERION_WORK_PER_SCENARIO = 30, 60, 6
_COOLING = 0.06  # the share by which one accepted worse move lowers the temperature
_LEAST_TEMPERATURE = 1e-300  # above 0, from where no factor could raise it


@kernel
def anneal(
    problem: PackedProblem,
    graph: Graph,
    rule: RuleData,
    screened: bool,
    walk: AnnealingWalk,
    costs: SmoothedCosts,
    uphill: float,
    work: int,
    flag: Ints,
) -> None:
    """Make random moves for about `work` steps, and keep the best order met in the row BEST.

    The temperature needs no scale. It falls whenever a worse move is accepted and rises whenever
    one is refused, so that it settles where the share `uphill` of the worse moves is accepted.

    Ranking the scenarios is slow. If `screened`, a move is first judged with the weights that the
    criterion gives the scenarios now, and is refused unranked if even that is too bad. Under a
    convex criterion this refuses no move wrongly, as such weights never overstate it.
    """
    compact()
    orders, vectors, state = walk.orders, costs.vectors, walk.state
    n, k, width = orders.shape[1], len(walk.ranking), vectors.shape[1]
    scales = int(math.log2(float(n))) + 1
    # The first pass makes no move. It is `fresh`: it scores the whole order and accepts it.
    # Literals here would each have Numba compile `replay` once more.
    first, last, value, fresh = n - n, n - 1, math.inf, n > 0
    unsaved = False  # whether the current order is the best, and not yet in its row
    while work > 0 and not stopped(flag):
        allowed, trial_value = math.inf, math.inf
        work -= _MOVE_WORK_WITH_SETUPS if has_setups(problem.setups) else _MOVE_WORK
        if not fresh:
            first, last = propose(problem.setups, graph, walk, scales)
            if last < first:
                continue
            allowed = -state[TEMPERATURE] * math.log(1.0 - uniform(walk.stream))

        limit = allowed if screened else math.inf
        change, steps = replay(problem, costs, orders[TRIAL], first, last, limit, fresh, fresh)
        work -= steps
        if change <= limit:
            if rule.kind != MEAN:
                work -= _CRITERION_WORK_PER_SCENARIO * k
                values, weights = vectors[TRIAL_VALUES, :k], costs.trial_weights[:k]
                criterion_weights(rule, values, walk.ranking, weights)
            mixed = repeated(0.0)
            for i in range(0, width, WIDTH):
                mixed = mixed + load(costs.trial_weights, (i,)) * load(vectors, (TRIAL_VALUES, i))
            trial_value = total(mixed)

        gain = value - trial_value
        accepted = fresh or gain >= -allowed
        worse = gain < -TIE * abs(value)
        if worse and accepted:
            state[TEMPERATURE] = max(state[TEMPERATURE] * (1.0 - _COOLING), _LEAST_TEMPERATURE)
        elif worse:
            state[TEMPERATURE] *= 1.0 + _COOLING * uphill

        if accepted:
            if unsaved and worse:
                for at in range(n):
                    orders[BEST, at] = orders[ORDER, at]
                unsaved = False
            if not fresh:
                work -= replay(
                    problem, costs, orders[TRIAL], first, last, math.inf, accepted, fresh
                )[1]
                learn_setups(problem.setups, state)
            for i in range(0, width, WIDTH):
                share = load(costs.trial_weights, (i,))
                store(vectors, (WEIGHTS, i), share)
                store(vectors, (WEIGHT_SUMS, i), load(vectors, (WEIGHT_SUMS, i)) + share)
            value, fresh = trial_value, not accepted
            if value < state[BEST_VALUE]:
                state[BEST_VALUE], unsaved = value, True
        settle(orders, first, last, accepted)
    if unsaved:
        for at in range(n):
            orders[BEST, at] = orders[ORDER, at]
