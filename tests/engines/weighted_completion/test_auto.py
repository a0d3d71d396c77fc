"""The exact methods, against enumeration and against each other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion import auto
from tests import naive
from tests.engines.weighted_completion.cases import (
    NAME,
    assert_proved,
    badly_scaled_requests,
    problem_of,
    requests,
    solve,
    standard,
)

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("method", ["auto", "mip"])
@given(requests())
def test_agrees_with_enumeration(method, request_):
    instance, criterion, regret = request_
    result = solve(instance, criterion, method=method, regret=regret)
    naive.check(instance, NAME, criterion, result, regret)
    assert result.regret_exact is (True if regret else None)


@pytest.mark.parametrize("method", ["auto", "mip"])
@given(badly_scaled_requests())
def test_scale_does_not_fool_the_proof(method, request_):
    result = solve(request_[0], request_[1], method=method, regret=request_[2])
    assert_proved(result.value, result.lower_bound, *request_)


@pytest.mark.parametrize("method", ["auto", "mip"])
@given(requests(), st.sampled_from([0.01, 0.1, 0.5]))
def test_a_gap_is_met_and_no_more_is_claimed(method, request_, gap):
    instance, criterion, regret = request_
    result = solve(instance, criterion, method=method, regret=regret, gap=gap)
    naive.check(instance, NAME, criterion, result, regret, exact=False)
    assert result.gap <= gap


def test_the_bound_covers_orders_that_fixing_left_out():
    instance = standard(60, 5, 18, ("processing", "due", "weight"), precedence=[(23, 52)])
    assert solve(instance, "average").value == 278302
    assert solve(instance, "average", gap=1e-4).lower_bound <= 278302


@pytest.mark.parametrize("criterion", ["max", "linear", "cvar:0.6", "hurwicz:0.4", "median"])
@pytest.mark.parametrize(("density", "regret"), [(0, True), (0.1, False)])
def test_auto_and_mip_agree(criterion, density, regret):
    instance = standard(18, 4, density=density, probability=[1, 2, 3, 2])
    ours, theirs = (solve(instance, criterion, method=m, regret=regret) for m in ("auto", "mip"))
    assert ours.status == theirs.status == "optimal"
    assert (ours.method, theirs.method) == ("branch_and_cut", "mip")
    assert ours.value == naive.close(theirs.value)


@pytest.mark.parametrize("criterion", ["cvar:0.9", "median"])
def test_few_jobs_and_many_scenarios_have_a_bound_before_the_proof(criterion):
    p, w = np.random.default_rng(0).integers(1, 100, (2, 500, 8))
    problem, share = problem_of(ow.Instance(p, weight=w), criterion), []
    problem.on_progress = lambda: share.append(problem.run.bound / problem.run.value)
    auto.close(problem)
    assert 0.5 < share[0] < 1


def test_weights_that_rise_and_then_fall(data_dir):
    result = solve(ow.read(data_dir / "hard" / "middle_weights.json"), "owa:0,1,2,3,3,2,1,0")
    assert (result.status, result.value) == ("optimal", naive.close(44742.25))


def test_many_scenarios_with_rising_weights():
    instance = standard(9, 40)
    assert solve(instance, np.arange(40.0)).status == "optimal"


def test_jobs_of_very_different_sizes_are_proved():
    instance = standard(70, 6, seed=2)
    sizes = 10 ** np.random.default_rng(70).uniform(-5, 5, 70)
    instance = instance.replace(processing=instance.processing * sizes)
    assert solve(instance, regret=True, time_limit=60).status == "optimal"
