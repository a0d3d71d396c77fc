"""A few quick calls that together reach every kernel of the engine, in every signature."""

import numpy as np

from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.bounds.dual import BundleMethod
from owasched.engines.weighted_completion.bounds.floors import scenario_bounds
from owasched.engines.weighted_completion.bounds.oracles import PairMatrix, PairStream
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.exact.branch_and_cut import BranchAndCut
from owasched.engines.weighted_completion.exact.by_sets import budget_for
from owasched.engines.weighted_completion.exact.enumeration import enumerate_orders
from owasched.engines.weighted_completion.exact.ordering import (
    build_ordering,
    open_pairs,
    with_copies_sorted,
)
from owasched.engines.weighted_completion.exact.set_search import try_sets
from owasched.engines.weighted_completion.objective import OBJECTIVE
from owasched.engines.weighted_completion.paper.model13 import Model13
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.under_arcs.ideals import solve_scenarios
from owasched.engines.weighted_completion.under_arcs.sidney import find_blocks
from owasched.host.clock import Timer
from owasched.host.compilers import name_of
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

_SERIES_PARALLEL = ((0, 2), (1, 2))
_OTHER = ((0, 2), (1, 2), (1, 3))


def _problem(arcs: tuple[tuple[int, int], ...] = _OTHER) -> CompletionProblem:
    return _started(Instance([[4, 1, 2, 3], [3, 5, 2, 1]], precedence=arcs))


def _started(instance: Instance) -> CompletionProblem:
    problem = CompletionProblem(Run(instance, OBJECTIVE, kth_largest(1, 2), Timer()))
    problem.start()
    return problem


def local_search() -> None:
    problem = _problem()
    list(polish(problem, problem.best))


def any_arcs() -> None:
    problem = _problem()
    scenario_bounds(problem)
    find_blocks(problem, problem.p[0], problem.w[0], problem.best)
    solve_scenarios(problem, np.arange(problem.k))


def dual_steps() -> None:
    problem = _problem()
    dual = BundleMethod(problem, Chains(problem.run.rule).piece(()))
    dual.step(PairStream(problem))
    dual.step(PairMatrix(problem))
    dual.finish_times()


def relaxation() -> None:
    problem = _problem()
    Model13(problem, Chains(problem.run.rule).piece(())).relax()


def few_jobs() -> None:
    list(enumerate_orders(_problem()))
    scenario_bounds(_problem(_SERIES_PARALLEL))


def _with_copies() -> CompletionProblem:
    return _started(Instance([[1, 1, 2, 4], [3, 3, 2, 1]], precedence=[(1, 2)]))


def sets() -> None:
    list(try_sets(_with_copies()))


def branch_and_cut() -> None:
    problem = _with_copies()
    reference = with_copies_sorted(problem, problem.best)
    pairs = open_pairs(problem, reference, (PairMatrix(problem), np.array([0.5, 0.5])))
    piece, ordering = Chains(problem.run.rule).piece(()), build_ordering(problem, reference, pairs)
    worker = BranchAndCut(problem, piece, ordering, problem.cutoff).first
    worker.relax(problem.cutoff, 0, problem.run.timer.flag)
    worker.explore(problem.cutoff, 0, problem.run.timer.flag)


STEPS = (sets, branch_and_cut, local_search, dual_steps, any_arcs, few_jobs, relaxation)


def ahead(run: Run) -> list[str]:
    """The branch and cut, unless the search over sets is still likely to end the run."""
    (k, n), arcs = run.instance.processing.shape, len(run.instance.precedence)
    if not (arcs or run.bound) and budget_for(k, n, run.rule, arcs=False, gap=run.gap):
        return []
    return [name_of(branch_and_cut), name_of(dual_steps)]
