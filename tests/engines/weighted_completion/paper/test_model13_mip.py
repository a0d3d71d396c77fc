"""Model (13) in HiGHS."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion.paper.model13_mip import SEARCHES
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, solve, standard
from tests.searches import solve_by


def from_a_poor_start(instance, criterion, **options):
    """Local search finds the optimum of small instances, which would hide a false bound of mip."""
    return solve_by(
        SEARCHES.only("first_order", "highs", "auto"), instance, NAME, criterion, **options
    )


@pytest.mark.parametrize("criterion", ["max", "hurwicz:0.5", "median", [0, 1, 2, 4], [1, 3, 0, 2]])
def test_highs_carries_the_proof_on_plain_data(criterion):
    instance = standard(9, 4, seed=3, density=0.1)
    expected = solve(instance, criterion).value
    result = solve_by(SEARCHES.only("first_order", "annealing", "highs"), instance, NAME, criterion)
    assert (result.status, result.value) == ("optimal", naive.close(expected))


@pytest.mark.parametrize("probability", [None, np.arange(10) % 4 + 1])
def test_mip_with_few_jobs_and_weights_that_rise_often(probability):
    p, w = np.random.default_rng(0).integers(1, 30, (2, 10, 4))
    instance, weights = ow.Instance(p, weight=w, probability=probability), np.arange(10) * 7 % 5
    naive.check(instance, NAME, weights, solve(instance, weights, method="mip", time_limit=60))


def test_mip_takes_no_bound_from_completing_its_warm_start():
    rng = np.random.default_rng(9)
    n = int(rng.integers(10, 17))
    p, w = rng.integers(0, 4, (5, n)), rng.integers(0, 4, (5, n))
    arcs = [(a, b) for a in range(n) for b in range(a + 1, n) if rng.random() < 0.12]
    instance, weights = ow.Instance(p, weight=w, precedence=arcs), [0, 3, 2, 0, 2]
    # HiGHS completes the start first. Its proof would take a minute.
    best, result = solve(instance, weights), solve(instance, weights, method="mip", time_limit=3)
    assert best.value == naive.close(1076 / 7)
    assert 0 < result.lower_bound <= best.value * (1 + 1e-9)


@pytest.mark.parametrize("seed", [45, 49, 64, 83, 92])
def test_mip_takes_no_bound_from_a_model_with_faint_weights(seed):
    weights = [1.1e-12, 2e-14, 1.2e-4, 8e-13, 2.4e-5, 9e-11, 7e-12, 1.6e-14, 6e-11]
    rng = np.random.default_rng(seed)
    p, w = 10**6 + rng.integers(0, 9, (9, 4)), np.rint(10 ** rng.uniform(0, 6, (9, 4)))
    instance = ow.Instance(p, weight=w, probability=[44, 50, 43, 7, 93, 22, 65, 25, 9])
    result = from_a_poor_start(instance, weights, regret=True)
    naive.check(instance, NAME, weights, result, regret=True)


@pytest.mark.kernels
@given(st.integers(0, 2**32), strategies.criteria(4), st.booleans())
def test_mip_from_a_poor_start(seed, criterion, unequal):
    rng = np.random.default_rng(seed)
    p, w = rng.integers(0, 9, (2, 4, 6))
    instance = ow.Instance(p, weight=w, probability=rng.integers(1, 6, 4) if unequal else None)
    naive.check(instance, NAME, criterion, from_a_poor_start(instance, criterion))
