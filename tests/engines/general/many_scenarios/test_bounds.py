"""Each search for many scenarios, by itself and against enumeration."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general.auto import SEARCHES
from owasched.engines.general.many_scenarios.merging import Merger
from owasched.kernels.general.costs import COSTS
from tests import naive, strategies
from tests.engines.general import cases
from tests.searches import check_by, solve_by

pytestmark = pytest.mark.kernels
CONVEX_COSTS = ["total_tardiness", "max_tardiness", "weighted_completion"]
ROWS = ["merged_scenarios", "over_sets", "scenario_generation", "split_scenarios"]


@st.composite
def many_scenarios(draw, counts=(40, 300, 2500), plain=False):
    """Each job's data is drawn from a few scenarios, with their zeros, ties and endless dates."""
    few = draw(strategies.instances(5, 4, releases=not plain, setups=not plain))
    k, rng = draw(st.sampled_from(counts)), np.random.default_rng(draw(st.integers(0, 2**32)))
    together = rng.integers(few.n_scenarios, size=(k, few.n_jobs))
    tables = {}
    for name in "processing", "due", "weight", "release":
        if (table := getattr(few, name)) is not None:
            rows = together if rng.random() < 0.5 else rng.permutation(together)
            tables[name] = np.take_along_axis(table, rows, axis=0)
    if rng.random() < 0.5:
        tables["processing"] = tables["processing"] * rng.lognormal(0, 0.3, together.shape)
    return few.replace(**tables, probability=rng.integers(1, 9, k) if rng.random() < 0.5 else None)


def convex_criteria(k):
    halves = "owa:" + ",".join(["3"] * (k // 4) + ["1"] * (k - k // 4))
    return st.sampled_from(["average", "cvar:0.9", "cvar:0.5", "max", "linear", halves])


@given(many_scenarios(), st.sampled_from(CONVEX_COSTS), st.sampled_from([1, 3, 16]), st.booleans())
def test_no_order_costs_more_in_merged_scenarios(instance, objective, count, by_mix):
    run = cases.bare_run(instance, objective, "average")
    mix = instance.probability * np.where(by_mix, np.arange(instance.n_scenarios) % 3, 1)
    merged = Merger(run).merge(mix / mix.sum(), count)
    small = merged.run.instance
    real = cases.all_costs(instance, objective) @ mix / mix.sum()
    assert small.n_scenarios <= count
    assert (merged.real(cases.all_costs(small, objective) @ small.probability) <= real).all()


@pytest.mark.parametrize("row", ROWS)
@given(data=st.data(), regret=st.booleans())
def test_each_search_alone_leaves_a_true_bound(row, data, regret):
    counts = (40, 100) if row == "split_scenarios" else (40, 300, 2500)
    instance = data.draw(many_scenarios(counts, plain=row == "over_sets"))
    objectives = CONVEX_COSTS if row == "merged_scenarios" else list(COSTS)
    objective, k = data.draw(st.sampled_from(objectives)), instance.n_scenarios
    others = st.sampled_from(["max", "kth:3", "median", "hurwicz:0.6", "var:0.9"])
    criterion = data.draw(convex_criteria(k) | others)
    run, best = (
        cases.bare_run(instance, objective, criterion),
        cases.optimum(instance, objective, criterion, regret),
    )
    if regret:
        optima = cases.all_costs(instance, objective).min(axis=0)
        run.measure_from(optima, optima)
    if row != "over_sets":  # whose bound rests on the orders that it offers
        # A bound is capped at the best value. With no better orders, a false one must show.
        run.offer = lambda order: run.value
    SEARCHES.only(row).solve(run)
    assert run.bound <= best + 1e-12 * (1 + best + run.offset.max())


@given(st.data(), st.sampled_from(["total_tardiness", "late_jobs"]), st.booleans())
def test_the_search_over_sets_proves_convex_criteria(data, objective, regret):
    instance = data.draw(many_scenarios((1, 5, 60), plain=True))
    criterion = data.draw(convex_criteria(instance.n_scenarios))
    table = SEARCHES.only("dispatching", "over_sets")
    check_by(table, instance, objective, criterion, regret=regret, exact=not regret)


@given(many_scenarios((1, 3, 20)), st.sampled_from(CONVEX_COSTS[::2]), st.booleans())
def test_label_setting_proves_the_average_with_releases(instance, objective, regret):
    release = instance.processing[::-1, ::-1] * 2 if instance.release is None else instance.release
    instance = instance.replace(release=release + 0.5, setup=None, first_setup=None)
    table = SEARCHES.only("dispatching", "label_setting")
    check_by(table, instance, objective, "average", regret=regret, exact=not regret)


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize("turns", [2, 5, 12])
def test_a_run_that_is_stopped_early_has_a_true_bound(objective, turns):
    releases = 0.3 * (objective in ("max_tardiness", "weighted_completion"))
    instance = ow.generate.standard(7, 2000, seed=turns, release_range=releases)
    run = cases.bare_run(instance, objective, "cvar:0.8")
    for turn, _ in enumerate(SEARCHES.turns(run)):
        if turn == turns:
            run.timer.stop()
    assert run.bound <= cases.optimum(instance, objective, "cvar:0.8") * (1 + 1e-12)


def estimated(n, seed, **options):
    rng = np.random.default_rng(seed)
    mode = rng.integers(2, 41, n)
    times, due = ow.PERT(0.7 * mode, mode, 2 * mode), mode.sum() * rng.uniform(0.2, 0.9, n)
    return ow.Estimates(times, due, rng.integers(1, 11, n), **options).sample(1000, seed)


@pytest.mark.parametrize("criterion", ["average", "cvar:0.9"])
def test_merged_scenarios_come_close_and_the_exact_searches_agree(criterion):
    instance = estimated(14, 1, precedence=[(3, 1), (5, 9)])
    merged, sets, tree = (
        solve_by(SEARCHES.only("dispatching", *rows), instance, "total_tardiness", criterion)
        for rows in (["merged_scenarios"], ["over_sets"], ["annealing", "branch_and_bound"])
    )
    assert (sets.status, sets.method, sets.value) == (
        "optimal",
        "over_sets",
        naive.close(tree.value),
    )
    assert 0.98 * tree.value < merged.lower_bound <= tree.value


@pytest.mark.parametrize("objective", CONVEX_COSTS[::2])
@pytest.mark.parametrize("seed", range(3))
def test_label_setting_agrees_with_branch_and_bound(objective, seed):
    arcs = "random:0.05" if seed else None
    instance = ow.generate.standard(13, 6, seed=seed, release_range=0.5, precedence=arcs)
    result = solve_by(SEARCHES.only("dispatching", "label_setting"), instance, objective, "average")
    tree = ow.solve(instance, objective, "average", method="branch_and_bound")
    assert (result.status, result.value) == ("optimal", naive.close(tree.value))


def test_scenario_generation_proves_the_worst_case():
    instance = ow.generate.standard(7, 3000, uncertain="processing")
    table = SEARCHES.only("dispatching", "scenario_generation")
    result = solve_by(table, instance, "total_tardiness", "max")
    assert (result.status, result.value) == (
        "optimal",
        cases.optimum(instance, "total_tardiness", "max"),
    )


def test_larger_groups_bound_late_jobs_better_than_single_scenarios():
    instance = ow.generate.standard(7, 64)
    table = SEARCHES.only("dispatching", "split_scenarios")
    bound = solve_by(table, instance, "late_jobs", "average").lower_bound
    costs = cases.all_costs(instance, "late_jobs")
    groups = costs.reshape(-1, 4, 16).mean(axis=2).min(axis=0).mean()
    assert (
        costs.min(axis=0).mean() < groups <= bound * (1 + 1e-9) <= costs.mean(axis=1).min() + 1e-6
    )


@pytest.mark.parametrize("objective", ["total_tardiness", "late_jobs"])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_normal_approximation_finds_a_good_order_that_keeps_the_arcs(objective, correlation):
    instance = estimated(14, 2, precedence=[(3, 1), (5, 9), (9, 0)], correlation=correlation)
    result = solve_by(
        SEARCHES.only("dispatching", "normal_annealing"), instance, objective, "average"
    )
    naive.check_schedule(instance, objective, "average", result)
    assert result.value <= 1.01 * ow.solve(instance, objective, "average").value
