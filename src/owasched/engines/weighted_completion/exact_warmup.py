"""Calls that reach each kernel of the branch and cut, and that of the search over sets."""

from collections.abc import Callable, Iterator

import numpy as np

from owasched.engines.weighted_completion.bounds.oracles import PairMatrix
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.exact.branch_and_cut import Brancher
from owasched.engines.weighted_completion.exact.ordering import (
    build_ordering,
    open_pairs,
    with_copies_sorted,
)
from owasched.engines.weighted_completion.exact.quick import try_sets
from owasched.engines.weighted_completion.methods import OBJECTIVE
from owasched.engines.weighted_completion.problem import Problem
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run


def _problem() -> Problem:
    instance = Instance([[1, 1, 2, 4], [3, 3, 2, 1]], precedence=[(1, 2)])
    problem = Problem(Run(instance, OBJECTIVE, kth_largest(1, 2), Timer()))
    problem.start()
    return problem


def _branch_and_cut() -> None:
    problem = _problem()
    reference = with_copies_sorted(problem, problem.best)
    pairs = open_pairs(problem, reference, (PairMatrix(problem), np.array([0.5, 0.5])))
    piece, ordering = Chains(problem.run.rule).piece(()), build_ordering(problem, reference, pairs)
    searcher = Brancher(problem, piece, ordering, problem.cutoff).first
    searcher.relax(problem.cutoff, 0, problem.run.timer.flag)
    searcher.explore(problem.cutoff, 0, problem.run.timer.flag)


def steps() -> Iterator[Callable[[], object]]:
    yield lambda: try_sets(_problem())
    yield _branch_and_cut
