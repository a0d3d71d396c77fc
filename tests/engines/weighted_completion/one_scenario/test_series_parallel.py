"""Series-parallel orders, and Lawler's algorithm."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion.one_scenario.orders import cost
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    NAME,
    problem_of,
    random_arcs,
    series_parallel_arcs,
    solve,
    standard,
)

pytestmark = pytest.mark.kernels


def has_an_n(n, arcs):
    """An order is series-parallel exactly when no four jobs are related as a < c > b < d alone."""
    less = np.zeros((n, n), bool)
    less[tuple(arcs.T)] = True
    for j in range(n):
        less |= less[:, [j]] & less[j]
    return any(
        less[a, c] and less[b, c] and less[b, d] and less[np.ix_(*[[a, b, c, d]] * 2)].sum() == 3
        for a, b, c, d in permutations(range(n), 4)
    )


@given(st.integers(1, 8), st.sampled_from([0.2, 0.4, 0.7]), st.integers(0, 2**32))
def test_recognition(n, density, seed):
    arcs = random_arcs(n, density, seed)
    problem = problem_of(ow.Instance(np.ones(n), precedence=arcs))
    assert (problem.tree is None) == has_an_n(n, arcs)


@given(strategies.instances(max_jobs=7), st.sampled_from([0, 0.3, 1]), st.integers(0, 2**32))
def test_min_min_under_series_parallel_orders(instance, extra, seed):
    arcs = series_parallel_arcs(instance.n_jobs, np.random.default_rng(seed), extra)
    instance = instance.replace(precedence=arcs)
    problem, least = problem_of(instance), naive.scenario_optima(instance, NAME)
    for p, w, best in zip(instance.processing, instance.weight, least, strict=True):
        order, bound = problem.sequence(p, w)
        assert bound is None
        assert tuple(order) in naive.orders(instance)
        assert cost(p, w, order) == naive.close(best)
    assert solve(instance, "min").value == naive.close(least.min())


@pytest.mark.parametrize("seed", range(3))
def test_lawler_agrees_with_the_model(seed):
    instance = standard(
        25, 1, seed, precedence=series_parallel_arcs(25, np.random.default_rng(seed))
    )
    ours, model = solve(instance), solve(instance, method="mip")
    assert (ours.method, ours.status, ours.value) == ("lawler", "optimal", model.value)


def test_a_deep_tree_is_solved_exactly():
    n = 20_000
    arcs = [(j - 1 - (j + 1) % 2, j) for j in range(2, n)]  # a long spine with a leaf on each job
    result = solve(standard(n, 3, precedence=arcs), "min")
    assert (result.method, result.status) == ("lawler", "optimal")
