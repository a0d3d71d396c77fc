import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.criteria import as_criterion, bind
from owasched.kernels.criterion import criterion_value, criterion_weights
from owasched.runtime.run import value_of
from tests import naive, strategies


def score(costs, criterion, probability=None):
    instance = ow.Instance(np.array(costs)[:, None], due=[0], probability=probability)
    return ow.evaluate(instance, [0], "max_tardiness", criterion).value


@pytest.mark.kernels
@given(strategies.instances(max_scenarios=8, probabilities=True), st.data())
def test_value_and_scenario_weights_follow_the_definitions(instance, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    order = naive.orders(instance)[0]
    costs = naive.costs(instance, order, "max_tardiness")
    expected = naive.criterion(spec, instance.probability)(costs)
    assert ow.evaluate(instance, order, "max_tardiness", spec).value == naive.close(expected)

    weights = np.empty(len(costs))
    rule = bind(as_criterion(spec), instance)
    criterion_weights(rule.data, costs, np.arange(len(costs)), weights)
    assert weights @ costs == naive.close(expected)
    assert weights.sum() == naive.close(1)


@pytest.mark.kernels
@pytest.mark.parametrize("k", [2, 33, 70, 1000])
def test_many_scenarios_are_ranked(k):
    for costs in (np.arange(k, dtype=float), np.random.default_rng(k).integers(0, 50, k) / 3):
        weights = np.arange(k, 0, -1)
        assert score(costs, "linear") == naive.close(np.sort(costs)[::-1] @ weights / weights.sum())


@pytest.mark.kernels
@pytest.mark.parametrize("k", [3, 17, 80, 130, 3000])
@pytest.mark.parametrize("levels", [2, 40, 10**6])
@pytest.mark.parametrize("equal", [True, False])
def test_selection_agrees_with_a_full_sort(k, levels, equal):
    rng = np.random.default_rng([k, levels])
    instance = ow.Instance(np.ones((k, 1)), probability=None if equal else rng.integers(1, 5, k))
    steps = "owa:" + ",".join(str(r * 7 // k % 3) for r in range(k))
    specs = "max min hurwicz:0.3 kth:2 median var:0.9 cvar:0.9 cvar:0.25 linear average"
    ranking, weights = rng.permutation(k), np.empty(k)
    for spec in [*specs.split(), steps]:
        rule = bind(as_criterion(spec), instance)
        costs = rng.integers(0, levels, k) / 3
        expected = naive.close(naive.criterion(spec, instance.probability)(costs))
        assert criterion_value(rule.data, costs, ranking) == expected, spec
        assert value_of(rule, costs) == expected, spec
        criterion_weights(rule.data, costs, ranking, weights)
        assert (weights @ costs, weights.sum()) == (expected, naive.close(1)), spec
        assert sorted(ranking) == list(range(k))


@pytest.mark.parametrize("k", [3, 10, 20, 49, 100])
def test_a_level_on_a_step_is_not_tipped_by_rounding(k):
    costs = np.arange(1.0, k + 1)
    for step in range(1, k):
        assert score(costs, ow.VaR(step / k)) == step
        assert score(costs, ow.VaR(step / k + 1e-10)) == step + 1
        assert score(costs, ow.CVaR(step / k)) == (step + 1 + k) / 2


def test_narrow_floats_do_not_tip_a_step():
    assert score(np.arange(1, 11), ow.VaR(np.float32(0.1))) == 1
    narrow = np.float32([0.7, 0.2, 0.1])
    for probability in (narrow, list(narrow), np.float16(narrow)):
        assert score([10, 20, 100], "var:0.9", probability) == 20
    assert score([1, 2, 3], ow.VaR(2**-12), np.float32([2**-13, 2**-13, 1 - 2**-12])) == 2
    stack, options = np.array([[[10], [20], [100]]]), {"objective": "weighted_completion"}
    stacked = ow.solve_stacked(stack, criterion="var:0.9", probability=narrow[None], **options)
    assert stacked.value.tolist() == [20]


def test_a_level_on_a_step_of_unequal_probabilities():
    probability = [0.1, 0.2, 0.3, 0.1, 0.2, 0.1]
    for step, level in enumerate([0.1, 0.3, 0.6, 0.7, 0.9, 1.0], start=1):
        assert score([1, 2, 3, 4, 5, 6], ow.VaR(level), probability) == step


@pytest.mark.parametrize(
    ("spelling", "rank"),
    [([1, 0, 0, 0], 1), ("hurwicz:0", 4), ("median", 3), ("cvar:0.8", 1), ("var:0.75", 2)],
)
def test_rules_go_by_weights_and_not_by_spelling(spelling, rank):
    instance = ow.Instance(np.ones((4, 1)), probability=[3, 3, 3, 3])
    assert bind(as_criterion(spelling), instance).rank == rank


@pytest.mark.parametrize(
    "text", ["max", "min", "linear", "kth:2", "hurwicz:0.7", "owa:3,0.5", "var:0.9", "cvar:0"]
)
def test_a_criterion_prints_as_its_string(text):
    assert str(as_criterion(text)) == text


@pytest.mark.parametrize(
    ("criterion", "message"),
    [
        ("worst", "unknown criterion 'worst'"),
        ("hurwicz", "write it as hurwicz:0.7"),
        ("max:1", "write it as max"),
        ("hurwicz:1.5", "from 0 to 1"),
        ("hurwicz:nan", "from 0 to 1"),
        ("kth:0", "at least 1"),
        ("kth:1.5", "write it as kth:2"),
        ("kth:4", "needs 4 scenarios"),
        ("var:0", "above 0"),
        ([1, 2], "2 OWA weights for 3 scenarios"),
        ([1, -1, 1], r"weights\[1\] is -1"),
        ([0, 0, 0], "all zero"),
        (ow.Max, "must be an object"),
        (None, "must be an object"),
    ],
)
def test_bad_criteria(criterion, message):
    with pytest.raises(ow.InputError, match=message):
        score([1, 2, 3], criterion)
