"""Model (13) solved by HiGHS, with lazy triangle rows and a warm start."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from owasched.engines.weighted_completion import auto
from owasched.engines.weighted_completion.annealing import anneal, polish
from owasched.engines.weighted_completion.bounds.floors import wait_and_see
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by
from owasched.engines.weighted_completion.paper.model13 import Model13
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Floats
from owasched.runtime.searches import Search, SearchTable

_GAP_USED = 0.99  # HiGHS gets this share of the gap, which leaves room for its tolerances
_WARM_CYCLES = 8  # of annealing, for the warm start


def _solve_by_highs(problem: CompletionProblem) -> None:
    run, chains = problem.run, Chains(problem.run.rule)
    # A convex criterion is its own piece. With None, the model states the criterion by binaries.
    pieces: Iterable[Piece | None] = [chains.piece(()) if run.rule.convex else None]
    bounds = [-math.inf]
    if not run.rule.convex and run.rule.alpha is not None:
        # Theorem 13: one min-max problem for each guess at the cheapest scenario.
        pieces = (chains.piece((i,)) for i in np.argsort(problem.costs(problem.best)).tolist())
        bounds *= problem.k
    for at, piece in enumerate(pieces):
        if problem.done:
            return
        _HighsSearch(Model13(problem, piece), bounds, at).branch()


SEARCHES = SearchTable[CompletionProblem](
    Search("first_order", CompletionProblem.start),
    Search("wait_and_see", wait_and_see),
    Search("descent", lambda problem: polish(problem, problem.best)),
    Search("annealing", lambda problem: anneal(problem, _WARM_CYCLES)),
    Search("highs", _solve_by_highs),
    # What is left lies within the solver's tolerances, which prove nothing.
    Search("auto", lambda problem: auto.SEARCHES.turns(problem.run, problem)),
    new_state=CompletionProblem,
)


class _HighsSearch:
    """One model on its way to the optimum. It owns ``bounds[at]``, and the least bound counts."""

    def __init__(self, model: Model13, bounds: list[float], at: int) -> None:
        self.model, self.bounds, self.at = model, bounds, at
        self.cycles: list[np.ndarray] = []

    @property
    def open(self) -> bool:
        problem = self.model.problem
        return self.bounds[self.at] < problem.cutoff and not problem.run.stopped

    def _raise(self, bound: float) -> None:
        self.bounds[self.at] = max(self.bounds[self.at], bound)
        self.model.problem.raise_bound(min(self.bounds))

    def _trust(self, bound: float) -> None:
        """Take a bound of HiGHS back to the costs' units, less what its tolerances could add."""
        if math.isfinite(bound):
            self._raise(self.model.level + self.model.unit * bound - self.model.doubt)

    def _offer(self, y: Floats) -> None:
        problem = self.model.problem
        priority = self.model.ordering.priority(y, np.ones(problem.n))
        problem.offer(feasible_by(problem.instance, priority))

    def _on_solution(self, values: Floats) -> None:
        y = np.rint(self.model.inversions(values))
        self._offer(y)
        if len(triangles := self.model.violated_triangles(y)):
            self.cycles.append(triangles)

    def _on_node(self, event: Any) -> None:
        # The bound in this event may be that of a subproblem, such as the one in which HiGHS
        # completes the warm start. Only the bound of a finished solve holds for the model.
        event.interrupt(not self.open or bool(self.cycles))

    def _warm_start(self) -> None:
        model = self.model
        place = np.argsort(model.problem.best)[model.ordering.reference]
        y = place[model.ordering.model.first] > place[model.ordering.model.second]
        model.program.highs.setSolution(len(y), model.y.astype(np.int32), y.astype(np.float64))

    def branch(self) -> None:
        model, highs = self.model, self.model.program.highs
        y, bound, _ = model.relax()
        if y is not None:
            self._offer(y)
        self._raise(bound)
        model.program.make_whole(np.concatenate(model.binaries))
        highs.cbMipInterrupt.subscribe(self._on_node)
        highs.cbMipImprovingSolution.subscribe(lambda e: self._on_solution(e.data_out.mip_solution))
        while self.open:
            self._warm_start()
            run = model.problem.run
            slack = _GAP_USED * run.gap * max(run.bound, 0.0) / model.unit
            highs.setOptionValue("mip_abs_gap", slack)
            if model.program.solve():
                self._on_solution(model.program.solution().col_value)
                info = highs.getInfo()
                if info.mip_node_count >= 0:
                    # Its bound need not cover what it dropped for being within the slack.
                    self._trust(min(info.mip_dual_bound, info.objective_function_value - slack))
            if not self.cycles:
                break
            model.add_triangles(np.unique(np.concatenate(self.cycles), axis=0))
            self.cycles.clear()
        highs.clearCallbacks()
