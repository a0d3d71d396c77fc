"""Scoring other schedules on the terms of a result."""

import numpy as np

import owasched as ow
from owasched.arrays import Floats
from owasched.criteria import bind
from owasched.plot.timeline import ROUNDING
from owasched.run import value_of


class Yardstick:
    """The criterion of a result, with the baseline of its regrets.

    Taking the baseline from the result saves a second search for the scenarios' own optima, which
    under a time limit could end on other values.
    """

    def __init__(
        self, instance: ow.Instance, objective: str, criterion: ow.Criterion, result: ow.Result
    ) -> None:
        self._rule = bind(criterion, instance)
        self._result = result
        self.own_costs = ow.evaluate(instance, result.order, objective).costs

    def score(self, costs: Floats) -> ow.Evaluation:
        """Score a schedule, given its plain costs."""
        result = self._result
        if result.regret_exact is not None:
            regrets = result.costs + (costs - self.own_costs)
            noise = ROUNDING * np.maximum(costs, self.own_costs) * (costs != self.own_costs)
            costs = np.where(regrets > noise, regrets, 0.0)
        return ow.Evaluation(costs, value_of(self._rule, costs), result.regret_exact)
