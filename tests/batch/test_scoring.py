import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from tests import naive, strategies

pytestmark = pytest.mark.kernels

SMALL = ow.Instance([1, 2, 3], [1, 1, 1], precedence=[(0, 2)], job_names=["a", "b", "c"])


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
@given(instance=strategies.instances(5, probabilities=True), regret=st.booleans(), data=st.data())
def test_scores_are_those_of_evaluate(objective, instance, regret, data):
    spec, orders = data.draw(strategies.criteria(instance.n_scenarios)), naive.orders(instance)
    scores = ow.evaluate_many(instance, orders, objective, spec, regret=regret)
    assert scores.value.min() == naive.close(naive.optimum(instance, objective, spec, regret))
    for at in range(0, len(orders), 23):
        alone = ow.evaluate(instance, orders[at], objective, spec, regret=regret)
        assert (scores.costs[at].tolist(), scores.value[at]) == (alone.costs.tolist(), alone.value)
        assert scores.regret_exact == alone.regret_exact


def test_many_slices_fill_every_row():
    instance = ow.generate.standard(100, 50)
    orders = np.random.default_rng(0).random((1000, 100)).argsort()
    expected = [naive.costs(instance, order, "max_tardiness").mean() for order in orders]
    scores = ow.evaluate_many(instance, orders, "max_tardiness", "average")
    assert scores.value == naive.close(expected)


@pytest.mark.parametrize(
    "orders",
    [
        np.array([[0, 1, 2], [1, 0, 2]], np.uint8, order="F"),
        [np.array([0, 1, 2]), (1, 0, 2)],
        [range(3), ["b", 0, "c"]],
        np.array([list("abc"), list("bac")]),
    ],
)
def test_orders_come_in_any_form(orders):
    assert ow.evaluate_many(SMALL, orders, "weighted_completion").value.tolist() == [10, 11]


def test_no_orders_give_empty_arrays():
    assert ow.evaluate_many(SMALL, [], "max_tardiness").costs.shape == (0, 1)


@pytest.mark.parametrize(
    "bad", [[0, 1, 1], [0, 1, 3], [0, -1, 2], [2, 1, 0], [0, 1], [0, True, 2], [0, 1, 2**70], 5]
)
def test_a_bad_order_gets_the_message_of_evaluate(bad):
    with pytest.raises(ow.InputError) as alone:
        ow.evaluate(SMALL, bad, "max_tardiness")
    as_array = np.shape(bad) == (3,) and bad[1] is not True
    for orders in [[[0, 1, 2], bad]] + ([np.array([[0, 1, 2], bad])] if as_array else []):
        with pytest.raises(ow.InputError) as among:
            ow.evaluate_many(SMALL, orders, "max_tardiness")
        assert str(among.value) == str(alone.value).replace("order", "orders[1]", 1)
