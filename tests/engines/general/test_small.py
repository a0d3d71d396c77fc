import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import small
from owasched.model.arrays import frozen
from owasched.runtime.engine import Answers, Batch
from tests import naive
from tests.engines.general import cases

pytestmark = pytest.mark.kernels


def solve_stack(instances, objective, criterion, regret=False, stopped=0):
    first, count = instances[0], len(instances)
    tables = [
        frozen(np.stack([getattr(instance, name) for instance in instances]))
        for name in ("processing", "due", "weight", "release")
    ]
    rule = cases.bare_run(first, objective, criterion).rule
    orders, costs = np.zeros((count, first.n_jobs), np.int64), np.zeros((count, first.n_scenarios))
    proved, flag = np.ones(count, bool), np.array([stopped])
    batch = Batch(*tables, first._graph, rule, regret, flag, first._setups)
    small.solve_stack(objective, batch, Answers(orders, costs, proved))
    return orders, costs, proved


@given(cases.requests(max_jobs=6) | cases.requests(max_jobs=6, setups=True), st.booleans())
def test_each_instance_of_a_stack_is_solved_as_if_alone(request, regret):
    first, objective, criterion = request
    instances = [
        first,
        first.replace(processing=first.processing[:, ::-1], release=first.release[::-1, ::-1]),
        first.replace(weight=first.weight[::-1] / 3, release=0 * first.release),
    ]
    orders, costs, proved = solve_stack(instances, objective, criterion, regret)
    assert proved.all()
    for instance, order, own in zip(instances, orders, costs, strict=True):
        score = ow.evaluate(instance, order, objective, criterion, regret=regret)
        assert own == naive.close(score.costs) and (regret or (own == score.costs).all())
        assert score.value == naive.close(cases.optimum(instance, objective, criterion, regret))


@pytest.mark.parametrize("objective", ["total_tardiness", "late_jobs", "weighted_completion"])
def test_prices_in_the_compiled_loop_change_no_optimum(objective):
    instances = [cases.standard(19, 1, seed, release_range=seed % 2 / 3) for seed in range(6)]
    _, costs, proved = solve_stack(instances, objective, "max")
    assert proved.sum() >= 2
    for instance, cost in zip(np.array(instances)[proved], costs[proved], strict=True):
        assert ow.solve(instance, objective, method="branch_and_bound").value == cost[0]


def test_a_hard_instance_or_a_stop_leaves_no_proof():
    hard = cases.standard(40, 8)
    easy = hard.replace(due=hard.due + 1e6)
    assert solve_stack([hard, easy], "total_tardiness", "median")[2].tolist() == [False, True]
    assert not solve_stack([easy], "total_tardiness", "median", stopped=1)[2].any()


def test_a_gain_of_one_counts_in_a_huge_whole_cost():
    plain = [cases.standard(7, 3, seed, release_range=0.5) for seed in range(8)]
    instances = [one.replace(release=one.release + 1e14) for one in plain]
    _, costs, proved = solve_stack(instances, "weighted_completion", "max")
    assert proved.all()
    best = [cases.optimum(one, "weighted_completion", "max") for one in instances]
    assert costs.max(axis=1).tolist() == best
