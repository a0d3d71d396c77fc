"""Cutting planes for a convex rule where times and weights are both uncertain.

λ·f is then no scenario, but it is a sum over the pairs of jobs: an n×n matrix. The small problem is
min-max over such matrices, and goes straight to the branch and cut, which needs no more than that.
"""

import math
from dataclasses import replace

import numpy as np

from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.bounds.tangents import pair_matrix
from owasched.engines.weighted_completion.exact.best_first import follow_bound
from owasched.engines.weighted_completion.exact.branch_and_cut import BranchAndCut
from owasched.engines.weighted_completion.exact.ordering import build_ordering, unordered_pairs
from owasched.engines.weighted_completion.many_scenarios.relaxations import CuttingPlanes
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.runtime.searches import Turns


class PairCosts(CuttingPlanes):
    """The small problem's times and weights are the means under each λ.

    They only steer local search. Its costs and its model come from the matrices.
    """

    def __init__(self, problem: CompletionProblem) -> None:
        super().__init__(problem)
        self.means: list[tuple[Floats, Floats]] = []
        self.matrices = np.empty((0, problem.n, problem.n))

    def keep(self, weights: Floats) -> None:
        (p, w), matrix = self.problem.mixed(weights), pair_matrix(self.problem, weights)
        # Long times from one scenario and heavy weights from another would dwarf any true cost.
        if (product := p.sum() * w.sum()) > (total := matrix.sum()):
            w = w * (total / product)
        self.means.append((p, w))
        self.matrices = np.append(self.matrices, matrix[None], axis=0)

    def build(self) -> CompletionProblem:
        matrices = self.matrices

        def costs(_: Instance, order: Ints) -> Floats:
            return np.triu(matrices[:, order[:, None], order]).sum(axis=(1, 2))

        p, w = np.swapaxes(self.means, 0, 1)
        return self.min_max(p, w, replace(self.problem.run.objective, costs=costs))

    def branch_and_cut(self, small: CompletionProblem) -> Turns:
        """Search the small problem, with the model written from the matrices."""
        reference = small.best
        ordering = build_ordering(small, reference, unordered_pairs(small, reference))
        a, b = reference[ordering.model.first], reference[ordering.model.second]
        change = (self.matrices[: small.k, b, a] - self.matrices[: small.k, a, b]) / ordering.scale
        ordering = replace(ordering, change=change.T.copy())
        piece = Chains(small.run.rule).piece(())
        return follow_bound(small, BranchAndCut(small, piece, ordering, math.inf))
