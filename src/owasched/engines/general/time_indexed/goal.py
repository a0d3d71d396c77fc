"""The bound that a run needs, and how a bound on a table becomes the run's."""

import numpy as np

from owasched.engines.general.task import Task
from owasched.kernels.precision import BOUND_ERROR, SUM_ERROR
from owasched.runtime.run import value_of

_MOST_FORGIVEN = 1e-6  # of the value, which under regret can be far smaller than the costs


class Goal:
    """Says which bound would end the run, and passes bounds on, with allowance for rounding.

    Tables hold costs and not regrets. So their rounding is a share of the value plus the *offsets*,
    which are the scenarios' own optima under regret, and 0 otherwise.

    Attributes
    ----------
    offset
        The criterion of the offsets, which no mix of them exceeds.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.run = task, task.run
        self.offset = value_of(self.run.rule, self.run.offset)

    @property
    def size(self) -> float:
        """No mix of the best order's costs exceeds this."""
        return self.run.value + self.offset

    @property
    def loss(self) -> float:
        """The most that a bound may lose to rounding on its way through a table."""
        return SUM_ERROR * self.size

    @property
    def enough(self) -> float:
        """A bound that ends the run, with room for that loss. It never rises."""
        run = self.run
        proof = run.value * (1 - BOUND_ERROR)
        return min(proof, run.target + self.loss) if run.gap else proof

    def publish(self, bound: float) -> None:
        """Raise the run's bound, and all the way to the value where only rounding parts them."""
        run = self.run
        with run.lock:
            value, regrets = run.value, run.costs
        assert regrets is not None
        bound -= run.objective.rounding * self.offset
        forgiven = min(self.loss, _MOST_FORGIVEN * value, self.task.unit / 2 or np.inf)
        # Whole costs are exact, so there a regret of 1 is real at any size.
        no_regret = (regrets <= np.minimum(BOUND_ERROR * run.offset, 0.5)).all()
        self.task.raise_bound(value if no_regret or value - bound <= forgiven else bound)
