"""A mean with certain times or weights, under any arcs: each of Sidney's blocks on its own."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.precision import EXACT_PRODUCTS
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.under_arcs.subproblem import (
    BLOCK_ROUNDINGS,
    SingleScenario,
)
from owasched.instance import Instance
from owasched.kernels.weighted_completion.one_scenario.sidney import FlowNetwork, split
from owasched.model.arrays import Floats, Ints
from owasched.runtime.searches import SearchTable

_FIRST_GAP = 0.01  # every block reaches this share of its cost before any goes further
_MOST_TURNS = 4  # a block may take the time that is left, divided by at most this
_SECONDS_PER_ARC = 2e-5  # with less time left, the cuts would take it all and give nothing
_SLACK_USED = 0.9  # a block aims below its slack, so that rounding does not bring it up again


def new_network(problem: CompletionProblem, order: Ints) -> FlowNetwork:
    """All jobs in one set, in a feasible `order`."""
    n, arcs = problem.n, problem.instance.precedence
    return FlowNetwork(
        order=order.copy(),
        end=np.full(n, n),
        home=np.zeros(n, np.int64),
        arc=np.argsort(arcs[:, 1], kind="stable"),
        flow=np.empty(len(arcs)),
        excess=np.empty(n),
        height=np.empty(n, np.int64),
        queue=np.empty(n, np.int64),
        later=np.empty(n, np.int64),
    )


def find_blocks(
    problem: CompletionProblem, p: Floats, w: Floats, order: Ints
) -> tuple[Ints, Ints] | None:
    """A feasible order regrouped by blocks, and where each starts. None if time is too short."""
    timer = problem.run.timer
    if timer.remaining < _SECONDS_PER_ARC * len(problem.instance.precedence):
        return None
    net = new_network(problem, order)
    with timer.limited(timer.remaining / 2) as half:
        if not split(net, problem.instance._graph, p.copy(), w.copy(), half.flag):
            return None
    return net.order, np.flatnonzero(net.home[net.order] == np.arange(problem.n))


class SidneyBlocks:
    """An order made of the blocks in turn.

    Attributes
    ----------
    cost, excess
        For each block, its cost as if it began at time 0, and the most that this could yet fall.
    first_bound
        What the decomposition alone proves, which is at least half the cost.
    """

    def __init__(
        self, problem: CompletionProblem, p: Floats, w: Floats, order: Ints, starts: Ints
    ) -> None:
        self.problem, self.order, self.jobs = problem, order, order.copy()
        self.p, self.w = p, w = p[order], w[order]
        self.starts, self.sizes = starts, np.diff(starts, append=problem.n)
        block = np.repeat(np.arange(len(starts)), self.sizes)
        arcs = np.argsort(order)[problem.instance.precedence]
        arcs = arcs[block[arcs[:, 0]] == block[arcs[:, 1]]]
        self.arcs = arcs[np.argsort(arcs[:, 0])]

        finish = np.cumsum(p)
        began = np.concatenate(([0.0], finish))[starts]
        self.cost = np.add.reduceat(w * (finish - began[block]), starts)
        # No start of a block has a higher w/p than the whole block. So on average its weight
        # waits for at least half of the block's time.
        time, weight, own = (np.add.reduceat(values, starts) for values in (p, w, p * w))
        self.low = (time * weight + own) / 2
        links = np.bincount(block[arcs[arcs[:, 1] == arcs[:, 0] + 1, 0]], minlength=len(starts))
        self.open = links < self.sizes - 1  # a chain has one order
        self.excess = np.maximum(self.cost - self.low, 0) * self.open
        self.started: dict[int, SingleScenario] = {}

        exact = (
            problem.k == 1 and problem.precision.whole and finish[-1] * w.sum() <= EXACT_PRODUCTS
        )
        total = float((w * finish).sum())
        self.allowance = 0.0 if exact else 2 * problem.rounding * total
        self.first_bound = total - float(self.excess.sum()) - self.allowance

    def _publish(self) -> None:
        value = self.problem.offer(self.order)
        self.problem.raise_bound(value - self.excess.sum() - self.allowance)

    def _improve(
        self, b: int, searches: SearchTable[CompletionProblem], seconds: float, slack: float
    ) -> float:
        start, end = self.starts[b], self.starts[b] + self.sizes[b]
        if b not in self.started:
            arcs = self.arcs[slice(*np.searchsorted(self.arcs[:, 0], (start, end)))] - start
            low = self.low[b] * (1 - self.problem.rounding)
            instance = Instance(self.p[start:end], weight=self.w[start:end], precedence=arcs)
            self.started[b] = SingleScenario(instance, low, np.arange(end - start), BLOCK_ROUNDINGS)
        block = self.started[b]
        work = block.improve(self.problem.run, searches, seconds, slack)
        self.order[start:end] = self.jobs[start:end][block.order]
        self.cost[b], self.excess[b] = block.high, block.high - block.low
        if block.settled:
            self.open[b] = False
            del self.started[b]
        return work

    def solve(self, searches: SearchTable[CompletionProblem]) -> Iterator[float]:
        """Close blocks, the most promising first, until the problem is done or none can gain."""
        problem, run = self.problem, self.problem.run
        self._publish()
        if len(self.starts) == 1:  # the caller can search that one, and show its progress
            return
        for least_gap in (_FIRST_GAP, 0.0):
            while not problem.done and (total := self.cost[self.open].sum()) > 0:
                room = run.value - problem.cutoff - self.allowance
                slack = self.cost * max(room / total / 2, least_gap)
                todo = np.flatnonzero(self.open & (self.excess > slack))
                if not len(todo):
                    break
                unseen = 0
                for at, b in enumerate(todo[np.argsort(-self.excess[todo])].tolist()):
                    turns = min(len(todo) - at, _MOST_TURNS)
                    work = self._improve(
                        b, searches, run.timer.remaining / turns, _SLACK_USED * slack[b]
                    )
                    # Scoring the whole order takes O(n), so small blocks are published in batches.
                    unseen += self.sizes[b] ** 2
                    if unseen >= problem.n or turns == 1 or run.stopped:
                        unseen = 0
                        self._publish()
                    yield work


def search_blocks(
    problem: CompletionProblem, searches: SearchTable[CompletionProblem]
) -> Iterator[float]:
    """Improve the order and the bound, with `searches` for the blocks, unless there is only one."""
    run = problem.run
    p, w = problem.mixed(run.rule.probability)
    order, bound = problem.sequence(p, w)
    assert bound is not None
    run.offer(order)
    offset = float(run.rule.probability @ run.offset)
    problem.raise_bound(bound - problem.rounding * (abs(bound) + offset) - offset)
    if not problem.done and (found := find_blocks(problem, p, w, problem.best)):
        yield from SidneyBlocks(problem, p, w, *found).solve(searches)
