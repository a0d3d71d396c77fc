from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched import solver
from owasched.criteria import as_criterion, bind
from owasched.engines.max_tardiness import branch_and_bound, local_search
from owasched.engines.max_tardiness.methods import ENGINE, OBJECTIVE
from owasched.engines.max_tardiness.scenario_optima import scenario_optima
from owasched.engines.max_tardiness.start import start
from owasched.host.clock import Timer
from owasched.runtime.run import Run
from tests import naive, strategies

pytestmark = pytest.mark.kernels

T = "max_tardiness"
instances = strategies.instances(max_scenarios=8, probabilities=True)


@pytest.fixture
def bare_tree(monkeypatch):
    """No local search, and turns so short that threads share work and the ladder runs."""
    monkeypatch.setattr(local_search.Walkers, "advance", lambda *args: None)
    monkeypatch.setattr(branch_and_bound.annealing, "suits", lambda run: False)
    for name in ("_FIRST_TURN", "_THREADED_TURN", "_LADDER_TURN"):
        monkeypatch.setattr(branch_and_bound, name, 8)


@given(instances, st.data(), st.booleans())
def test_auto_agrees_with_enumeration(instance, data, regret):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    naive.check(instance, T, spec, ow.solve(instance, T, spec, regret=regret), regret)


@given(instances, st.data(), st.booleans(), st.sampled_from([1, 2]), st.sampled_from([0, 0, 0.2]))
def test_the_tree_alone_agrees_with_enumeration(bare_tree, instance, data, regret, threads, gap):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    options = {"regret": regret, "threads": threads, "gap": gap}
    result = ow.solve(instance, T, spec, method="branch_and_bound", **options)
    naive.check(instance, T, spec, result, regret, exact=not gap)
    assert result.gap <= max(gap, 1e-9)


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
def test_the_tree_agrees_with_the_paper_on_larger_instances(bare_tree, n, k, spec, method, seed):
    instance = ow.generate.standard(n, k, seed=seed)
    if seed % 2:
        arcs = np.sort(np.random.default_rng(seed).choice(n, (n // 3, 2), replace=False))
        instance = instance.replace(processing=instance.processing / 0.9, precedence=arcs)
    if seed > 1 and method == "thresholds":
        instance = instance.replace(probability=np.arange(1, k + 1))
    expected = ow.solve(instance, T, spec, method=method)
    for threads in (1, 2):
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


@pytest.mark.parametrize("regret", [False, True])
@pytest.mark.parametrize("spec", ["average", "linear", "cvar:0.3"])
def test_groups_of_scenarios_lift_the_bound_and_keep_it_true(spec, regret):
    instance = ow.generate.standard(10, 16, seed=2).replace(probability=np.arange(1, 17))
    offset = scenario_optima(Run(instance, OBJECTIVE, None, Timer()))[0] * regret
    run = Run(instance, OBJECTIVE, bind(as_criterion(spec), instance), Timer(), offset=offset)
    floor, before = start(run).floor, run.bound
    assert sum(branch_and_bound._group_turns(run, floor)) > 0
    assert before < run.bound <= ow.solve(instance, T, spec, regret=regret).value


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


def test_inexact_regret_is_never_worse_than_initial(monkeypatch):
    instance = ow.generate.standard(30, 4)
    best = ow.solve(instance, T, regret=True)
    poor = ow.evaluate(instance, range(30), T).costs
    loose = replace(ENGINE, scenario_optima=lambda run: iter([(0 * poor, poor * [1, 1, 1, 0.9])]))
    monkeypatch.setattr(solver, "find_engine", lambda *request: loose)
    result = ow.solve(instance, T, regret=True, initial=best.order)
    assert result.regret_exact is False
    monkeypatch.undo()
    assert ow.evaluate(instance, result.order, T, regret=True).value == best.value


def test_enumerations_take_on_what_is_quick():
    few_jobs = ow.generate.standard(6, 30, seed=1)
    naive.check(few_jobs, T, "average", ow.solve(few_jobs, T, "average", method="thresholds"))
    never_late = ow.generate.standard(10, 80).replace(due=np.full(10, 1e9))
    assert ow.solve(never_late, T, "median", method="subsets").status == "optimal"


@given(instances, st.data())
def test_the_tree_ends_on_costs_too_small_for_full_precision(bare_tree, instance, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    tiny = instance.replace(weight=instance.weight * 1e-316)
    assert ow.solve(tiny, T, spec, method="branch_and_bound", time_limit=20).status == "optimal"


@pytest.mark.parametrize("spec", ["average", "median", "hurwicz:0.5", "linear"])
def test_copies_of_a_job_are_not_told_apart(spec):
    types, rng = ow.generate.standard(4, 8), np.random.default_rng(0)
    kind, arcs = rng.integers(0, 4, 60), np.sort(rng.choice(60, (8, 2), replace=False))
    p, d, w = (array[:, kind] for array in (types.processing, 15 * types.due, types.weight))
    result = ow.solve(ow.Instance(p, d, w, arcs), T, spec, time_limit=60)
    assert result.status == "optimal"
