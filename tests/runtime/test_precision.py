import math

import numpy as np
import pytest

from owasched.model import rule as rules
from owasched.runtime import precision
from owasched.runtime.run import value_of

EVEN, UNEVEN = np.full(4, 0.25), np.array([0.125, 0.375, 0.25, 0.25])


@pytest.mark.parametrize(
    ("rule", "unit"),
    [
        (rules.kth_largest(2, 4), 1),
        (rules.quantile(0.5, UNEVEN), 1),
        (rules.ranked(np.ones(4)), 1 / 4),
        (rules.ranked(np.array([3.0, 2, 0, 2])), 1 / 7),
        (rules.ranked(np.array([0.9, 0, 0, 0.1])), 1 / 10),
        (rules.tail_mean(0.375, EVEN), 1 / 3),
        (rules.weighted(np.ones(4), UNEVEN), 1 / 8),
        (rules.ranked(np.array([math.pi, 1, 0, 0])), 0),
        (rules.ranked(np.array([1, 1e-310, 0, 0])), 0),
        (rules.tail_mean(0.5, UNEVEN), 0),
    ],
)
def test_the_unit_of_a_criterion_divides_its_values(rule, unit):
    assert precision.criterion_unit(rule) == pytest.approx(unit, abs=0)
    for costs in np.random.default_rng(0).integers(1000, size=(20 if unit else 0, 4)):
        multiple = value_of(rule, costs.astype(float)) / unit
        assert multiple == pytest.approx(round(multiple), abs=1e-9)


@pytest.mark.parametrize("unit", [1.0, 0.2, 1 / 3, 1e-7, 6000.0])
@pytest.mark.parametrize("count", [1, 7, 10**9 + 7])
def test_a_bound_rounds_up_unless_rounding_explains_it(unit, count):
    low, high = count * unit, (count + 1) * unit
    assert precision.usable_unit(unit, high) == unit
    assert precision.round_up(low * (1 + 1e-12), unit, high) == low * (1 + 1e-12)
    assert high - unit / 1000 < precision.round_up(low + 0.3 * unit, unit, math.inf) <= high
    cutoff = high - precision.unit_step(unit)
    assert cutoff > low * (1 + 1e-12)
    assert precision.round_up(cutoff, unit, high) == high
    near = precision.cutoff_near(low + 0.7 * unit, low - 2.5 * unit, unit)
    assert abs(near - cutoff) < unit / 1000
    assert precision.cutoff_near(low, low, unit) > low


def test_without_a_usable_unit_nothing_is_rounded():
    assert precision.usable_unit(1.0, 1e10) == 0
    assert precision.round_up(7.3, 0.0, 8.0) == 7.3
    assert precision.round_up(math.inf, 0.0, 8.0) == precision.round_up(math.inf, 1.0, 8.0) == 8
    assert precision.round_up(-math.inf, 1.0, 8.0) == -math.inf
    assert precision.cutoff_near(7.3, 5.0, 0.0) == 7.3


@pytest.mark.parametrize(
    ("values", "quick", "searched"),
    [
        ([6, 0, 9], 3, 3),
        ([0.25, 0.1], 0.05, 0.05),
        ([math.pi, 3 * math.pi], math.pi, math.pi),
        ([2 / 3, 1], 0, 1 / 3),
        ([1, math.sqrt(2)], 0, 0),
        ([0, 0], 0, 0),
    ],
)
def test_the_unit_of_data(values, quick, searched):
    values = np.array(values, float)
    assert precision.common_unit(values) == pytest.approx(quick)
    assert precision.search_unit(values, 1e-15) == pytest.approx(searched)
