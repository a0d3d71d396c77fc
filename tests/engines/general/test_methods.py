import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import auto, branch_and_bound, optima
from owasched.kernels.general.costs import COSTS
from tests import naive
from tests.engines.general import cases
from tests.searches import solve_by

TABLES = {"auto": auto.SEARCHES, "branch_and_bound": branch_and_bound.SEARCHES}


@pytest.mark.kernels
@given(cases.requests(max_jobs=5), st.sampled_from(list(TABLES)), st.booleans())
def test_every_claim_holds_against_enumeration(request, method, regret):
    instance, objective, criterion = request
    result = solve_by(TABLES[method], instance, objective, criterion, regret=regret)
    naive.check(instance, objective, criterion, result, regret)
    assert result.regret_exact is (True if regret else None)


@pytest.mark.kernels
@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize(
    ("k", "criterion", "arcs"),
    [(1, "max", None), (5, "max", "chains:3"), (6, "median", "random:0.2"), (600, "var:0.8", None)],
)
def test_local_search_alone_reaches_small_optima(objective, k, criterion, arcs):
    instance = cases.standard(7, k, release_range=0.4, precedence=arcs)
    result = ow.solve(instance, objective, criterion, method="local_search", threads=1)
    best = cases.optimum(instance, objective, criterion)
    assert ow.evaluate(instance, result.order, objective, criterion).value == result.value
    assert 0 < result.lower_bound <= best * (1 + 1e-12)
    assert result.value <= 1.005 * best


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@pytest.mark.parametrize("criterion", ["max", "average", "median", "hurwicz:0.3", "linear"])
@pytest.mark.parametrize("regret", [False, True])
def test_the_dedicated_engines_agree(objective, criterion, regret):
    arcs = "random:0.1" if regret else None
    instance = ow.generate.standard(15, 5, seed=len(criterion), precedence=arcs)
    own = ow.solve(instance, objective, criterion, regret=regret)
    general = solve_by(auto.SEARCHES, instance, objective, criterion, regret=regret)
    assert (general.value, general.status) == (naive.close(own.value), "optimal")


@pytest.mark.parametrize("objective", COSTS)
def test_thousands_of_scenarios_with_repeats_and_probabilities(objective):
    few = cases.standard(5, 700, release_range=0.3)
    rng = np.random.default_rng(0)
    rows = rng.integers(0, 700, 2001)
    tables = {name: getattr(few, name)[rows] for name in ("processing", "due", "weight", "release")}
    instance = ow.Instance(**tables, probability=rng.integers(1, 4, 2001))
    for criterion, regret in (("cvar:0.9", True), ("median", False)):
        result = ow.solve(instance, objective, criterion, regret=regret)
        assert result.value == naive.close(cases.optimum(instance, objective, criterion, regret))
        assert result.status == "optimal"


@pytest.mark.parametrize("objective", COSTS)
def test_optima_are_closed_one_by_one(objective):
    instance = cases.standard(7, 3, release_range=0.5)
    best = cases.all_costs(instance, objective).min(axis=0)
    search = optima.ScenarioOptima(cases.bare_run(instance, objective, "max"))
    assert (search.low <= best).all() and (best <= search.high).all()
    search.close_one_by_one()
    assert search.low.tolist() == search.high.tolist() == best.tolist()


def test_late_jobs_of_equal_weight_meet_moore_and_hodgsons_rule():
    instance = ow.generate.standard(300, 1).replace(weight=None)
    kept = []
    for due, time in sorted(zip(instance.due[0], instance.processing[0], strict=True)):
        kept.append(time)
        if sum(kept) > due:
            kept.remove(max(kept))
    result = ow.solve(instance, "late_jobs")
    assert (result.value, result.status) == (300 - len(kept), "optimal")


@pytest.mark.parametrize("objective", COSTS)
def test_a_large_instance_gets_a_feasible_order_and_a_bound(objective):
    instance = cases.standard(150, 6, release_range=0.3, precedence="random:0.01")
    result = ow.solve(instance, objective, "cvar:0.5", progress=lambda state: state.gap < 0.8)
    naive.check_schedule(instance, objective, "cvar:0.5", result)
    assert result.gap < 0.8
    again = ow.solve(instance, objective, "cvar:0.5", initial=result.order, time_limit=0.01)
    assert again.value <= result.value


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize(("time", "weight"), [(1e-140, 1e-140), (1e100, 1e-90), (1e-9, 1e140)])
def test_units_change_no_optimum(objective, time, weight):
    plain = cases.standard(9, 3, release_range=0.3)
    times = {name: getattr(plain, name) * time for name in ("processing", "due", "release")}
    scaled = plain.replace(**times, weight=plain.weight * weight)
    unit = weight if objective == "late_jobs" else weight * time
    for criterion in ("average", "median"):
        result = ow.solve(scaled, objective, criterion, method="branch_and_bound")
        assert result.value / unit == naive.close(ow.solve(plain, objective, criterion).value)
        assert result.status == "optimal"


def test_a_regret_of_a_few_dozen_roundings_of_the_cost_is_seen():
    times = [[1e6, 1e6, 1000000.3], [1000000.2, 1000000.2, 1e6]]
    weights = [[1e6, 1000000.3, 1e6], [1000000.3, 1000000.3, 1000000.1]]
    instance = ow.Instance(times, [0, 0, 0], weights)
    optima = naive.scenario_optima(instance, "total_tardiness")
    rounding = (2 * 3 + 8) * 2.0**-52 * optima.max()
    for order in naive.orders(instance):
        score = ow.evaluate(instance, order, "total_tardiness", "max", regret=True)
        regrets = naive.costs(instance, order, "total_tardiness") - optima
        assert score.costs == pytest.approx(regrets, abs=rounding)
    result = ow.solve(instance, "total_tardiness", "max", regret=True)
    assert result.value == pytest.approx(0.041, abs=0.005)


@pytest.mark.parametrize("in_loop", [False, True])
@pytest.mark.parametrize("floors", [0, 1])
def test_optima_are_exact_where_releases_are_timestamps(in_loop, floors):
    plain = cases.standard(7, 20, release_range=0.5)
    instance = plain.replace(release=plain.release + 1.7e13)
    search = optima.ScenarioOptima(cases.bare_run(instance, "weighted_completion", "max"))
    search.low *= floors
    (search.close if in_loop else search.close_one_by_one)()
    best = cases.all_costs(instance, "weighted_completion").min(axis=0)
    assert search.low.tolist() == search.high.tolist() == best.tolist()
