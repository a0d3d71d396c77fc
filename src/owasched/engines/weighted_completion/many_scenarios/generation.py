"""Scenario generation: solve a small problem that is below the true one, and add what it lacks.

No order has a higher value in the small problem, so its bound is a true bound. Its best order is
scored on all K scenarios, and whatever makes it dearer there joins the small problem.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from owasched.engines.weighted_completion.bounds.tangents import weights_at
from owasched.engines.weighted_completion.problem import Close, Problem
from owasched.engines.weighted_completion.tables import is_certain, mix
from owasched.engines.weighted_completion.tolerances import mixing_rounding
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import DISTORTED, Rule, kth_largest, ranked

_SPARE = 2  # scenarios that join beyond those which carry weight, to save rounds
_SLACK = 0.25  # of the gap that is allowed, for the small problem. Rounding gets the rest.
_LOOK = 4  # the small problem gets this many times the work of scoring its order, between looks
_FIRST_PATIENCE = 100_000_000  # a round that lacks something may take this, and all work so far


def dearest(costs: Floats, count: int) -> list[int]:
    """The `count` scenarios of highest cost, from the highest down."""
    top = np.argpartition(-costs, min(count, len(costs)) - 1)[:count]
    return top[np.argsort(-costs[top], kind="stable")].tolist()


def small_problem(
    problem: Problem, p: Floats, w: Floats, offset: Floats, rule: Rule, timer: Timer
) -> Problem:
    """The same jobs and arcs under other scenarios, starting from the best order."""
    instance = Instance(p, weight=w, precedence=problem.instance.precedence)
    small = Problem(problem.run.sibling(instance=instance, offset=offset, rule=rule, timer=timer))
    if problem.has_arcs:
        small.tree = problem.tree
    small.offer(problem.best)
    return small


class Relaxation(ABC):
    """A few scenarios that stand for all K."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def build(self, timer: Timer) -> Problem:
        """The small problem."""

    @abstractmethod
    def add(self, costs: Floats) -> bool:
        """Make the small problem exact at these K costs, and return whether it was not before."""

    def error(self, small: Problem) -> float:
        """How far rounding may have raised a value in the small problem."""
        return 0.0


class Subset(Relaxation):
    """Some of the scenarios, for weights on the first few ranks: no r-th largest can be higher.

    A weight on the last rank goes to the cheapest of the subset. That is a relaxation only for the
    orders whose cheapest scenario is among the `guests`.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.v = problem.run.rule.data.v
        self.ranks = int(np.flatnonzero(self.v[:-1]).max(initial=-1)) + 1
        self.kept: dict[int, None] = {}
        self.guests: list[int] = []

    def __len__(self) -> int:
        return len(self.kept)

    def build(self, timer: Timer) -> Problem:
        problem, rows = self.problem, list(self.kept | dict.fromkeys(self.guests))
        rule = ranked(np.append(self.v[: len(rows) - 1], self.v[-1]))
        offset = problem.run.offset[rows]
        return small_problem(problem, problem.p[rows], problem.w[rows], offset, rule, timer)

    def add(self, costs: Floats) -> bool:
        top, known = dearest(costs, self.ranks + _SPARE), np.sort(costs[list(self.kept)])[::-1]
        if self.kept and (known[: self.ranks] == costs[top[: self.ranks]]).all():
            return False
        self.kept |= dict.fromkeys(top)
        return True


class Mixtures(Relaxation):
    """Cutting planes for a convex rule with certain times or weights.

    Each λ·f is below the criterion, and is the cost in one scenario: the mean under λ. The small
    problem is min-max over such means.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.times_certain = is_certain(problem.p)
        self.means: dict[bytes, Floats] = {}  # of the uncertain table, with the offset's at the end

    def __len__(self) -> int:
        return len(self.means)

    def build(self, timer: Timer) -> Problem:
        problem, means = self.problem, np.array([*self.means.values()])
        p, w = (
            (problem.p[0], means[:, :-1]) if self.times_certain else (means[:, :-1], problem.w[0])
        )
        small = small_problem(problem, p, w, means[:, -1].copy(), kth_largest(1, len(self)), timer)
        small.precision.unit = 0.0  # the means may have one by chance, which the offsets lack
        return small

    def add(self, costs: Floats) -> bool:
        problem, before = self.problem, len(self)
        weights = weights_at(problem.run.rule, costs)
        mean = mix(weights, problem.w if self.times_certain else problem.p)
        mean = np.append(mean, (weights * problem.run.offset).sum())
        self.means[mean.tobytes()] = mean
        return len(self) > before

    def error(self, small: Problem) -> float:
        problem, value = self.problem, abs(small.run.value)
        costs = value + 2 * small.run.offset.max()
        # With unequal probabilities, λ comes from a running sum of them, and is as inexact.
        in_weights = problem.rounding * value if problem.run.rule.data.kind == DISTORTED else 0.0
        return in_weights + (mixing_rounding(problem.k) + small.rounding) * costs


class _Round:
    """One small problem, followed until it is solved or has shown that it lacks something."""

    def __init__(
        self, relaxation: Relaxation, timer: Timer, report: Callable[[float], None]
    ) -> None:
        self.relaxation, self.report, self.extended = relaxation, report, False
        self.problem = problem = relaxation.problem
        self.small = small = relaxation.build(timer)
        self.error = relaxation.error(small)
        self.seen: Ints = small.best
        self.excess, self.next_look = 0.0, 0
        small.slack = _SLACK * (problem.run.value - problem.cutoff)
        small.limit_cutoff(problem.cutoff + 2 * self.error)
        small.on_progress = self._follow

    @property
    def bound(self) -> float:
        return self.small.run.bound - self.error

    def look(self) -> None:
        """Hand the small problem's order and bound to the true one."""
        problem, small = self.problem, self.small
        if small.best is not self.seen:
            self.seen = small.best
            self.excess = problem.offer(self.seen) - small.run.value - self.error
            small.limit_cutoff(problem.cutoff + 2 * self.error)
        self.report(self.bound)

    def extend(self) -> None:
        """Give the next round what this one lacks at its best order."""
        costs = self.problem.costs(self.seen) - self.problem.run.offset
        self.extended |= self.relaxation.add(costs)

    def _follow(self) -> None:
        small, run = self.small, self.small.run
        if small.work < self.next_look or self.extended:
            return
        self.next_look = small.work + _LOOK * self.problem.p.size
        self.look()
        # To close the small problem's gap is idle while the true value is further off than that.
        idle = (
            self.excess > run.value - run.bound or small.work > self.problem.work + _FIRST_PATIENCE
        )
        if idle and self.excess > (small.slack or 0.0):
            self.excess = 0.0
            self.extend()
            if self.extended:
                run.timer.stop()


def settle(relaxation: Relaxation, close: Close, report: Callable[[float], None]) -> float:
    """Solve and extend the small problem until its bound reaches the cutoff, and return that.

    Bounds go to `report` on the way. It ends short of the cutoff if the run stops, if the small
    problem is no longer small, or if rounding hides the rest.
    """
    problem, bound = relaxation.problem, -math.inf
    run, changed = problem.run, True
    assert run.costs is not None
    if not len(relaxation):
        relaxation.add(run.costs)
    while (
        changed and bound < problem.cutoff and not problem.done and len(relaxation) < problem.k / 2
    ):
        with run.timer.limited(math.inf) as timer:
            attempt, value = _Round(relaxation, timer, report), run.value
            close(attempt.small)
        attempt.look()
        attempt.small.on_progress = lambda: None  # so that it is freed at once
        problem.work += attempt.small.work
        bound = max(bound, attempt.bound)
        if bound < problem.cutoff and not problem.done:
            attempt.extend()
            changed = attempt.extended or run.value < value
    return bound
