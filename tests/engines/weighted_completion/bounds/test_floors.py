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
        moved, least = np.zeros(len(instance.precedence)), naive.scenario_optima(instance, NAME)
        for p, w, best in zip(instance.processing, instance.weight, least, strict=True):
            order, bound = pooled(instance, p, w, moved)
            assert tuple(order) in naive.orders(instance)
            assert bound <= best + 1e-9
            if p.all():  # weight passes only slowly through jobs that take no time
                assert bound >= best / 2 - 1e-6


def test_scenario_bounds_are_within_a_factor_of_two_on_skewed_data():
    p, w = np.random.default_rng(0).lognormal(0, 4, (2, 3, 2000))
    arcs = [(a, a + step) for a in range(1990) for step in (2, 3)]
    low, high, _ = scenario_bounds(problem_of(ow.Instance(p, weight=w, precedence=arcs)))
    assert (high <= 2 * low).all()
