"""Scoring other schedules on the terms of a result."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

import owasched as ow
from owasched.criteria import bind
from owasched.model.arrays import Floats
from owasched.model.rule import Rule
from owasched.runtime.run import value_of

_ROUNDING = 2 * float(np.finfo(float).eps)  # relative: a smaller regret is none


@dataclass(frozen=True)
class Solved:
    """A criterion, its result, and that schedule's costs before any regret is taken.

    Regrets of other schedules are measured from this one's. A second search for the scenarios' own
    optima would take time, and under a time limit could end on other values.
    """

    rule: Rule
    result: ow.Result
    plain_costs: Floats

    @classmethod
    def of(
        cls, instance: ow.Instance, objective: str, criterion: ow.Criterion, result: ow.Result
    ) -> "Solved":
        costs = result.costs
        if result.regret_exact is not None:
            costs = ow.evaluate(instance, result.order, objective).costs
        return cls(bind(criterion, instance), result, costs)

    def score(self, costs: Floats) -> ow.Evaluation:
        """Score a schedule, given its plain costs."""
        result, own = self.result, self.plain_costs
        if result.regret_exact is not None:
            regrets = result.costs + (costs - own)
            noise = _ROUNDING * np.maximum(costs, own) * (costs != own)
            costs = np.where(regrets > noise, regrets, 0.0)
        return ow.Evaluation(costs, value_of(self.rule, costs), result.regret_exact)

    def value_of(self, other: "Solved") -> float:
        return self.score(other.plain_costs).value

    def with_best_of(self, candidates: Iterable["Solved"]) -> "Solved":
        """Take the first of the schedules that score best here. The bound stays this result's."""
        best = min(candidates, key=self.value_of)
        score = self.score(best.plain_costs)
        result = replace(
            self.result,
            order=best.result.order,
            costs=score.costs,
            value=score.value,
            lower_bound=min(self.result.lower_bound, score.value),
        )
        return Solved(self.rule, result, best.plain_costs)
