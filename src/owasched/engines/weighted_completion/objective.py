"""Weighted completion time as a cost, for the methods and the warmup alike."""

import numpy as np

from owasched.instance import Instance
from owasched.kernels.precision import REORDERING
from owasched.kernels.weighted_completion.orders import order_costs
from owasched.model.arrays import Floats, Ints
from owasched.runtime.objective import Objective


def _costs(instance: Instance, order: Ints) -> Floats:
    costs = np.empty(instance.n_scenarios)
    order_costs(instance.processing, instance.weight, order, costs)
    return costs


OBJECTIVE = Objective("weighted_completion", _costs, rounding=REORDERING)
