"""One scenario at a time: series-parallel orders, the pooled bound and the scenarios' optima."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion import optima
from owasched.engines.weighted_completion.bounds.floors import scenario_bounds
from owasched.engines.weighted_completion.one_scenario.orders import cost, pooled
from owasched.runtime import attempt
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


def test_scenario_optima_under_general_arcs():
    instance = standard(24, 3, density=0.12)
    *_, (low, high) = optima.scenario_optima(problem_of(instance).run)
    for i in range(3):
        alone = ow.Instance(instance.processing[i], None, instance.weight[i], instance.precedence)
        assert low[i] == high[i] == solve(alone, method="mip").value


def test_a_gap_allows_for_optima_that_are_not_proved(monkeypatch):
    def loose(run):
        low, high = next(proved(run))
        yield low - 0.001 * low, high

    proved = optima.scenario_optima
    monkeypatch.setattr(optima, "scenario_optima", loose)
    for seed in range(5):
        result = solve(standard(40, 4, seed), regret=True, gap=0.05)
        assert result.regret_exact is False
        assert result.gap <= 0.05


@pytest.mark.parametrize("criterion", ["max", "average", "min"])
def test_optima_are_taken_up_again_when_the_method_ends_early(criterion, monkeypatch):
    instance = standard(30, 4, uncertain=["weight"], density=0.12)
    best = solve(instance, criterion, regret=True)
    monkeypatch.setattr(attempt, "_SHARE", 0.0)
    result = solve(instance, criterion, regret=True, time_limit=60)
    assert (result.status, result.regret_exact) == ("optimal", True)
    assert result.value == naive.close(best.value)


@given(strategies.instances(probabilities=True), st.sampled_from([1e-3, 0.3]), st.data())
def test_turns_too_short_for_anything_still_end_at_the_gap(instance, gap, data):
    criterion = data.draw(strategies.criteria(instance.n_scenarios))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(attempt, "_FIRST_TURN", 1e-5)
        result = solve(instance, criterion, regret=True, gap=gap)
    regrets = naive.costs(instance, result.order, NAME) - naive.scenario_optima(instance, NAME)
    assert (result.costs >= regrets - 1e-9).all()
    assert result.lower_bound <= naive.optimum(instance, NAME, criterion, True) + 1e-9
    assert result.gap <= gap


def test_polynomial_optima_are_not_cut_into_turns(monkeypatch):
    monkeypatch.setattr(attempt, "_FIRST_TURN", 1e-9)
    instance = ow.generate.standard(300, 20, precedence="out_tree")
    assert solve(instance, regret=True, gap=0.99).regret_exact


def test_a_gap_does_not_wait_for_optima_that_it_does_not_need(monkeypatch):
    monkeypatch.setattr(attempt, "_FIRST_TURN", 0.5)
    result = solve(standard(600, 3, density=0.02), regret=True, gap=0.9)
    assert (result.regret_exact, result.gap <= 0.9) == (False, True)


def test_scenario_bounds_are_within_a_factor_of_two_on_skewed_data():
    p, w = np.random.default_rng(0).lognormal(0, 4, (2, 3, 2000))
    arcs = [(a, a + step) for a in range(1990) for step in (2, 3)]
    low, high, _ = scenario_bounds(problem_of(ow.Instance(p, weight=w, precedence=arcs)))
    assert (high <= 2 * low).all()


def test_regret_says_when_the_optima_are_not_proved():
    instance = standard(400, 6, density=0.01)
    result = solve(instance, regret=True, time_limit=0.2)
    assert result.regret_exact is False
    assert result.status == "feasible"
    assert 0 <= result.lower_bound < result.value
