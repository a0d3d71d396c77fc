"""Setups in every part of the general engine, against enumeration."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import auto, bounds
from owasched.engines.general.annealing import Annealer
from owasched.engines.general.scoring import score_orders
from owasched.engines.general.task import Task
from owasched.kernels.general.costs import COSTS
from tests import naive, strategies
from tests.engines.general import cases
from tests.engines.general.test_bounds import unclipped
from tests.engines.general.test_tree import searched
from tests.searches import check_by, solve_by

pytestmark = pytest.mark.kernels
MORE = settings(max_examples=4 * settings().max_examples)


@given(strategies.instances(max_jobs=4, releases=True, setups=True), st.sampled_from(list(COSTS)))
def test_costs_follow_the_definitions(instance, objective):
    orders = np.array(naive.orders(instance))
    costs = np.empty((len(orders), instance.n_scenarios))
    score_orders(COSTS[objective], instance, orders, costs)
    assert costs == naive.close(np.array([naive.costs(instance, o, objective) for o in orders]))


def test_a_setup_is_done_while_waiting_for_a_release():
    instance = ow.Instance([2, 3], release=[1, 10], setup=5, first_setup=4)
    assert ow.evaluate(instance, [0, 1], "weighted_completion").value == 6 + 14
    assert ow.evaluate(instance, [1, 0], "weighted_completion").value == 13 + 20


@given(cases.requests(max_jobs=5, setups=True), st.booleans(), st.booleans())
def test_every_claim_holds_against_enumeration(request, small, regret):
    rows = ["small_search"] if small else ["dispatching", "prices", "branch_and_bound"]
    check_by(auto.SEARCHES.only(*rows), *request, regret=regret)


@MORE
@given(cases.requests(setups=True), st.booleans(), st.sampled_from([50, 10**6]))
def test_the_search_alone_finds_and_proves_the_optimum(request, bounded, work):
    run = searched(cases.bare_run(*request), bounded=bounded, work=work)
    assert run.value == naive.close(cases.optimum(*request))
    assert run.bound == run.value


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize("criterion", ["average", "max", "median", "cvar:0.5"])
def test_tables_threads_and_a_full_memory_change_no_optimum(objective, criterion):
    shapes = [(0, None, None, 0.5), (0, None, 3, 2), (0.5, None, 3, 1), (0.2, "random:0.1", 4, 4)]
    for seed, (reach, arcs, families, longest) in enumerate(shapes):
        options = {"release_range": reach, "precedence": arcs, "families": families}
        instance = cases.standard(8, 6, seed, setup_range=longest, **options)
        best = cases.optimum(instance, objective, criterion)
        for threads, size in ((1, 10**7), (2, 10**7), (2, 60_000), (1, 0)):
            run = cases.bare_run(instance, objective, criterion)
            run.threads = threads
            assert searched(run, bounded=seed % 2, size=size, work=3000).value == naive.close(best)


@pytest.mark.parametrize(
    ("objective", "s", "best"), [("total_tardiness", 6, 115), ("max_tardiness", 70, 206)]
)
def test_a_huge_setup_into_the_first_job_hides_no_optimum(objective, s, best):
    never = 1e18
    setup = [[0, s, s], [never, 0, s], [never, s + 5, 0]]
    instance = ow.Instance([[1, 30, 35]] * 2, due=[1, 0, 0], setup=setup)
    run = cases.bare_run(instance, objective, "average")
    run.offer([0, 2, 1])
    assert searched(run).value == run.bound == best


@MORE
@given(cases.requests(max_jobs=6, setups=True), st.sampled_from([1, 10**5]))
def test_floors_and_bounds_are_true(request, work):
    task = unclipped(request)
    bounds.first_floors(task)
    bounds.Pricing(task).improve(work)
    bounds.Pairing(task).improve(2 * 10**5)
    assert (task.floors <= cases.all_costs(*request[:2]).min(axis=0) * (1 + 1e-12)).all()
    assert task.run.bound <= cases.optimum(*request) * (1 + 1e-12)


@pytest.mark.parametrize("objective", ["late_jobs", "total_tardiness", "max_tardiness"])
@pytest.mark.parametrize("setup", [25.3, 1e6 / 3, 7.0])
def test_a_long_setup_that_the_first_job_is_spared_does_not_make_it_late(objective, setup):
    for time in (0.1, 0.7, 1 / 3):
        task = unclipped((ow.Instance([time, 1], [time, 1e9], setup=setup), objective, "max"))
        bounds.first_floors(task)
        bounds.Pricing(task).improve(10**5)
        assert task.run.bound == 0


@pytest.mark.parametrize("objective", COSTS)
def test_a_job_that_costs_nothing_may_be_needed_as_a_bridge(objective):
    # From 0 to 2 takes 50, but nothing by way of 1, which has no weight and is never late.
    table = [[0, 0, 50], [50, 0, 0], [50, 50, 0]]
    instance = ow.Instance([1, 1, 1], [1, 999, 3], [5, 0, 5], setup=table)
    assert searched(cases.bare_run(instance, objective, "max")).order.tolist() == [0, 1, 2]


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize(("families", "arcs"), [(None, None), (3, None), (4, "random:0.2")])
def test_local_search_alone_reaches_small_optima(objective, families, arcs):
    options = {"families": families, "precedence": arcs, "release_range": 0.2}
    instance = cases.standard(8, 5, setup_range=1, **options)
    run = cases.bare_run(instance, objective, "max")
    annealer = Annealer(Task(run))
    for _ in range(3):
        annealer.round(3 * 10**6)
    assert ow.evaluate(instance, run.order, objective, "max").value == run.value
    assert run.value == cases.optimum(instance, objective, "max")


def test_the_least_total_changeover_time_is_proved_for_many_jobs():
    family = np.arange(3000) % 7
    instance = ow.Instance(np.ones(3000), np.zeros(3000), family=family, setup=30, first_setup=4)
    result = solve_by(auto.SEARCHES.only("dispatching"), instance, "max_tardiness")
    assert (result.value, result.status) == (3000 + 6 * 30 + 4, "optimal")


@pytest.mark.parametrize("objective", COSTS)
def test_first_orders_keep_the_arcs_of_a_large_instance(objective):
    options = {"release_range": 0.3, "precedence": "random:0.01", "families": 9}
    instance = cases.standard(150, 6, setup_range=0.5, **options)
    result = solve_by(auto.SEARCHES.only("dispatching"), instance, objective, "cvar:0.5")
    naive.check_schedule(instance, objective, "cvar:0.5", result)


@pytest.mark.parametrize("objective", COSTS)
@pytest.mark.parametrize(("time", "weight"), [(1e-140, 1e-140), (1e100, 1e-90), (1e-9, 1e140)])
def test_units_change_no_optimum(objective, time, weight):
    plain = cases.standard(8, 3, families=3, setup_range=0.5)
    names = "processing", "due", "setup", "first_setup"
    scaled = plain.replace(**{name: getattr(plain, name) * time for name in names})
    scaled = scaled.replace(weight=plain.weight * weight)
    unit = weight if objective == "late_jobs" else weight * time
    result = ow.solve(scaled, objective, "average", method="branch_and_bound")
    assert result.value / unit == naive.close(cases.optimum(plain, objective, "average"))
    assert result.status == "optimal"
