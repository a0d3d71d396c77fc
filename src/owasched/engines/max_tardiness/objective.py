"""The cost function, apart from the methods that minimise it."""

import numpy as np

from owasched.instance import Instance
from owasched.kernels.max_tardiness.costs import order_costs
from owasched.model.arrays import Floats, Ints
from owasched.runtime.objective import Objective


def _costs(instance: Instance, order: Ints) -> Floats:
    assert instance.due is not None
    costs = np.empty(instance.n_scenarios)
    order_costs(instance.processing, instance.due, instance.weight, order, costs)
    return costs


OBJECTIVE = Objective("max_tardiness", _costs, needs_due=True)
