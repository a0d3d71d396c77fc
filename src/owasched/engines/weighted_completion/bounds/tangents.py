"""The scenario weights λ of the run's rule at given costs, and the bound that they give."""

import numpy as np

from owasched.engines.weighted_completion.precision import MIXED_ROWS
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.weighted_completion.bounds.pairs import pair_costs
from owasched.model.arrays import Floats
from owasched.model.rule import Rule


def weights_at(rule: Rule, costs: Floats) -> Floats:
    """The λ with λ·costs equal to the criterion. Under a convex rule it lies in Λ."""
    weights = np.empty(len(costs))
    criterion_weights(rule.data, costs, np.arange(len(costs)), weights)
    return weights


def pair_matrix(problem: CompletionProblem, weights: Floats) -> Floats:
    """What a before b adds to λ·f, with each job's own cost on the diagonal. O(Kn²).

    If the run stops meanwhile, entries fall short, and so still give a bound.
    """
    matrix = np.zeros((problem.n, problem.n))
    for first in range(0, problem.k, MIXED_ROWS):
        rows, part = slice(first, first + MIXED_ROWS), np.zeros_like(matrix)
        pair_costs(problem.p[rows], problem.w[rows], weights[rows], part, problem.run.timer.flag)
        matrix += part
    return matrix


def cheaper_sides(matrix: Floats) -> Floats:
    """The least cost of any order if each pair may choose alone, for one matrix or a stack."""
    both = np.minimum(matrix, matrix.swapaxes(-1, -2)).sum(axis=(-1, -2))
    return (both + np.trace(matrix, axis1=-1, axis2=-2)) / 2
