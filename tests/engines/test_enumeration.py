"""The search that tries every order, by itself, for every cost."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.enumeration import enumerate_orders
from owasched.kernels.general.costs import COSTS
from owasched.runtime.searches import Search, SearchTable
from tests import naive, strategies
from tests.engines.weighted_completion.many_scenarios.test_reduce import CRITERIA, K, values
from tests.searches import check_by, solve_by

pytestmark = pytest.mark.kernels

ALONE = SearchTable(Search("enumeration", enumerate_orders))


@pytest.mark.parametrize("objective", COSTS)
@given(strategies.instances(probabilities=True, releases=True, setups=True), st.data())
def test_agrees_with_the_definition(objective, instance, data):
    criterion = data.draw(strategies.criteria(instance.n_scenarios))
    regret, gap = data.draw(st.booleans()), data.draw(st.sampled_from([0, 0, 0.1]))
    result = check_by(ALONE, instance, objective, criterion, regret=regret, gap=gap, exact=not gap)
    assert result.gap <= max(gap, 1e-9)


@pytest.mark.parametrize("objective", ["max_tardiness", "total_tardiness", "late_jobs"])
@pytest.mark.parametrize("seed", range(3))
def test_thousands_of_unrelated_scenarios(objective, seed):
    rng = np.random.default_rng(seed)
    p, w, due, release = rng.choice([[0, 1, 2], [1, 7, 30], [0.1, 0.2, np.pi]][seed], (4, K, 5))
    due = np.where(rng.random(p.shape) < 0.1, np.inf, 3 * due)
    instance = ow.Instance(
        p, due, w, [(3, 1)] * seed, release=release if seed == 1 else None,
        probability=rng.integers(1, 6, K) if seed else None,
    )  # fmt: skip
    orders = naive.orders(instance)
    table = np.array([ow.evaluate(instance, order, objective).costs for order in orders])
    for criterion in CRITERIA.values():
        result = solve_by(ALONE, instance, objective, criterion)
        best = naive.close(values(table, criterion, instance.probability).min())
        assert (result.value, result.lower_bound) == (best, best)
