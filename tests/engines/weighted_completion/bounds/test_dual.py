"""The dual, and the oracles that it asks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from owasched.engines.weighted_completion.bounds import groups
from owasched.engines.weighted_completion.bounds.dual import BundleMethod
from owasched.engines.weighted_completion.bounds.oracles import PairMatrix, PairStream, oracles
from owasched.engines.weighted_completion.bounds.pieces import Chains
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, problem_of, solve, standard

pytestmark = pytest.mark.kernels


@given(st.data(), strategies.instances(probabilities=True), st.booleans())
def test_every_step_of_the_dual_is_a_bound(data, instance, regret):
    v = data.draw(strategies.owa_weights(instance.n_scenarios, nonincreasing=True))
    problem, best = problem_of(instance, v, regret), naive.optimum(instance, NAME, v, regret)
    dual = BundleMethod(problem, Chains(problem.run.rule).piece(()))
    for oracle in [*oracles(problem), PairStream(problem), PairMatrix(problem)]:
        for _ in range(5):
            dual.step(oracle)
            assert dual.bound <= best + 1e-12
        assert tuple(dual.rounded()) in naive.orders(instance)


def test_the_pair_bound_is_the_sum_of_cheaper_sides():
    instance, weights = standard(600, 3), np.array([0.5, 0.2, 0.3])
    c = (instance.processing.T * weights) @ instance.weight
    expected = np.triu(np.minimum(c, c.T)).sum()
    for oracle in (PairStream, PairMatrix):
        assert oracle(problem_of(instance))(weights).bound == naive.close(expected)


@pytest.mark.parametrize(
    ("n", "k", "uncertain", "density", "criterion", "gap"),
    [
        (5000, 10, ["weight"], 0, "max", 1e-5),
        (5000, 10, ["processing"], 0, "hurwicz:0.6", 1e-4),
        (400, 60, ["processing"], 0, "cvar:0.9", 1e-3),
        (500, 10, ["processing", "weight"], 0, "linear", 1e-3),
        (6000, 10, ["processing", "weight"], 0, "linear", 1e-2),
        (150, 10, ["processing", "weight"], 0.03, "linear", 1e-2),
    ],
)
def test_large_instances_reach_a_small_gap(n, k, uncertain, density, criterion, gap):
    instance = standard(n, k, 1, uncertain, density, probability=np.arange(k) % 3 + 1)
    result = solve(instance, criterion, gap=gap, time_limit=60)
    naive.check_schedule(instance, NAME, criterion, result)
    assert result.gap <= gap


@given(strategies.instances(arcs=False), st.integers(1, 6), st.integers(0, 2**32))
def test_the_grouped_bound_is_below_the_pair_bound(instance, count, seed):
    rng, problem = np.random.default_rng(seed), problem_of(instance)
    weights = rng.dirichlet(np.ones(instance.n_scenarios))
    exact = PairStream(problem)(weights).bound
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(groups, "_GROUPS", count)
        bound = groups.grouped_bound(problem, weights, rng.permutation(instance.n_jobs))
    assert bound <= exact + 1e-12
    if count >= instance.n_jobs:  # single jobs lose nothing
        assert bound == pytest.approx(exact, rel=1e-4, abs=1e-2)
