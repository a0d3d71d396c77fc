"""The scenario weights λ of the run's rule at given costs, and the bound that they give."""

import numpy as np

from owasched.engines.weighted_completion.problem import Problem
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.weighted_completion.bounds.pairs import pair_costs
from owasched.model.arrays import Floats
from owasched.model.rule import Rule


def weights_at(rule: Rule, costs: Floats) -> Floats:
    """The λ with λ·costs equal to the criterion. Under a convex rule it lies in Λ."""
    weights = np.empty(len(costs))
    criterion_weights(rule.data, costs, np.arange(len(costs)), weights)
    return weights


def pair_matrix(problem: Problem, weights: Floats) -> Floats:
    """What a before b adds to λ·f, with each job's own cost on the diagonal. O(Kn²).

    If the run stops meanwhile, the rest is 0, which is still no more than any cost.
    """
    matrix = np.zeros((problem.n, problem.n))
    pair_costs(problem.p, problem.w, weights, matrix, problem.run.timer.flag)
    return matrix


def cheaper_sides(matrix: Floats) -> Floats:
    """The least cost of any order if each pair may choose alone, for one matrix or a stack."""
    both = np.minimum(matrix, matrix.swapaxes(-1, -2)).sum(axis=(-1, -2))
    return (both + np.trace(matrix, axis1=-1, axis2=-2)) / 2
