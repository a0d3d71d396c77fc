from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.max_tardiness.paper.theorem5_subsets import binomials
from owasched.kernels.max_tardiness.paper.theorem5_subsets import unrank
from tests import naive, strategies
from tests.engines.max_tardiness.runs import started

pytestmark = pytest.mark.kernels

T = "max_tardiness"
instances = strategies.instances(probabilities=True)
threads = st.sampled_from([1, 2])


def check(instance, spec, method, regret, **options):
    result = ow.solve(instance, T, spec, method=method, regret=regret, **options)
    assert result.method == method
    naive.check(instance, T, spec, result, regret)


@given(instances, st.sampled_from(["max", "min"]), st.booleans())
def test_lawler(instance, spec, regret):
    check(instance, spec, "lawler", regret)


@given(instances, strategies.hurwicz(), st.booleans(), threads)
def test_breakpoints(instance, spec, regret, threads):
    check(instance, spec, "breakpoints", regret, threads=threads)


@given(strategies.instances(max_scenarios=7), st.data(), st.booleans(), threads)
def test_subsets(instance, data, regret, threads):
    spec = data.draw(strategies.kth(instance.n_scenarios) | st.just("median"))
    check(instance, spec, "subsets", regret, threads=threads)


@given(instances, st.data(), st.booleans(), threads)
def test_thresholds(instance, data, regret, threads):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    check(instance, spec, "thresholds", regret, threads=threads)


@given(strategies.instances(), st.data(), st.booleans())
def test_quantile_approx_keeps_its_guarantee(instance, data, regret):
    weights = data.draw(strategies.owa_weights(instance.n_scenarios))
    result = ow.solve(instance, T, weights, method="quantile_approx", regret=regret)
    naive.check(instance, T, weights, result, regret, exact=False)
    first = int(np.flatnonzero(weights)[0])
    quantile = naive.optimum(instance, T, f"kth:{first + 1}", regret)
    assert result.guarantee == naive.close(sum(weights) / weights[first])
    assert np.sort(result.costs)[::-1][first] == naive.close(quantile)
    assert result.lower_bound == naive.close(quantile / result.guarantee)


@pytest.mark.parametrize("k", [2, 3, 6])
def test_theorem_7_is_tight_on_table_4(k):
    instance = ow.generate.theorem7_tight(k)
    swapped = np.arange(2 * k) ^ 1
    result = ow.solve(instance, T, "average", method="quantile_approx")
    best = ow.solve(instance, T, "average").value
    assert ow.evaluate(instance, swapped, T, "max").value == ow.solve(instance, T, "max").value
    assert best == naive.close(1 / k) == result.lower_bound
    assert ow.evaluate(instance, swapped, T, "average").value == naive.close(
        result.guarantee * best
    )


@given(instances, st.data(), st.booleans())
def test_staircase_has_exactly_the_corners(instance, data, regret):
    k = data.draw(st.integers(0, instance.n_scenarios - 1))
    points = set()
    for order in naive.orders(instance):
        costs = ow.evaluate(instance, order, T).costs
        points.add(tuple(costs))
    table = np.array(list(points))
    table -= table.min(axis=0) * regret
    corners = []
    for t, worst in sorted(zip(table[:, k], table.max(axis=1), strict=True)):
        if not corners or worst < corners[-1][1]:
            corners.append((t, worst))
    steps = ow.staircase(instance, instance.scenario_names[k], regret=regret)
    assert [(step.t, step.worst) for step in steps] == corners
    for step in steps:
        costs = ow.evaluate(instance, step.order, T, regret=regret).costs
        assert (costs[k], costs.max()) == (step.t, step.worst)


@pytest.mark.parametrize(("k", "kept"), [(1, 1), (5, 1), (5, 5), (7, 3)])
def test_ranks_give_every_subset_once(k, kept):
    table, subset, found = binomials(kept, k - kept), np.empty(kept, np.int64), []
    for rank in range(table[-1, -1]):
        unrank(table, rank, subset)
        found.append(tuple(subset))
    assert sorted(found) == list(combinations(range(k), kept))


@pytest.mark.parametrize(("method", "spec"), [("subsets", "median"), ("thresholds", "average")])
def test_a_hopeless_enumeration_needs_a_time_limit(method, spec):
    instance = ow.generate.standard(30, 200)
    with pytest.raises(ow.InputError, match=r"about \d\.\de\+\d+ .* time_limit, or use .*'auto'"):
        ow.solve(instance, T, spec, method=method)
    result = ow.solve(instance, T, spec, method=method, time_limit=0.2)
    naive.check_schedule(instance, T, spec, result)
    assert result.status == "feasible"


@pytest.mark.parametrize(
    ("method", "spec", "probability", "message"),
    [
        ("lawler", "average", None, "Algorithm 1"),
        ("breakpoints", "average", None, "Theorem 4"),
        ("subsets", "linear", None, "Theorem 5"),
        ("subsets", "median", [1, 2, 3, 4], "unequal probabilities"),
        ("quantile_approx", "average", [1, 2, 3, 4], "Theorem 7"),
        ("mip", "max", None, "no such method"),
    ],
)
def test_a_method_that_does_not_apply_names_those_that_do(method, spec, probability, message):
    instance = ow.generate.standard(4, 4).replace(probability=probability)
    with pytest.raises(ow.InputError, match=f"{message}.*These do: auto, .*thresholds"):
        ow.solve(instance, T, spec, method=method)


@given(instances, st.data(), st.booleans(), threads, st.sampled_from([0.05, 0.3]))
def test_enumerations_keep_a_true_bound_under_a_gap(instance, data, regret, threads, gap):
    k = instance.n_scenarios
    for method, specs in (
        ("breakpoints", strategies.hurwicz()),
        ("subsets", strategies.kth(k)),
        ("thresholds", strategies.criteria(k)),
    ):
        spec = data.draw(specs)
        result = ow.solve(instance, T, spec, method=method, regret=regret, threads=threads, gap=gap)
        naive.check(instance, T, spec, result, regret, exact=False)
        assert result.gap <= gap


@pytest.mark.parametrize("method", ["subsets", "quantile_approx", "thresholds"])
def test_an_endless_enumeration_ends_once_it_reaches_the_gap(method):
    drawn, spec = ow.generate.standard(30, 60), "kth:12"
    rows = np.argsort(ow.solve(drawn, T, spec).costs)  # so that good schedules come early
    instance = ow.Instance(drawn.processing[rows], drawn.due[rows], drawn.weight[rows])
    run = started(instance, spec)
    gap = 1 - run.bound / (0.99 * run.value)
    result = ow.solve(instance, T, spec, method=method, gap=gap, time_limit=10)
    assert result.gap <= gap
    assert result.runtime < 10


@pytest.mark.parametrize(("kept", "dropped"), [(50_000, 50_000), (3, 10**5), (10**5, 3), (40, 90)])
def test_the_table_of_binomials_is_linear_in_the_scenarios(kept, dropped):
    table, subset = binomials(kept, dropped), np.empty(kept, np.int64)
    assert table.size < 40 * (kept + dropped)
    assert table[-1, -1] == min(comb(kept + dropped, kept), 2**61)
    unrank(table, 10**12, subset)
    assert sum(comb(int(i), r) for r, i in enumerate(subset, 1) if i >= r) == 10**12
