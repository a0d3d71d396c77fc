"""The bound that a run needs, and how the bound of a table becomes the run's."""

import numpy as np

from owasched.engines.general.task import Task
from owasched.runtime.run import value_of

_TIE = 1e-12  # orders whose values are this close, relatively, differ only by rounding
_TABLE_LOSS = 1e-11  # the share of the costs that a bound may lose on its way through a table
_MOST_FORGIVEN = 1e-6  # of the value, which under regret can be far smaller than the costs


class Goal:
    """Tables hold costs, not regrets, so their rounding grows with the offsets.

    Attributes
    ----------
    offset
        The most that any mix makes of the offsets.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.run = task, task.run
        self.offset = value_of(self.run.rule, self.run.offset)

    @property
    def size(self) -> float:
        """The most that any mix makes of the best order's costs."""
        return self.run.value + self.offset

    @property
    def loss(self) -> float:
        return _TABLE_LOSS * self.size

    @property
    def enough(self) -> float:
        """A bound that ends the run, with room for rounding. It never rises."""
        run = self.run
        proof = run.value * (1 - _TIE)
        return min(proof, run.target + self.loss) if run.gap else proof

    def publish(self, bound: float) -> None:
        """Raise the run's bound, and all the way to the value where only rounding parts them."""
        run, granule = self.run, self.task.granule
        with run.lock:
            value, regrets = run.value, run.costs
        assert regrets is not None
        bound -= run.objective.rounding * self.offset
        forgiven = min(self.loss, _MOST_FORGIVEN * value, granule / 2 or np.inf)
        # Whole costs are exact, so there a regret of 1 is real at any size.
        no_regret = (regrets <= np.minimum(_TIE * run.offset, 0.5)).all()
        self.task.raise_bound(value if no_regret or value - bound <= forgiven else bound)
