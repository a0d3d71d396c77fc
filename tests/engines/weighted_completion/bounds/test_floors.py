"""Each scenario on its own."""

import numpy as np
import pytest
from hypothesis import given

import owasched as ow
from owasched.engines.weighted_completion.bounds.floors import scenario_bounds
from owasched.engines.weighted_completion.one_scenario.orders import pooled
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, problem_of

pytestmark = pytest.mark.kernels


@given(strategies.instances())
def test_the_pooled_bound_holds_from_any_multipliers(instance):
    if len(instance.precedence):
        p, w, least = instance.processing, instance.weight, naive.scenario_optima(instance, NAME)
        moved = np.zeros((len(p), len(instance.precedence)))
        for rows in (slice(None), slice(None, None, -1)):  # then from another scenario's
            orders, bounds = pooled(instance, p[rows], w[rows], moved)
            assert set(map(tuple, orders.tolist())) <= set(naive.orders(instance))
            assert (bounds <= least[rows] + 1e-9).all()
            timed = p[rows].all(axis=1)  # weight passes only slowly through jobs that take no time
            assert (bounds >= least[rows] / 2 - 1e-6)[timed].all()


@pytest.mark.parametrize("arcs", [[], [(0, 1), (0, 2), (3, 4)], [(0, 2), (1, 2), (1, 3)]])
def test_thousands_of_scenarios_are_each_bounded(arcs):
    p, w = np.random.default_rng(0).choice([0, 0.1, 1, 2, np.pi], (2, 7000, 5))
    instance = ow.Instance(p, weight=w, precedence=arcs)
    problem, least = problem_of(instance), naive.scenario_optima(instance, NAME)
    low, high, _ = scenario_bounds(problem)
    assert (low - 1e-12 <= least).all()
    assert (least <= high + 1e-12).all()
    assert (low == high).all() == problem.polynomial


def test_scenario_bounds_are_within_a_factor_of_two_on_skewed_data():
    p, w = np.random.default_rng(0).lognormal(0, 4, (2, 3, 2000))
    arcs = [(a, a + step) for a in range(1990) for step in (2, 3)]
    low, high, _ = scenario_bounds(problem_of(ow.Instance(p, weight=w, precedence=arcs)))
    assert (high <= 2 * low).all()
