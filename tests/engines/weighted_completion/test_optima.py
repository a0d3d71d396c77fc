"""The scenarios' own optima, and regret where they are not proved."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion import optima
from owasched.runtime import attempt
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, problem_of, solve, standard

pytestmark = pytest.mark.kernels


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


def test_regret_says_when_the_optima_are_not_proved():
    instance = standard(400, 6, density=0.01)
    result = solve(instance, regret=True, time_limit=0.2)
    assert result.regret_exact is False
    assert result.status == "feasible"
    assert 0 <= result.lower_bound < result.value


@pytest.mark.parametrize(
    ("criterion", "value"),
    [("max", 189490), ("min", 109102), ("average", 186125.2), ("linear", 189440)],
)
def test_known_optima(data_dir, criterion, value):
    result = solve(ow.read(data_dir / "wt40_61-65.csv"), criterion)
    assert (result.status, result.value) == ("optimal", naive.close(value))
