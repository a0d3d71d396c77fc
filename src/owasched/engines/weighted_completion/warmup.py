"""A few quick calls that together reach every kernel of the engine, in every signature."""

from collections.abc import Callable, Iterator

import numpy as np

from owasched.engines.weighted_completion import exact_warmup as exact
from owasched.engines.weighted_completion.annealing import polish
from owasched.engines.weighted_completion.bounds.dual import Dual
from owasched.engines.weighted_completion.bounds.floors import scenario_bounds
from owasched.engines.weighted_completion.bounds.oracles import PairMatrix, PairStream
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.exact.prefixes import enumerate_orders
from owasched.engines.weighted_completion.methods import OBJECTIVE
from owasched.engines.weighted_completion.paper.model13 import Model
from owasched.engines.weighted_completion.problem import Problem
from owasched.engines.weighted_completion.under_arcs.ideals import solve_scenarios
from owasched.engines.weighted_completion.under_arcs.sidney import find_blocks
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

_SERIES_PARALLEL = ((0, 2), (1, 2))
_OTHER = ((0, 2), (1, 2), (1, 3))


def _problem(arcs: tuple[tuple[int, int], ...] = _OTHER) -> Problem:
    instance = Instance([[4, 1, 2, 3], [3, 5, 2, 1]], precedence=arcs)
    problem = Problem(Run(instance, OBJECTIVE, kth_largest(1, 2), Timer()))
    problem.start()
    return problem


def _local_search() -> None:
    problem = _problem()
    problem.follow(polish(problem, problem.best))


def _any_arcs() -> None:
    problem = _problem()
    scenario_bounds(problem)
    find_blocks(problem, problem.p[0], problem.w[0], problem.best)
    solve_scenarios(problem, np.arange(problem.k))


def _dual() -> None:
    problem = _problem()
    dual = Dual(problem, Chains(problem.run.rule).piece(()))
    dual.step(PairStream(problem))
    dual.step(PairMatrix(problem))
    dual.finish_times()


def _relaxation() -> None:
    problem = _problem()
    Model(problem, Chains(problem.run.rule).piece(())).relax()


def steps() -> Iterator[Callable[[], object]]:
    yield _local_search
    yield lambda: list(enumerate_orders(_problem()))
    yield lambda: scenario_bounds(_problem(_SERIES_PARALLEL))
    yield _any_arcs
    yield _dual
    yield from exact.steps()
    yield _relaxation
