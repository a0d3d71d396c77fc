"""The costs of given orders."""

import numpy as np

from owasched.instance import Instance
from owasched.kernels.general.costs import Cost
from owasched.kernels.general.scoring import order_costs
from owasched.model.arrays import Floats, Ints, frozen


def score_orders(cost: Cost, instance: Instance, orders: Ints, costs: Floats) -> None:
    """Fill the M×K `costs` of M feasible orders, an M×n array, in one compiled call."""
    zeros = frozen(np.zeros((1, instance.n_jobs)))
    d = instance.due if cost.needs_due and instance.due is not None else zeros
    r = zeros if instance.release is None else instance.release
    orders = np.require(orders, np.int64, "CW")
    order_costs(cost.kind, cost.summed, instance.processing, d, instance.weight, r, orders, costs)


def score_order(cost: Cost, instance: Instance, order: Ints) -> Floats:
    """The K costs of one feasible order."""
    costs = np.empty((1, instance.n_scenarios))
    score_orders(cost, instance, np.asarray(order)[None], costs)
    return costs[0]
