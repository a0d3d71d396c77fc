"""A bound that rises to the optimum: best first over the chains, down to their pieces."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from owasched.engines.weighted_completion.bounds.pieces import Chain, Chains
from owasched.engines.weighted_completion.exact.piece_search import PieceSearch, dual_sources
from owasched.engines.weighted_completion.limits import MANY_SCENARIOS
from owasched.engines.weighted_completion.problem import Problem
from owasched.model.arrays import Floats
from owasched.runtime.run import value_of

_MOST_WAITING = 200_000


class _Node(NamedTuple):
    """The orders whose cheapest scenarios are as `chain` guesses. None is below `bound`."""

    bound: float
    age: int  # falls with time, so that of equal bounds the newest comes first
    chain: Chain
    relaxed: bool  # whether `bound` includes the relaxation of the chain's piece


class _Frontier:
    """The open nodes, least bound first. A full heap spills onto a stack, which is depth first."""

    def __init__(self) -> None:
        self.heap: list[_Node] = []
        self.stack: list[_Node] = []
        self.age = 0

    def push(self, bound: float, chain: Chain, *, relaxed: bool) -> None:
        self.age -= 1
        node = _Node(bound, self.age, chain, relaxed)
        if len(self.heap) < _MOST_WAITING:
            heapq.heappush(self.heap, node)
        else:
            self.stack.append(node)

    def pop(self) -> _Node | None:
        if self.stack:
            return self.stack.pop()
        return heapq.heappop(self.heap) if self.heap else None

    @property
    def bound(self) -> float:
        return min((node.bound for node in (*self.heap[:1], *self.stack)), default=math.inf)


class _ChainSearch:
    """Every order below the cutoff belongs to the node in hand or to one on the frontier."""

    def __init__(self, problem: Problem, floor: Floats) -> None:
        self.problem, self.chains = problem, Chains(problem.run.rule, floor)
        self.sources, self.frontier = dual_sources(problem), _Frontier()

    def _piece_search(self, chain: Chain) -> PieceSearch:
        return PieceSearch(self.problem, self.chains.piece(chain), self.sources)

    def improve(self) -> Iterator[None]:
        """Round the piece that touches the best schedule, until that schedule is its own best."""
        run, touched = self.problem.run, set[Chain]()
        while run.costs is not None and (chain := self.chains.of(run.costs)) not in touched:
            touched.add(chain)
            yield from self._piece_search(chain).relax()

    def _report(self, in_hand: float, others: float) -> None:
        self.problem.raise_bound(min(in_hand, others, self.problem.cutoff))

    def _branch(self, node: _Node) -> Iterator[None]:
        problem, chains = self.problem, self.chains
        for child in chains.children(node.chain):
            least = value_of(problem.run.rule, chains.floors(child))
            bound = max(node.bound, least - problem.rounding * abs(least))
            if bound < problem.cutoff:
                self.frontier.push(bound, child, relaxed=not chains.has_piece(child))
            problem.work += 40 * problem.k
            yield

    def _bound(self, node: _Node, others: float) -> Iterator[None]:
        """Relax the node's piece and put it back, or on its second visit search it to the end."""
        search = self._piece_search(node.chain)
        for stage in (search.relax, search.close) if node.relaxed else (search.relax,):
            for _ in stage():
                self._report(max(node.bound, search.bound), others)
                yield
        if not node.relaxed:
            self.frontier.push(max(node.bound, search.bound), node.chain, relaxed=True)
        yield

    def close(self) -> Iterator[None]:
        self.frontier.push(-math.inf, (), relaxed=True)
        while node := self.frontier.pop():
            others = self.frontier.bound
            self._report(node.bound, others)
            if node.bound >= self.problem.cutoff:
                continue
            if node.relaxed and not self.chains.complete(node.chain):
                yield from self._branch(node)
            else:
                yield from self._bound(node, others)
        self._report(math.inf, math.inf)


def search_pieces(problem: Problem, floor: Floats | None) -> Iterator[None]:
    """Raise the bound to the cutoff. A convex rule has one piece, and takes None for `floor`."""
    if floor is not None:
        tree = _ChainSearch(problem, floor)
        if problem.k < MANY_SCENARIOS:  # a piece may have K²/2 members
            yield from tree.improve()
        yield from tree.close()
        return
    search = PieceSearch(problem, Chains(problem.run.rule).piece(()), dual_sources(problem))
    for stage in (search.relax, search.close):
        for _ in stage():
            problem.raise_bound(search.bound)
            yield
    problem.raise_bound(search.bound)
