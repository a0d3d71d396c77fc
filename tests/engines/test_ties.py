"""Breaking ties, against enumeration and against every single move."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.solver import break_ties
from tests import naive, strategies

pytestmark = pytest.mark.kernels

OBJECTIVES = ["max_tardiness", "total_tardiness", "late_jobs", "weighted_completion"]
objectives = st.sampled_from(OBJECTIVES)


def assert_best_among(orders, chosen, instance, objective, spec, second, limit, offset=0.0):
    """No order within the `limit` has a lower expected second cost, or ties and is more urgent."""
    criterion = naive.criterion(spec, instance.probability)
    due = np.round(instance.probability @ instance.due, 9)

    def expected(order):
        return instance.probability @ naive.costs(instance, order, second)

    def value(order):
        return criterion(naive.costs(instance, order, objective) - offset)

    assert value(chosen) <= limit + 1e-9
    own, own_due = expected(chosen), due[list(chosen)].tolist()
    for order in orders:
        cost = expected(order)
        if cost < own - 1e-9 or (cost <= own + 1e-11 and due[list(order)].tolist() < own_due):
            assert value(order) > limit + 1e-11, (chosen, order)


def neighbours(instance, order):
    order = list(order)
    for a, b in combinations(range(len(order)), 2):
        head, (x, *middle, y), tail = order[:a], order[a : b + 1], order[b + 1 :]
        for part in ([*middle, y, x], [y, x, *middle], [y, *middle, x]):
            position = np.argsort(moved := head + part + tail)
            if (position[instance.precedence[:, 0]] < position[instance.precedence[:, 1]]).all():
                yield moved


@given(
    strategies.instances(max_jobs=5, probabilities=True, releases=True, setups=True),
    objectives,
    objectives,
    st.booleans(),
    st.data(),
)
def test_few_jobs_get_the_best_of_all_tied_orders(instance, objective, second, regret, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    plain = ow.solve(instance, objective, spec, regret=regret, threads=1)
    result = ow.solve(instance, objective, spec, regret=regret, threads=1, tie_break=second)
    naive.check(instance, objective, spec, result, regret)
    assert result.value <= plain.value
    assert result.method == plain.method
    offset = naive.scenario_optima(instance, objective) * regret
    request = instance, objective, spec, second, plain.value, offset
    assert_best_among(naive.orders(instance), result.order, *request)


@given(
    strategies.instances(max_jobs=12, probabilities=True, releases=True, setups=True),
    objectives,
    objectives,
    st.data(),
)
def test_no_move_or_swap_improves_the_result(instance, objective, second, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    first = instance._feasible_order()
    order = break_ties(instance, first, objective, spec, second, 60)
    limit = ow.evaluate(instance, first, objective, spec).value
    ow.evaluate(instance, order, objective, spec)  # which refuses an order that breaks an arc
    assert_best_among(neighbours(instance, order), order, instance, objective, spec, second, limit)


def test_eight_jobs_are_exact():
    instance = ow.generate.standard(8, 3, seed=4)
    orders = np.array(naive.orders(instance))
    values = ow.evaluate_many(instance, orders, "late_jobs", "max").value
    tardiness = ow.evaluate_many(instance, orders, "total_tardiness", "average").value
    result = ow.solve(instance, "late_jobs", tie_break="total_tardiness")
    found = ow.evaluate(instance, result.order, "total_tardiness", "average").value
    assert found == naive.close(tardiness[values == values.min()].min())


@pytest.mark.parametrize("n", [6, 40, 3000])
def test_behind_an_overdue_job_the_others_run_by_due_date(n):
    due = np.append(np.random.default_rng(n).permutation(n - 1) + n, -5)
    instance = ow.Instance(np.ones(n) / 3, due)
    result = ow.solve(instance, "max_tardiness", tie_break="total_tardiness", time_limit=2)
    assert (result.status, result.order.tolist()) == ("optimal", np.argsort(due).tolist())


@pytest.mark.parametrize("spare", [0, 9])
def test_an_order_that_is_late_only_in_the_runs_own_scoring_is_refused(spare):
    """0.1 + 0.2 is just over 0.3, which the engine for maximum tardiness counts as late."""
    due, weight = [1, 0.3, *range(10 + spare, 10, -1)], [9, 1, *[0] * spare]
    instance = ow.Instance([0.1, 0.2, *[1] * spare], due, weight)
    result = ow.solve(instance, "max_tardiness", tie_break="weighted_completion")
    assert result.order.tolist() == [1, 0, *range(spare + 1, 1, -1)]
    assert (result.value, result.status) == (0, "optimal")


@pytest.mark.parametrize("objective", ["max_tardiness", "total_tardiness"])
@pytest.mark.parametrize("seed", range(4))
def test_rounding_in_long_sums_does_not_hide_ties(objective, seed):
    """Only the last job is late, and by very little beside the time at which it ends."""
    rng, n = np.random.default_rng(seed), 200
    times = rng.uniform(1, 100, n)
    due = np.append(1e6 + rng.permutation(n - 1), times.sum() - 0.2)
    instance = ow.Instance(times, due, precedence=[(j, n - 1) for j in range(n - 1)])
    order = break_ties(instance, np.arange(n), objective, "max", "total_tardiness", 60)
    assert order.tolist() == [*np.argsort(due[:-1]), n - 1]


def test_a_run_that_uses_all_its_time_still_breaks_ties():
    instance = ow.generate.standard(150, 25)
    result = ow.solve(instance, "max_tardiness", "average", time_limit=1, tie_break="late_jobs")
    naive.check_schedule(instance, "max_tardiness", "average", result)
    assert result.status == "feasible"


def test_a_batch_breaks_the_ties_of_each_instance():
    instances = [ow.generate.standard(7, 3, seed=seed) for seed in range(10)]
    options = {"tie_break": "total_tardiness", "threads": 1}
    alone = [ow.solve(each, "max_tardiness", **options).order.tolist() for each in instances]
    assert [r.order.tolist() for r in ow.solve_many(instances, "max_tardiness", **options)] == alone
    assert [r.order.tolist() for r in ow.solve_many(instances, "max_tardiness")] != alone


@pytest.mark.parametrize(
    ("name", "message"),
    [("edd", "unknown tie_break 'edd'"), (True, "unknown"), ("late_jobs", "needs due dates")],
)
def test_a_bad_tie_break_is_refused(name, message):
    with pytest.raises(ow.InputError, match=message):
        ow.solve(ow.Instance([1, 2]), "weighted_completion", tie_break=name)
    with pytest.raises(ow.InputError, match=message):
        ow.solve_many([ow.Instance([1, 2])], "weighted_completion", tie_break=name)


def test_a_small_regret_beside_huge_whole_costs_does_not_rise():
    p = [[1e5, 1, 1, 1, 2], [1e5, 1, 1, 2, 1], [1e5, 1, 2, 1, 1]]
    w = [[1e6, 10, 10, 1, 1], [1e6, 10, 10, 1, 1], [1e6, 1, 1, 1, 1]]
    instance = ow.Instance(p, [1e6, 1e6, 0, 1e6, 1e6], w, probability=[0.4999, 0.4999, 0.0002])
    result = ow.solve(
        instance, "weighted_completion", "average", regret=True, tie_break="total_tardiness"
    )
    naive.check(instance, "weighted_completion", "average", result, regret=True)
