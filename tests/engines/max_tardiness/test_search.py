from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched import solver
from owasched.engines.max_tardiness.auto import SEARCHES
from owasched.engines.max_tardiness.methods import ENGINE
from owasched.engines.max_tardiness.searches import TardinessState
from owasched.engines.max_tardiness.tree import ThresholdTree
from tests import naive, strategies
from tests.engines.max_tardiness.runs import started
from tests.searches import check_by, solve_by

pytestmark = pytest.mark.kernels

T = "max_tardiness"
instances = strategies.instances(max_scenarios=8, probabilities=True)


@given(instances, st.data(), st.booleans())
def test_auto_agrees_with_enumeration(instance, data, regret):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    naive.check(instance, T, spec, ow.solve(instance, T, spec, regret=regret), regret)


@pytest.mark.parametrize("row", ["small_search", "branch_and_bound"])
@given(instances, st.data(), st.booleans(), st.sampled_from([1, 2]), st.sampled_from([0, 0, 0.2]))
def test_an_exact_search_agrees_with_enumeration(row, instance, data, regret, threads, gap):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    options = {"regret": regret, "threads": threads, "gap": gap}
    result = check_by(SEARCHES.only(row), instance, T, spec, exact=not gap, **options)
    assert (result.method, result.gap <= max(gap, 1e-9)) == (row, True)


@given(strategies.instances(max_scenarios=8), st.sampled_from([0.1, 0.5, 0.95]), st.booleans())
def test_the_hurwicz_search_agrees_with_enumeration(instance, alpha, regret):
    table = SEARCHES.only("first_schedules", "hurwicz")
    check_by(table, instance, T, f"hurwicz:{alpha}", regret=regret)


@given(instances, st.data(), st.booleans())
def test_deepening_alone_closes_any_gap(instance, data, regret):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    table = SEARCHES.only("deepening")
    assert check_by(table, instance, T, spec, exact=False, regret=regret, gap=0.01).gap <= 0.01


@pytest.mark.parametrize("row", ["threshold_walk", "annealing"])
@pytest.mark.parametrize("spec", ["average", "median"])
def test_a_local_search_alone_improves_on_the_first_schedules(row, spec):
    instance = ow.generate.standard(40, 10, seed=1, precedence="random:0.02")
    first = solve_by(SEARCHES.only("first_schedules"), instance, T, spec)
    values = []
    for seconds in (0.02, 0.2, 2):
        table = SEARCHES.only("first_schedules", row)
        result = solve_by(table, instance, T, spec, time_limit=seconds)
        naive.check_schedule(instance, T, spec, result)
        values.append(result.value)
        if result.value < first.value:
            break
    assert min(values) < first.value


@pytest.mark.parametrize(
    ("n", "k", "spec", "search"),
    [
        (9, 4, "max", "minmax"),
        (9, 4, "min", "minmin"),
        (9, 4, "average", "small_search"),
        (90, 4, "hurwicz:0.5", "hurwicz"),
        (20, 16, "average", "branch_and_bound"),
    ],
)
def test_the_result_names_the_search_that_ended_the_run(n, k, spec, search):
    assert ow.solve(ow.generate.standard(n, k), T, spec, threads=1).method == search


@given(instances, st.data(), st.booleans())
def test_local_search_is_feasible_and_no_worse_than_its_start(instance, data, regret):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    initial = data.draw(st.sampled_from(naive.orders(instance)))
    result = ow.solve(instance, T, spec, method="local_search", regret=regret, initial=initial)
    naive.check(instance, T, spec, result, regret, exact=False)
    assert result.value <= ow.evaluate(instance, initial, T, spec, regret=regret).value


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("n", "k", "spec", "method"),
    [
        (60, 3, "average", "thresholds"),
        (25, 4, "linear", "thresholds"),
        (25, 4, [0, 2, 1, 3], "thresholds"),
        (25, 4, "cvar:0.4", "thresholds"),
        (40, 12, "median", "subsets"),
        (12, 70, "kth:3", "subsets"),
        (60, 6, "hurwicz:0.5", "breakpoints"),
    ],
)
def test_the_tree_agrees_with_the_paper_on_larger_instances(n, k, spec, method, seed):
    instance = ow.generate.standard(n, k, seed=seed)
    if seed % 2:
        arcs = np.sort(np.random.default_rng(seed).choice(n, (n // 3, 2), replace=False))
        instance = instance.replace(processing=instance.processing / 0.9, precedence=arcs)
    if seed > 1 and method == "thresholds":
        instance = instance.replace(probability=np.arange(1, k + 1))
    expected = ow.solve(instance, T, spec, method=method)
    for threads in (1, 2):
        run = started(instance, spec)
        state = TardinessState(run)
        tree = ThresholdTree(run, state.jobs, state.pricing)
        while not tree.advance(200, threads):  # in such short turns, threads share out work
            pass
        assert (run.bound, run.value) == naive.close((expected.value, expected.value))
        result = ow.solve(instance, T, spec, method="branch_and_bound", threads=threads)
        naive.check_schedule(instance, T, spec, result)
        assert (result.status, result.value) == (expected.status, naive.close(expected.value))


def test_local_search_is_seeded_and_beats_the_simple_schedules():
    instance = ow.generate.standard(30, 6, seed=1)
    first, again = (ow.solve(instance, T, "average", method="local_search") for _ in range(2))
    assert first.order.tolist() == again.order.tolist()
    minmax = ow.evaluate(instance, ow.solve(instance, T).order, T, "average").value
    assert first.value <= 1.01 * ow.solve(instance, T, "average").value < minmax


def test_the_bound_rises_while_the_search_runs():
    bounds = set()

    def watch(state):
        bounds.add(state.lower_bound)
        return len(bounds - {0}) >= 3

    result = ow.solve(ow.generate.standard(150, 25), T, "average", progress=watch, time_limit=30)
    assert len(bounds - {0}) >= 3
    assert max(bounds) == result.lower_bound < result.value


def test_a_very_rare_and_costly_scenario_bars_no_good_job():
    instance = ow.Instance(
        [[1, 5, 5, 2], [4, 2, 4, 5], [1, 1, 5, 1], [4, 4, 5, 2]],
        [[11, 0, 7, 7], [15, 12, 6, 12], [5, 5, 8, 0], [7, 10, 5, 2]],
        [[5, 3, 1, 5], [3e16, 4e16, 3e16, 2e16], [4, 4, 3, 3], [3, 5, 3, 3]],
        probability=[2, 2e-16, 1, 4],
    )
    scores = ow.evaluate_many(instance, naive.orders(instance), T, "linear", regret=True)
    result = ow.solve(instance, T, "linear", regret=True, time_limit=10)
    assert (result.status, result.value) == ("optimal", naive.close(scores.value.min()))


def test_inexact_regret_is_never_worse_than_initial():
    instance = ow.generate.standard(30, 4)
    best = ow.solve(instance, T, regret=True)
    poor = ow.evaluate(instance, range(30), T).costs
    loose = replace(ENGINE, scenario_optima=lambda run: iter([(0 * poor, poor * [1, 1, 1, 0.9])]))
    attempt = solver.new_attempt(instance, T, "max", regret=True, initial=best.order)
    attempt.engine = loose
    result = solver.carry_out(attempt, 1, False)
    assert result.regret_exact is False
    assert ow.evaluate(instance, result.order, T, regret=True).value == best.value


def test_enumerations_take_on_what_is_quick():
    few_jobs = ow.generate.standard(6, 30, seed=1)
    naive.check(few_jobs, T, "average", ow.solve(few_jobs, T, "average", method="thresholds"))
    never_late = ow.generate.standard(10, 80).replace(due=np.full(10, 1e9))
    assert ow.solve(never_late, T, "median", method="subsets").status == "optimal"


@given(instances, st.data())
def test_the_tree_ends_on_costs_too_small_for_full_precision(instance, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    tiny = instance.replace(weight=instance.weight * 1e-316)
    result = solve_by(SEARCHES.only("branch_and_bound"), tiny, T, spec, time_limit=20)
    assert result.status == "optimal"


@pytest.mark.parametrize("spec", ["average", "median", "hurwicz:0.5", "linear"])
def test_copies_of_a_job_are_not_told_apart(spec):
    types, rng = ow.generate.standard(4, 8), np.random.default_rng(0)
    kind, arcs = rng.integers(0, 4, 60), np.sort(rng.choice(60, (8, 2), replace=False))
    p, d, w = (array[:, kind] for array in (types.processing, 15 * types.due, types.weight))
    result = ow.solve(ow.Instance(p, d, w, arcs), T, spec, time_limit=60)
    assert result.status == "optimal"
