"""Simulated annealing over the feasible orders, under any criterion."""

import math

from owasched.kernels.criterion import criterion_weights
from owasched.kernels.general.lanes import WIDTH, load, repeated, store, total
from owasched.kernels.general.moves import (
    ADDED_SETUP,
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
from owasched.kernels.general.problem import P, PackedProblem
from owasched.kernels.general.replay import (
    FINISH,
    ONWARD,
    TRIAL_VALUES,
    WEIGHT_SUMS,
    WEIGHTS,
    SmoothedCosts,
    replay,
    update_delay_costs,
)
from owasched.kernels.general.setups import has_setups, needs_setups, setup_at
from owasched.kernels.precision import TIE
from owasched.kernels.support.jit import kernel, stopped
from owasched.kernels.support.random import uniform
from owasched.model.arrays import Ints
from owasched.model.precedence import Graph
from owasched.model.rule import MEAN, RuleData

# A move and a criterion take about as long as this many steps of `replay`.
_MOVE_WORK, _MOVE_WORK_WITH_SETUPS, _CRITERION_WORK_PER_SCENARIO = 30, 130, 6
_LEAST_SHIFT = 1e-9  # as a share of the time that a move spans. A smaller one is rounding.
_COOLING = 0.06  # the share by which one accepted worse move lowers the temperature
_LEAST_TEMPERATURE = 1e-300  # above 0, from where no factor could raise it


@needs_setups(otherwise=replay)
def _score_move(
    problem: PackedProblem,
    costs: SmoothedCosts,
    order: Ints,
    first: int,
    last: int,
    limit: float,
    keep: bool,
    fresh: bool,
) -> tuple[float, int]:
    """As `replay`. A move that adds setup time shifts all later jobs, which are slow to run again.

    Their cost is convex in the shift, so it changes by at least the shift times its present slope.
    Most moves are above `limit` even so, and are refused without running those jobs.
    """
    compact()
    steps, later = 0, last + 2
    if limit < math.inf and later + (later - first) // 2 < costs.delay_costs.shape[1]:
        before = costs.schedule[0, last + 2, FINISH] - costs.schedule[0, first, FINISH]
        shift = -before
        for at in range(first, later):
            shift += setup_at(problem.setups, order, at) + problem.jobs[0, order[at], P]
        if abs(shift) > _LEAST_SHIFT * before:
            room = limit - shift * costs.delay_costs[ONWARD, later]
            change, steps = replay(problem, costs, order[:later], first, last, room, keep, fresh)
            if change > room:
                return math.inf, steps
    change, more_steps = replay(problem, costs, order, first, last, limit, keep, fresh)
    return change, steps + more_steps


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
        change, steps = _score_move(problem, costs, orders[TRIAL], first, last, limit, fresh, fresh)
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
            shifted = n - 1 if state[ADDED_SETUP] != 0 else last
            work -= update_delay_costs(problem, costs, orders[TRIAL], first, shifted)
            value, fresh = trial_value, not accepted
            if value < state[BEST_VALUE]:
                state[BEST_VALUE], unsaved = value, True
        settle(orders, first, last, accepted)
    if unsaved:
        for at in range(n):
            orders[BEST, at] = orders[ORDER, at]
