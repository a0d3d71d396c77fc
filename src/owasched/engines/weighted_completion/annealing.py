"""Descent and annealing, in slices of counted work so that a seeded run can be repeated."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.tolerances import sure_tail
from owasched.kernels.support.random import new_stream
from owasched.kernels.weighted_completion.moves import COSTS, MASS, VECTORS, Walk, keep_best, wander
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import MEAN, RuleData
from owasched.runtime.run import value_of

SLICE = 2_000_000  # steps of one scenario: a few milliseconds
_HEATS = (0.3, 0.05, 1.0, 0.01)  # the starting heat of each cycle, in typical swaps
_STAGES, _COOLING = 8, 0.6
_SHORT_STAGE = 50_000  # scans × K up to which a cycle is one slice


class Walker:
    """One order under local search, by the run's rule unless a linear one is given."""

    def __init__(
        self, problem: Problem, order: Ints, salt: int, mean: Floats | None = None
    ) -> None:
        run, n, k = problem.run, problem.n, problem.k
        self.problem, self.rule, self.convex = problem, run.rule.data, run.rule.convex
        if mean is not None:
            v = frozen(mean.copy())
            self.rule, self.convex = RuleData(MEAN, v, 1.0, v, v, 0.0), True
        self.walk = Walk(
            jobs=order.copy(),
            p=problem.by_job[0].take(order, axis=0),
            w=problem.by_job[1].take(order, axis=0),
            order=np.arange(n),
            best=order.copy(),
            tied=np.zeros(n, np.int64),
            carried=np.empty(n, np.int64),
            ranking=np.arange(k),
            vectors=np.zeros((VECTORS, k)),
            counters=np.zeros(2, np.int64),
            record=np.empty(1),
            tail=1.0 if self.convex else sure_tail(run.rule),
            stream=new_stream(run.seed, salt),
        )
        self.walk.vectors[MASS] = run.rule.probability
        costs = self.walk.vectors[COSTS] = problem.costs(order) - run.offset
        self.walk.record[0] = value_of(run.rule, costs) if mean is None else mean @ costs
        self.offers = mean is None
        self.reach = 8 if problem.has_arcs else 1

    def scan(self, heat: float, reach: int, scans: int) -> Iterator[int]:
        """Make `scans` scans, and yield the number of moves in each slice."""
        problem = self.problem
        length = min(problem.n, reach * problem.n.bit_length()) + 10
        degree = len(problem.instance.precedence) // problem.n
        work = length * (problem.k * (1 if self.convex else 4) + 8 + degree)
        most = max(1, SLICE // work)
        graph = problem.instance._graph
        while scans > 0 and not problem.run.stopped:
            problem.work += min(scans, most) * work
            yield wander(self.walk, graph, self.rule, self.convex, heat, reach, min(scans, most))
            scans -= most

    def descend(self, reach: int, sweeps: int) -> Iterator[None]:
        """Sweep over all jobs until none moves, or `sweeps` times."""
        for _ in range(sweeps):
            moves = 0
            for made in self.scan(0.0, reach, 2 * self.problem.n):
                moves += made
                yield
            if not moves:
                break
            if self.offers:
                self.offer()

    @property
    def best(self) -> Ints:
        keep_best(self.walk)
        return self.walk.best

    def offer(self) -> None:
        if self.walk.record[0] < self.problem.run.value:
            self.problem.offer(self.best)


def descend_on_mean(problem: Problem, weights: Floats, order: Ints) -> Ints:
    """Improve an order for the linear criterion ``weights @ costs``."""
    walker = Walker(problem, order, 0, weights)
    for _ in walker.descend(4 * walker.reach, 6):
        pass
    return walker.best


def polish(problem: Problem, order: Ints, sweeps: int = 6, reach: int = 0) -> Iterator[None]:
    """Offer `order`, and then the end of a descent from it."""
    walker = Walker(problem, order, 0)
    walker.offer()
    try:
        yield from walker.descend(reach or 2 * walker.reach, sweeps)
    finally:
        walker.offer()


def _typical_swap(problem: Problem) -> float:
    """The usual change in one scenario's cost when two neighbours of the best order swap."""
    p, w = problem.by_job
    places = np.arange(0, problem.n - 1, 1 + problem.n // 500)
    a, b = problem.best[places], problem.best[places + 1]
    change = np.abs(p[a] * w[b] - p[b] * w[a]).mean(axis=1)
    return float(np.median(change[change > 0])) if change.any() else 0.0


def anneal(problem: Problem, cycles: int | None = None) -> Iterator[None]:
    """Heat the best order and cool it, again and again, each round of heats for longer."""
    n = problem.n
    if n < 2:
        return
    for cycle in count() if cycles is None else range(cycles):
        rounds, turn = divmod(cycle, len(_HEATS))
        heat = _HEATS[turn] * _typical_swap(problem)
        walker = Walker(problem, problem.best, cycle + 1)
        scans = 2 * n * min(1 + rounds, 100)
        try:
            for stage in range(_STAGES):
                for _ in walker.scan(heat * _COOLING**stage, walker.reach, scans):
                    if scans * max(problem.k, 100) > _SHORT_STAGE:
                        yield
            yield from walker.descend(2 * walker.reach, 3)
        finally:
            walker.offer()
        yield
