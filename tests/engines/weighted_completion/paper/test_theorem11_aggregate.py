"""Theorem 11."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, series_parallel_arcs, solve, standard

pytestmark = pytest.mark.kernels


@given(st.data(), strategies.instances(), st.booleans())
def test_theorem_11(data, instance, positive):
    if positive:
        instance = instance.replace(processing=instance.processing + 1, weight=instance.weight + 2)
    v = data.draw(strategies.owa_weights(instance.n_scenarios, nonincreasing=True))
    result = solve(instance, v, method="aggregate")
    naive.check(instance, NAME, v, result, exact=False)
    spreads = [x.max() / x.min() for x in (instance.processing, instance.weight) if x.min()]
    expected = naive.close(instance.n_scenarios * min(spreads)) if spreads else None
    assert result.guarantee == expected


def test_theorem_11_solves_both_orientations():
    instance, v = standard(30, 4), np.array([4, 3, 2, 1]) / 10
    values = []
    for side in (instance, ow.invert(instance)):
        order = np.argsort(side.processing.sum(axis=0) / (v[::-1] @ np.sort(side.weight, axis=0)))
        values.append(ow.evaluate(side, order, NAME, v).value)
    assert values[0] != values[1]
    for side in (instance, ow.invert(instance)):
        assert solve(side, v, method="aggregate").value == naive.close(min(values))


def test_theorem_11_doubles_with_an_approximate_solver():
    instance = standard(150, 3, density=0.03, weight=np.ones(150))
    assert solve(instance, method="aggregate").guarantee == 2 * 3
    arcs = series_parallel_arcs(150, np.random.default_rng(0))
    assert solve(instance.replace(precedence=arcs), method="aggregate").guarantee == 3
