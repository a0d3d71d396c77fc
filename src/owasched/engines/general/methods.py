"""The table of methods, which is the same for every cost."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module

import numpy as np

from owasched.engines.general.scoring import score_order
from owasched.kernels.general.costs import COSTS
from owasched.model.arrays import Floats
from owasched.runtime.engine import Engine, Method
from owasched.runtime.objective import Objective
from owasched.runtime.run import Run

# Two equally good orders add the same costs in a different order.
_ROUNDING = 8 * float(np.finfo(float).eps)

_METHODS = {
    name: Method(f"{__package__}.auto") for name in ("auto", "local_search", "branch_and_bound")
}


def _scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    return import_module(f"{__package__}.optima").scenario_optima(run)


def engine(objective: str) -> Engine:
    """The general engine for a row of the table of costs."""
    cost = COSTS[objective]
    scoring = Objective(objective, partial(score_order, cost), cost.needs_due, _ROUNDING)
    return Engine(scoring, _METHODS, _scenario_optima)
