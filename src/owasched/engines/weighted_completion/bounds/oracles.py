"""Lower bounds on λ·f for fixed scenario weights λ, each with the costs that steer λ."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from owasched.engines.weighted_completion.annealing import descend_on_mean
from owasched.engines.weighted_completion.bounds.groups import group_count, grouped_bound
from owasched.engines.weighted_completion.limits import MATRIX_JOBS
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by, smith
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.host.threads import thread_map
from owasched.kernels.weighted_completion.bounds import pairs
from owasched.model.arrays import Floats, Ints

_GROUPED_JOBS = 4000  # from here, visiting every pair is slow enough for groups to come first
_MOST_FLOWS = 20_000_000  # multipliers, one for each arc and job
_SWEEP_STEPS = 2_000_000  # in one call, after which the flows get no further round


class OracleAnswer(NamedTuple):
    bound: float
    costs: Floats  # of the relaxed solution or of `order`
    order: Ints | None


class Oracle(Protocol):
    work: int  # roughly, the steps of the last call

    def __call__(self, weights: Floats) -> OracleAnswer: ...


def oracles(problem: CompletionProblem) -> Iterator[Oracle]:
    """The oracles that suit a problem, the cheapest first."""
    if problem.one_certain:
        yield Sequencing(problem)
        if problem.polynomial:
            return
    if problem.has_arcs and problem.n <= MATRIX_JOBS:
        yield PairMatrix(problem)
    elif not problem.one_certain:
        if problem.n > _GROUPED_JOBS and problem.n > 50 * problem.k:
            yield PairGroups(problem)
        yield PairStream(problem)


class Sequencing:
    """With certain times or weights, λ gives one deterministic problem.

    Its optimum is the bound, unless the arcs are not series-parallel. Then the bound is Lagrangian,
    and `moved` keeps its multipliers, one for each arc, from call to call.
    """

    def __init__(self, problem: CompletionProblem) -> None:
        self.problem = problem
        self.moved = np.zeros(len(problem.instance.precedence))
        self.work = problem.n * (4 * problem.k + 50) + 100 * len(self.moved)

    def __call__(self, weights: Floats) -> OracleAnswer:
        problem = self.problem
        order, bound = problem.sequence(*problem.mixed(weights), self.moved)
        costs = problem.costs(order)
        return OracleAnswer(
            float(weights @ costs) if bound is None else bound * weights.sum(), costs, order
        )


class PairGroups:
    """A little less than `PairStream` gives, in time linear in n."""

    def __init__(self, problem: CompletionProblem) -> None:
        self.problem = problem
        self.work = 2 * problem.k**2 * (problem.n + group_count(problem) ** 2)

    def __call__(self, weights: Floats) -> OracleAnswer:
        order = smith(*self.problem.mixed(weights))
        bound, costs = grouped_bound(self.problem, weights, order), self.problem.costs(order)
        return OracleAnswer(bound, costs, None if self.problem.has_arcs else order)


class PairStream:
    """Each pair on its cheaper side, in O(Kn²) time and O(Kn) memory. Arcs are ignored."""

    def __init__(self, problem: CompletionProblem) -> None:
        self.problem = problem
        self.work = problem.k * problem.n**2 // 2
        self.own = np.einsum("ij,ij->i", problem.p, problem.w)

    def __call__(self, weights: Floats) -> OracleAnswer:
        problem, run = self.problem, self.problem.run

        def tile(start: int) -> Floats:
            costs, ahead = np.zeros(problem.k), np.empty(pairs.TILE)
            pairs.cheaper_sides(problem.p, problem.w, weights, start, ahead, costs, run.timer.flag)
            return costs

        # A sum that the timer cut short is still a bound.
        costs = self.own + sum(thread_map(tile, range(0, problem.n, pairs.TILE)[::-1], run.threads))
        return OracleAnswer(weights @ costs, costs, None)


class TransitiveClosure:
    """The transitive closure of the arcs, and those that no others imply."""

    def __init__(self, problem: CompletionProblem) -> None:
        n, instance = problem.n, problem.instance
        self.precedes = np.zeros((n, n), bool)
        self.covers = np.empty(instance.precedence.shape, np.int64)
        if problem.has_arcs:
            flag = problem.run.timer.flag
            count = pairs.close_order(
                instance._graph, problem.best, self.precedes, self.covers, flag
            )
            self.covers = self.covers[:count]


class PairMatrix:
    """Each pair on its cheaper side, with multipliers for the triangles that contain an arc.

    `flow` has those multipliers, and `matrix` the cost of each side once they are applied.
    `lateness` is a priority that says how late each job belongs. No due date is involved.
    """

    def __init__(self, problem: CompletionProblem) -> None:
        n, closure = problem.n, TransitiveClosure(problem)
        self.problem, self.precedes = problem, closure.precedes
        self.related = self.precedes | self.precedes.T
        np.fill_diagonal(self.related, True)
        self.covers = closure.covers[: _MOST_FLOWS // n]
        self.flow = np.zeros((len(self.covers), n))
        self.active = np.empty(self.flow.size + 1, np.int64)
        self.rounds = min(3, 1 + _SWEEP_STEPS // (self.flow.size + 1))
        self.work = self.pricing_work = 10 * self.rounds * self.flow.size + n * n * (problem.k + 20)
        self.matrix = np.empty((n, n))
        self.lateness = np.empty(n)

    def price(self, weights: Floats) -> float:
        """Bring `matrix` to these weights, and return its bound."""
        problem, flag = self.problem, self.problem.run.timer.flag
        pairs.pair_costs(problem.p, problem.w, weights, self.matrix, flag)
        pairs.balance_arcs(
            self.covers, self.related, self.flow, self.matrix, self.active, self.rounds, flag
        )
        if flag[0]:
            return -np.inf
        p, w = (values / (values.sum() or 1) for values in problem.mixed(weights))
        bound = pairs.pair_bound(self.matrix, self.precedes, p, w, self.lateness)
        return bound - self.rounds * pairs.ACTIVE_SWEEPS * problem.rounding * self.flow.sum()

    def __call__(self, weights: Floats) -> OracleAnswer:
        problem, bound = self.problem, self.price(weights)
        order = problem.best
        if bound > -np.inf:
            start = feasible_by(problem.instance, self.lateness)
            order, descent_work = descend_on_mean(problem, weights, start)
            self.work = self.pricing_work + descent_work
        return OracleAnswer(bound, problem.costs(order), order)
