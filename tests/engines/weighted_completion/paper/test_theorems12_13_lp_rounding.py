"""Theorems 12 and 13."""

from itertools import permutations

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion.paper import theorems12_13_lp_rounding as rounding
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    NAME,
    solve,
    standard,
)

pytestmark = pytest.mark.kernels


def relaxation(instance, v):
    """The value of the relaxation of (13), written out in full as the paper has it."""
    k, n = instance.processing.shape
    lp = highspy.Highs()
    lp.silent()
    before = {pair: lp.addVariable(0, 1) for pair in permutations(range(n), 2)}
    for a, b in before:
        lp.addConstr(before[a, b] + before[b, a] == 1)
    for a, b, c in permutations(range(n), 3):
        if a < min(b, c):
            lp.addConstr(before[a, b] + before[b, c] + before[c, a] >= 1)
    for a, b in instance.precedence.tolist():
        lp.addConstr(before[a, b] == 1)
    costs = [
        sum(float(p[a] * w[b]) * x for (a, b), x in before.items()) + float(p @ w)
        for p, w in zip(instance.processing, instance.weight, strict=True)
    ]
    objective = 0
    for rank, drop in enumerate(-np.diff(v, append=0) / sum(v), 1):
        r, u = lp.addVariable(), [lp.addVariable() for _ in costs]
        for above, cost in zip(u, costs, strict=True):
            lp.addConstr(above >= r)
            lp.addConstr(above >= cost)
        objective = objective + float(drop) * (sum(u) - (k - rank) * r)
    lp.minimize(objective)
    return lp.getObjectiveValue()


@pytest.mark.parametrize("certain", ["processing", "weight"])
@given(data=st.data())
def test_theorems_12_and_13(certain, data):
    instance = data.draw(strategies.instances(certain=[certain]))
    convex = strategies.owa_weights(instance.n_scenarios, nonincreasing=True)
    criterion = data.draw(st.one_of(convex, strategies.hurwicz()))
    result = solve(instance, criterion, method="lp_rounding")
    naive.check(instance, NAME, criterion, result, exact=False)
    assert result.guarantee == 2
    assert result.value <= 2 * result.lower_bound * (1 + 1e-9)


@pytest.mark.parametrize("v", [[1, 0, 0, 0], [4, 3, 2, 1], [1, 1, 0, 0]])
@pytest.mark.parametrize("uncertain", ["processing", "weight"])
@pytest.mark.parametrize("density", [0, 0.2])
def test_the_bound_is_the_value_of_the_relaxation(v, uncertain, density, monkeypatch):
    if not density:
        monkeypatch.setattr(rounding, "Model13", None)  # the dual must get there alone
    instance = standard(12, 4, uncertain=[uncertain], density=density)
    rng = np.random.default_rng(1)
    instance = instance.replace(**{uncertain: rng.permuted(getattr(instance, uncertain), axis=1)})
    result = solve(instance, v, method="lp_rounding")
    assert result.lower_bound == pytest.approx(relaxation(instance, v), rel=1e-8)


def test_zero_times_cannot_reverse_an_arc():
    instance = ow.Instance([0, 0, 0, 1], weight=[[0, 1, 5, 1]] * 2, precedence=[(3, 2), (2, 1)])
    naive.check(instance, NAME, "max", solve(instance, method="lp_rounding"), exact=False)
