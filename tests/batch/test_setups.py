"""Setups in batches, and release dates that change nothing."""

import numpy as np
import pytest

import owasched as ow
from tests import naive

OBJECTIVES = ["max_tardiness", "total_tardiness", "late_jobs", "weighted_completion"]
SETUPS = {"family": list("abcab"), "setup": [[1, 90, 0], [5, 0, 70], [60, 2, 0]], "first_setup": 9}
PLAIN = [ow.generate.standard(5, 3, seed=seed) for seed in range(9)]
ARRAYS = [
    np.array([getattr(one, name) for one in PLAIN]) for name in ("processing", "due", "weight")
]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("options", [{}, {"regret": True}, {"method": "branch_and_bound"}])
def test_a_stack_shares_its_setups(objective, options):
    result = ow.solve_stacked(*ARRAYS, objective=objective, criterion="linear", **SETUPS, **options)
    assert set(result.status) == {"optimal"}
    for plain, value in zip(PLAIN[:3], result.value, strict=False):
        best = naive.optimum(plain.replace(**SETUPS), objective, "linear", "regret" in options)
        assert value == naive.close(best)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_list_keeps_different_setups_apart(objective):
    kinds = [{}, SETUPS, SETUPS | {"first_setup": 200}, SETUPS | {"family": list("aabcc")}]
    instances = [plain.replace(**setups) for plain in PLAIN for setups in kinds]
    results = ow.solve_many(instances, objective, "average")
    assert {result.method for result in results} == {"stacked"}
    for instance, result in zip(instances[-4:], results[-4:], strict=True):
        naive.check(instance, objective, "average", result)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_many_orders_are_scored_with_setups(objective):
    instance = PLAIN[0].replace(**SETUPS)
    orders = naive.orders(instance)[::17]
    expected = [naive.costs(instance, order, objective) for order in orders]
    assert ow.evaluate_many(instance, orders, objective).costs == naive.close(np.array(expected))


def test_bad_setups_are_refused_once_for_the_stack():
    with pytest.raises(ow.InputError, match="family has 2 labels, but there are 5 jobs"):
        ow.solve_stacked(*ARRAYS, objective="max_tardiness", family=["a", "b"], setup=1)


def test_release_dates_that_change_nothing_route_as_if_absent():
    """Only the engine for maximum tardiness stacks instances of this size."""
    plain = [ow.generate.standard(40, 3, seed=seed) for seed in range(8)]
    expected = [result.value for result in ow.solve_many(plain, "max_tardiness")]
    results = ow.solve_many([one.replace(release=np.zeros(40)) for one in plain], "max_tardiness")
    assert [(r.value, r.method) for r in results] == [(value, "stacked") for value in expected]
    arrays = [[getattr(one, name) for one in plain] for name in ("processing", "due", "weight")]
    stacked = ow.solve_stacked(*arrays, objective="max_tardiness", release=-np.ones(40))
    assert stacked.value.tolist() == expected
