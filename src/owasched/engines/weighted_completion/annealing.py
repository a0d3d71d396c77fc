"""Descent and annealing, in turns of counted work so that a seeded run can be repeated."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from owasched.engines.screening import sure_tail
from owasched.engines.weighted_completion.problem import TURN_WORK, CompletionProblem
from owasched.kernels.support.random import new_stream
from owasched.kernels.weighted_completion.moves import (
    COSTS,
    MASS,
    VECTORS,
    MovingOrder,
    keep_best,
    try_insertions,
)
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import MEAN, RuleData
from owasched.runtime.run import value_of

TURN = 2_000_000  # steps for one scenario each, which is a few milliseconds
_TEMPERATURES = (0.3, 0.05, 1.0, 0.01)  # the starting temperature of each cycle, in swaps
_STAGES, _COOLING = 8, 0.6


class InsertionSearch:
    """One order under local search, by the run's rule unless a linear one is given."""

    def __init__(
        self, problem: CompletionProblem, order: Ints, salt: int, mean: Floats | None = None
    ) -> None:
        run, n, k = problem.run, problem.n, problem.k
        self.problem, self.rule, self.convex = problem, run.rule.data, run.rule.convex
        if mean is not None:
            v = frozen(mean.copy())
            self.rule, self.convex = RuleData(MEAN, v, 1.0, v, v, 0.0), True
        self.walk = MovingOrder(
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
        self.offers, self.moves = mean is None, 0
        self.reach = 8 if problem.has_arcs else 1

    def scan(self, temperature: float, reach: int, scans: int) -> Iterator[float]:
        """Make `scans` scans, and yield the work of each turn."""
        problem = self.problem
        length = min(problem.n, reach * problem.n.bit_length()) + 10
        degree = len(problem.instance.precedence) // problem.n
        work = length * (problem.k * (1 if self.convex else 4) + 8 + degree)
        most = max(1, TURN // work)
        graph = problem.instance._graph
        while scans > 0 and not problem.run.stopped:
            now, state = min(scans, most), (self.walk, graph, self.rule, self.convex)
            self.moves += try_insertions(*state, temperature, reach, now)
            scans -= now
            yield now * work

    def descend(self, reach: int, sweeps: int) -> Iterator[float]:
        """Sweep over all jobs until none moves, or `sweeps` times."""
        for _ in range(sweeps):
            before = self.moves
            yield from self.scan(0.0, reach, 2 * self.problem.n)
            if self.moves == before:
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


def descend_on_mean(problem: CompletionProblem, weights: Floats, order: Ints) -> tuple[Ints, float]:
    """Improve an order for the linear criterion ``weights @ costs``. Return it and the work."""
    search = InsertionSearch(problem, order, 0, weights)
    work = sum(search.descend(4 * search.reach, 6))
    return search.best, work


def polish(
    problem: CompletionProblem, order: Ints, sweeps: int = 6, reach: int = 0
) -> Iterator[float]:
    """Offer `order`, and then the end of a descent from it."""
    search = InsertionSearch(problem, order, 0)
    search.offer()
    try:
        yield from search.descend(reach or 2 * search.reach, sweeps)
    finally:
        search.offer()


def _typical_swap(problem: CompletionProblem) -> float:
    """The usual change in one scenario's cost when two neighbours of the best order swap."""
    p, w = problem.by_job
    places = np.arange(0, problem.n - 1, 1 + problem.n // 500)
    a, b = problem.best[places], problem.best[places + 1]
    change = np.abs(p[a] * w[b] - p[b] * w[a]).mean(axis=1)
    return float(np.median(change[change > 0])) if change.any() else 0.0


def anneal(problem: CompletionProblem, cycles: int | None = None) -> Iterator[float]:
    """Heat the best order and cool it, again and again, and ever more slowly."""
    n = problem.n
    if n < 2:
        return
    for cycle in count() if cycles is None else range(cycles):
        rounds, turn = divmod(cycle, len(_TEMPERATURES))
        temperature = _TEMPERATURES[turn] * _typical_swap(problem)
        search = InsertionSearch(problem, problem.best, cycle + 1)
        scans = 2 * n * min(1 + rounds, 100)
        unreported = 0.0  # short stages are joined into one turn
        try:
            for stage in range(_STAGES):
                for work in search.scan(temperature * _COOLING**stage, search.reach, scans):
                    unreported += work
                    if unreported > TURN / 4:
                        yield unreported + TURN_WORK
                        unreported = 0.0
            for work in search.descend(2 * search.reach, 3):
                yield work + TURN_WORK
        finally:
            search.offer()
        yield unreported + TURN_WORK
