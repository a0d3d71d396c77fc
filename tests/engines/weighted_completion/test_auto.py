"""The exact methods, against enumeration and against each other."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion import auto
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    NAME,
    assert_proved,
    badly_scaled_requests,
    problem_of,
    requests,
    solve,
    solve_with,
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
    assert theirs.method == "mip"
    assert ours.value == naive.close(theirs.value)


@pytest.mark.parametrize("criterion", ["cvar:0.9", "median"])
def test_few_jobs_and_many_scenarios_have_a_bound_before_the_proof(criterion):
    p, w = np.random.default_rng(0).integers(1, 100, (2, 500, 8))
    problem = problem_of(ow.Instance(p, weight=w), criterion)
    next(work for work in auto.SEARCHES.turns(problem.run, problem) if work)
    assert 0.5 < problem.run.bound / problem.run.value < 1


@pytest.mark.parametrize(
    "row", sorted({row.name for row in auto.SEARCHES.rows} - {"annealing", "set_search"})
)
@settings(max_examples=25)
@given(requests())
def test_each_row_agrees_with_enumeration(row, request_):
    instance, criterion, regret = request_
    result = solve_with(row, instance, criterion, regret=regret)
    exact = row in ("enumeration", "branch_and_cut")
    naive.check(instance, NAME, criterion, result, regret, exact)


@pytest.mark.parametrize("rows", ["set_search", "annealing branch_and_cut"])
@settings(max_examples=25)
@given(strategies.instances(probabilities=True), st.data())
def test_rows_that_never_end_by_themselves(rows, instance, data):
    criterion = data.draw(strategies.criteria(instance.n_scenarios))
    result = solve_with(rows, instance, criterion, time_limit=0.5)
    naive.check(instance, NAME, criterion, result, exact=False)


@pytest.mark.parametrize(
    ("search", "criterion", "n", "k", "options"),
    [
        ("smith", "average", 30, 4, {"uncertain": "weight"}),
        ("lawler", "average", 30, 4, {"uncertain": "weight", "precedence": "out_tree"}),
        ("sidney", "average", 90, 4, {"uncertain": "weight", "precedence": "random:0.03"}),
        ("enumeration", "max", 7, 4, {}),
        ("enumeration", "median", 9, 300, {}),
        ("smith", "min", 30, 4, {}),
        ("scenario_generation", "max", 30, 1000, {}),
        ("set_search", "max", 20, 4, {}),
        ("branch_and_cut", "max", 70, 4, {}),
    ],
)
def test_the_result_names_the_search_that_ended_the_run(search, criterion, n, k, options):
    instance = ow.generate.standard(n, k, **{"uncertain": ("processing", "weight")} | options)
    result = solve(instance, criterion)
    assert (result.status, result.method) == ("optimal", search)


@pytest.mark.parametrize(
    ("file", "criterion", "regret", "value"),
    [
        ("nine_jobs", [1, 1, 2] + [0] * 253, False, 1492742790000),
        ("regret_with_arcs", "cvar:0.9", True, 4606781.815135761),
        ("uneven_weights", "owa:0,3,2,0,1,1,2,2,3,2,3,3,0", False, 127268.18181818182),
    ],
)
def test_small_instances_that_defeat_the_relaxation(data_dir, file, criterion, regret, value):
    result = solve(ow.read(data_dir / "hard" / f"{file}.json"), criterion, regret=regret)
    assert (result.status, result.value) == ("optimal", naive.close(value))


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
