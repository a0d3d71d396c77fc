"""The costs of given orders, as results report them."""

from functools import cache, partial

import numpy as np

from owasched.instance import Instance
from owasched.kernels.general.costs import COSTS, Cost
from owasched.kernels.general.scoring import order_costs, stack_costs
from owasched.kernels.precision import REORDERING
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.setups import Setups
from owasched.runtime.objective import Objective


@cache
def objective_of(name: str) -> Objective:
    """The objective for a row of the table of costs."""
    return Objective(name, partial(score_order, COSTS[name]), COSTS[name].needs_due, REORDERING)


def score_orders(cost: Cost, instance: Instance, orders: Ints, costs: Floats) -> None:
    """Fill the M×K `costs` of M feasible orders, an M×n array, in one compiled call."""
    tables = _tables(cost, instance.processing, instance.due, instance.weight, instance.release)
    orders = np.require(orders, np.int64, ["C", "W"])
    order_costs(cost.kind, cost.summed, *tables, instance._setups, orders, costs)


def score_order(cost: Cost, instance: Instance, order: Ints) -> Floats:
    """The K costs of one feasible order."""
    costs = np.empty((1, instance.n_scenarios))
    score_orders(cost, instance, np.asarray(order)[None], costs)
    return costs[0]


def score_stack(
    cost: Cost,
    p: Floats,
    d: Floats | None,
    w: Floats,
    r: Floats | None,
    setups: Setups | None,
    orders: Ints,
) -> Floats:
    """The B×K costs of B×K×n arrays under one order each. All share the `setups`."""
    costs = np.empty(p.shape[:2])
    p, due, w, release = (frozen(table.view()) for table in _tables(cost, p, d, w, r))
    stack_costs(cost.kind, cost.summed, p, due, w, release, setups, orders, costs)
    return costs


def _tables(
    cost: Cost, p: Floats, d: Floats | None, w: Floats, r: Floats | None
) -> tuple[Floats, Floats, Floats, Floats]:
    zeros = frozen(np.zeros((1,) * (p.ndim - 1) + p.shape[-1:]))
    return p, d if cost.needs_due and d is not None else zeros, w, zeros if r is None else r
