"""Small problems in which no order has a higher value than it has on all K scenarios."""

import hashlib
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from owasched.engines.weighted_completion.bounds.tangents import weights_at
from owasched.engines.weighted_completion.precision import mixing_rounding
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.tables import is_certain, mix
from owasched.instance import Instance
from owasched.model.arrays import Floats
from owasched.model.rule import DISTORTED, kth_largest, ranked
from owasched.runtime.objective import Objective

_SPARE = 2  # scenarios that join beyond those which carry weight, to save rounds


def costliest(costs: Floats, count: int) -> list[int]:
    """The `count` scenarios of highest cost, from the highest down."""
    top = np.argpartition(-costs, min(count, len(costs)) - 1)[:count]
    return top[np.argsort(-costs[top], kind="stable")].tolist()


def small_problem(
    problem: CompletionProblem, p: Floats, w: Floats, **request: Any
) -> CompletionProblem:
    """The same jobs and arcs under other scenarios, starting from the best order."""
    instance = Instance(p, weight=w, precedence=problem.instance.precedence)
    small = CompletionProblem(problem.run.sibling(instance=instance, **request))
    if problem.has_arcs:
        small.tree = problem.tree
    small.run.offer(problem.best)
    return small


class ReducedScenarios(ABC):
    """A few scenarios that stand for all K."""

    def __init__(self, problem: CompletionProblem) -> None:
        self.problem = problem
        self.work = 0.0  # of all the searches on it so far

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def build(self) -> CompletionProblem:
        """The small problem."""

    @abstractmethod
    def add(self, costs: Floats) -> bool:
        """Make the small problem exact at these K costs, and return whether it was not before."""

    def error(self, small: CompletionProblem) -> float:
        """How far rounding may have raised a value in the small problem."""
        return 0.0


class ScenarioSubset(ReducedScenarios):
    """Some of the scenarios, for weights on the first few ranks: no r-th largest can be higher.

    A weight on the last rank goes to the cheapest of the subset. That is a relaxation only for the
    orders whose cheapest scenario is among the `guesses`.
    """

    def __init__(self, problem: CompletionProblem) -> None:
        super().__init__(problem)
        self.v = problem.run.rule.data.v
        self.ranks = int(np.flatnonzero(self.v[:-1]).max(initial=-1)) + 1
        self.kept: dict[int, None] = {}
        self.guesses: list[int] = []

    def __len__(self) -> int:
        return len(self.kept)

    def build(self) -> CompletionProblem:
        problem, rows = self.problem, list(self.kept | dict.fromkeys(self.guesses))
        rule = ranked(np.append(self.v[: len(rows) - 1], self.v[-1]))
        offset = problem.run.offset[rows]
        return small_problem(problem, problem.p[rows], problem.w[rows], offset=offset, rule=rule)

    def add(self, costs: Floats) -> bool:
        top, known = costliest(costs, self.ranks + _SPARE), np.sort(costs[list(self.kept)])[::-1]
        if self.kept and (known[: self.ranks] == costs[top[: self.ranks]]).all():
            return False
        self.kept |= dict.fromkeys(top)
        return True


class CuttingPlanes(ReducedScenarios):
    """Cutting planes for a convex rule: min-max over some λ·f, each of which is below it."""

    def __init__(self, problem: CompletionProblem) -> None:
        super().__init__(problem)
        self.offsets: dict[bytes, float] = {}  # λ·offset, by a digest of λ

    def __len__(self) -> int:
        return len(self.offsets)

    @abstractmethod
    def keep(self, weights: Floats) -> None:
        """Store what the small problem needs of one more λ."""

    def add(self, costs: Floats) -> bool:
        run = self.problem.run
        weights = weights_at(run.rule, costs)
        if (digest := hashlib.sha1(weights.data, usedforsecurity=False).digest()) in self.offsets:
            return False
        self.offsets[digest] = (weights * run.offset).sum()
        self.keep(weights)
        return True

    def min_max(self, p: Floats, w: Floats, objective: Objective) -> CompletionProblem:
        offset, rule = np.array([*self.offsets.values()]), kth_largest(1, len(self))
        small = small_problem(self.problem, p, w, offset=offset, rule=rule, objective=objective)
        small.precision.data_unit = 0.0  # the means may have one by chance, but not the offsets
        return small

    def error(self, small: CompletionProblem) -> float:
        problem, value = self.problem, abs(small.run.value)
        costs = value + 2 * small.run.offset.max()
        # With unequal probabilities, λ comes from a running sum of them, and is as inexact.
        in_weights = problem.rounding * value if problem.run.rule.data.kind == DISTORTED else 0.0
        return in_weights + (mixing_rounding(problem.k) + small.rounding) * costs


class Mixtures(CuttingPlanes):
    """With certain times or weights, λ·f is the cost in one scenario: the mean under λ."""

    def __init__(self, problem: CompletionProblem) -> None:
        super().__init__(problem)
        self.times_certain = is_certain(problem.p)
        self.means: list[Floats] = []

    def keep(self, weights: Floats) -> None:
        self.means.append(mix(weights, self.problem.w if self.times_certain else self.problem.p))

    def build(self) -> CompletionProblem:
        problem, means = self.problem, np.array(self.means)
        p, w = (problem.p[0], means) if self.times_certain else (means, problem.w[0])
        return self.min_max(p, w, problem.run.objective)
