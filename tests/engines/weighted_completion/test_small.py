"""Stacks of small instances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.criteria import as_criterion, bind
from owasched.engines.weighted_completion import small
from owasched.model.arrays import frozen
from owasched.runtime.engine import Answers, Batch
from tests import naive
from tests.engines.weighted_completion.cases import (
    NAME,
    badly_scaled_requests,
    requests,
    solve,
    standard,
)

pytestmark = pytest.mark.kernels


def solve_stack(instances, criterion, regret=False, stopped=False):
    p = frozen(np.stack([instance.processing for instance in instances]))
    w = frozen(np.stack([instance.weight for instance in instances]))
    (size, k, n), first = p.shape, instances[0]
    rule = bind(as_criterion(criterion), first)
    assert small.fits(k, n, rule, arcs=bool(len(first.precedence)), regret=regret, release=False)
    out = np.empty((size, n), np.int64), np.empty((size, k)), np.ones(size, bool)
    batch = Batch(p, None, w, None, first._graph, rule, regret, np.array([int(stopped)]))
    small.solve_stack(batch, Answers(*out))
    return out


@given(st.one_of(requests(), badly_scaled_requests()))
def test_what_is_proved_is_optimal_and_scored_as_evaluate_does(request_):
    instance, criterion, regret = request_
    if regret:
        instance = instance.replace(precedence=())
    stack = [instance, instance.replace(processing=instance.processing[::-1, ::-1])]
    for one, order, costs, proved in zip(
        stack, *solve_stack(stack, criterion, regret), strict=True
    ):
        if proved:
            scored = ow.evaluate(one, order, NAME, criterion, regret=regret)
            assert costs.tolist() == scored.costs.tolist()
            best = naive.optimum(one, NAME, criterion, regret)
            assert scored.value <= best * (1 + 1e-9) + 1e-14 * naive.costs(one, order, NAME).max()


@pytest.mark.parametrize(
    "criterion", ["max", "min", "average", "cvar:0.6", "median", "hurwicz:0.5"]
)
@pytest.mark.parametrize("regret", [False, True])
def test_the_standard_family_is_proved(criterion, regret):
    stack = [standard(20, 5, seed) for seed in range(12)]
    orders, _, proved = solve_stack(stack, criterion, regret)
    assert proved.all()
    for instance, order in zip(stack, orders, strict=True):
        value = ow.evaluate(instance, order, NAME, criterion, regret=regret).value
        assert value == naive.close(solve(instance, criterion, regret=regret).value)


def test_a_hard_instance_is_left_and_the_next_is_proved():
    p, w = np.random.default_rng(0).integers(1, 100, (2, 10, 40))
    easy = standard(40, 10, processing=p[[0] * 10], weight=w[[0] * 10])
    assert solve_stack([easy, ow.Instance(p, weight=w), easy], "max")[2].tolist() == [1, 0, 1]


def test_nothing_is_proved_once_stopped():
    assert not solve_stack([standard(5, 2), standard(5, 2, 1)], "min", stopped=True)[2].any()


@pytest.mark.parametrize(
    ("k", "n", "arcs", "regret", "release"),
    [(5, 9, False, False, True), (5, 9, True, True, False), (5, 63, False, False, False)],
)
def test_what_does_not_fit(k, n, arcs, regret, release):
    rule = bind(as_criterion("average"), standard(2, k))
    assert not small.fits(k, n, rule, arcs=arcs, regret=regret, release=release)
