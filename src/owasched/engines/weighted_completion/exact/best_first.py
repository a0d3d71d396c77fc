"""A bound that rises to the optimum: best first over the chains, down to their pieces."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from owasched.engines.weighted_completion.bounds.floors import floors_of
from owasched.engines.weighted_completion.bounds.oracles import Oracle
from owasched.engines.weighted_completion.bounds.pieces import Chain, Chains
from owasched.engines.weighted_completion.exact.branch_and_cut import BranchAndCut
from owasched.engines.weighted_completion.exact.piece_search import PieceSearch, dual_sources
from owasched.engines.weighted_completion.limits import MANY_SCENARIOS
from owasched.engines.weighted_completion.problem import TURN_WORK, CompletionProblem
from owasched.runtime.run import value_of
from owasched.runtime.searches import Turns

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
    """Every order below the cutoff belongs to the current node or to one on the frontier."""

    def __init__(self, problem: CompletionProblem, sources: list[Oracle]) -> None:
        self.problem, self.chains = problem, Chains(problem.run.rule, floors_of(problem))
        self.sources, self.frontier = sources, _Frontier()

    def _piece_search(self, chain: Chain) -> PieceSearch:
        return PieceSearch(self.problem, self.chains.piece(chain), self.sources)

    def improve(self) -> Iterator[float]:
        """Round the relaxation of the best order's own piece, for as long as that piece is new."""
        run, touched = self.problem.run, set[Chain]()
        while run.costs is not None and (chain := self.chains.of(run.costs)) not in touched:
            touched.add(chain)
            yield from self._piece_search(chain).relax()

    def _report(self, current: float, others: float) -> None:
        self.problem.raise_bound(min(current, others, self.problem.cutoff))

    def _branch(self, node: _Node) -> Iterator[float]:
        problem, chains = self.problem, self.chains
        for child in chains.children(node.chain):
            least = value_of(problem.run.rule, chains.floors(child))
            bound = max(node.bound, least - problem.rounding * abs(least))
            if bound < problem.cutoff:
                self.frontier.push(bound, child, relaxed=not chains.has_piece(child))
            yield 40 * problem.k

    def _bound(self, node: _Node, others: float) -> Iterator[float]:
        """Relax the node's piece and put it back, or on its second visit search it to the end."""
        search = self._piece_search(node.chain)
        for stage in (search.relax, search.close) if node.relaxed else (search.relax,):
            for work in stage():
                self._report(max(node.bound, search.bound), others)
                yield work
        if not node.relaxed:
            self.frontier.push(max(node.bound, search.bound), node.chain, relaxed=True)
        yield 0.0

    def close(self) -> Iterator[float]:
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


def follow_bound(problem: CompletionProblem, search: PieceSearch | BranchAndCut) -> Turns:
    """Run the search of a criterion's only piece, whose bound is then the problem's."""
    for stage in (search.relax, search.close):
        for work in stage():
            problem.raise_bound(search.bound)
            yield work + TURN_WORK
    problem.raise_bound(search.bound)
    return True


def search_pieces(problem: CompletionProblem, sources: list[Oracle] | None = None) -> Turns:
    """Raise the bound to the cutoff, by branch and cut on each piece that may hold the optimum.

    `sources` are the oracles of the dual. By default they are chosen by the size of the model.
    """
    rule = problem.run.rule
    sources = dual_sources(problem) if sources is None else sources
    if rule.convex:
        search = PieceSearch(problem, Chains(rule).piece(()), sources)
        return (yield from follow_bound(problem, search))
    chains = _ChainSearch(problem, sources)
    # A piece may have K²/2 members, so with many scenarios none is built just to find an order.
    stages = (chains.improve, chains.close) if problem.k < MANY_SCENARIOS else (chains.close,)
    for stage in stages:
        for work in stage():
            yield work + TURN_WORK
    return True
