"""Each peer's model against enumeration. Peers run in processes of their own."""

from contextlib import closing
from importlib.util import find_spec

import numpy as np
import pytest

import owasched as ow
from benchmarks.harness.workers import Failed, Worker
from benchmarks.instances import build
from benchmarks.peers import dispatching
from benchmarks.peers.didp import SUMS
from benchmarks.peers.model import formulate
from benchmarks.peers.running import CPSAT, CPSAT_ON_MEAN, DIDP, HIGHS, PACKAGES, PYJOBSHOP, RULES
from benchmarks.sections.kinds import CRITERIA, OBJECTIVES
from tests import naive

RELEASES = pytest.mark.parametrize("releases", [0.0, 0.5])


@pytest.fixture(scope="module")
def ask():
    workers = {}

    def run(solver, objective, criterion, seed, **family):
        package = PACKAGES.get(solver, "numpy")
        if not find_spec(package):
            pytest.skip(f"{package} comes with the extra owasched[bench]")
        if package not in workers:
            workers[package] = Worker()
        request = {"solver": solver, "objective": objective, "criterion": criterion}
        record = workers[package]("peer", seed, request | {"time_limit": 60} | family)
        return record, naive.optimum(build(seed, **family), objective, criterion)

    yield run
    for worker in workers.values():
        worker.close()


def assert_proves(record, optimum):
    assert record["proved"]
    assert (record["value"], record["bound"]) == pytest.approx((optimum, optimum))


@RELEASES
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("solver", [CPSAT, HIGHS])
def test_the_integer_model_has_the_optimum(ask, solver, objective, releases):
    for seed, criterion in enumerate([*CRITERIA, "var:0.7", "hurwicz:0.3", "cvar:0.3"]):
        assert_proves(*ask(solver, objective, criterion, seed, n=4, k=4, release_range=releases))


@pytest.mark.parametrize("criterion", ["max", "cvar:0.9"])
@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@pytest.mark.parametrize("solver", [CPSAT, HIGHS])
def test_adding_scenarios_ends_at_the_optimum(ask, solver, objective, criterion):
    for seed in range(3):
        assert_proves(*ask(solver, objective, criterion, seed, n=4, k=125, spread=0.8))


@RELEASES
@pytest.mark.parametrize("objective", SUMS)
def test_the_dynamic_program_has_the_optimum(ask, objective, releases):
    for seed in range(3):
        assert_proves(*ask(DIDP, objective, "average", seed, n=6, k=3, release_range=releases))


@RELEASES
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_mean_scenario_is_solved_exactly(ask, objective, releases):
    record, optimum = ask(CPSAT_ON_MEAN, objective, "max", 1, n=6, k=1, release_range=releases)
    assert (record["value"], record["bound"], record["proved"]) == (optimum, 0, False)


@RELEASES
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_circuit_has_the_optimum_with_setups(ask, objective, releases):
    family = {"n": 5, "k": 3, "setup_range": 2.0, "release_range": releases}
    for seed, criterion in enumerate(["max", "average"]):
        assert_proves(*ask(CPSAT, objective, criterion, seed, families=5 - 2 * seed, **family))


@RELEASES
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("solver", [PYJOBSHOP, CPSAT_ON_MEAN])
def test_one_scenario_with_setups_is_solved_exactly(ask, solver, objective, releases):
    family = {"n": 5, "families": 4, "setup_range": 2.0, "release_range": releases}
    assert_proves(*ask(solver, objective, "max", 2, k=1, **family))


def test_the_mean_of_several_scenarios_proves_nothing(ask):
    record, _ = ask(PYJOBSHOP, "total_tardiness", "max", 0, n=4, k=2, families=4, setup_range=1.0)
    assert (record["bound"], record["proved"]) == (0, False)


def test_the_rules_include_one_that_keeps_families_together():
    instance = ow.Instance([1, 2, 3, 4], [0, 1, 2, 3], family=[*"abab"], setup=50)
    assert dispatching.best_order(instance, "total_tardiness", "max").tolist() == [0, 2, 1, 3]
    table = dispatching.setup_table(instance.replace(first_setup={"a": 1, "b": 2}))
    assert table[[0, -1]].tolist() == [[0, 50, 0, 50], [1, 2, 1, 2]]


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
def test_the_rules_include_those_that_are_exact_for_one_scenario(ask, objective):
    for seed in range(3):
        record, optimum = ask(RULES, objective, "max", seed, n=6, k=1)
        assert record["value"] == optimum


def test_moores_rule_is_among_them_and_zeros_do_no_harm():
    instance = ow.Instance([7, 2, 2, 3, 0, 4], [7, 8, 8, 9, 1, 11])
    late = [naive.costs(instance, order, "late_jobs")[0] for order in dispatching.orders(instance)]
    assert min(late) == naive.optimum(instance, "late_jobs", "max") == 1
    for order in dispatching.orders(instance.replace(weight=np.zeros(6), release=np.arange(6))):
        assert sorted(order) == list(range(6))


def test_a_criterion_without_a_model_is_refused():
    with pytest.raises(ValueError, match="no model"):
        formulate(build(0, 4, 2), "max_tardiness", "owa:1,2")
    request = {"solver": DIDP, "objective": "late_jobs", "criterion": "max", "n": 3, "k": 2}
    with closing(Worker()) as worker, pytest.raises(Failed, match="no model"):
        worker("peer", 0, request)
