"""Checks, costs and criteria for M orders of one instance, given as the rows of an M×n array."""

from owasched.kernels.criterion import criterion_value
from owasched.kernels.max_tardiness.costs import order_costs as tardiness_of_one
from owasched.kernels.support.jit import kernel
from owasched.kernels.weighted_completion.orders import order_costs as completion_of_one
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData


@kernel
def first_infeasible(orders: Ints, arcs: Ints, position: Ints) -> int:
    """The first row that is no permutation or breaks an arc, or −1. `position` is scratch."""
    n = len(position)
    for row in range(len(orders)):
        for j in range(n):
            position[j] = -1
        for at in range(n):
            j = orders[row, at]
            if j < 0 or j >= n or position[j] >= 0:
                return row
            position[j] = at
        for arc in range(len(arcs)):
            if position[arcs[arc, 0]] > position[arcs[arc, 1]]:
                return row
    return -1


@kernel
def tardiness_costs(p: Floats, d: Floats, w: Floats, orders: Ints, costs: Floats) -> None:
    for row in range(len(orders)):
        tardiness_of_one(p, d, w, orders[row], costs[row])


@kernel
def completion_costs(p: Floats, w: Floats, orders: Ints, costs: Floats) -> None:
    for row in range(len(orders)):
        completion_of_one(p, w, orders[row], costs[row])


@kernel
def criterion_values(rule: RuleData, costs: Floats, ranking: Ints, values: Floats) -> None:
    for row in range(len(costs)):
        values[row] = criterion_value(rule, costs[row], ranking)
