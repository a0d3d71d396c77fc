"""Proofs where costs dwarf regrets, or numbers lie at the ends of the floating-point range."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from tests import naive
from tests.engines.weighted_completion.cases import NAME, random_arcs, solve

pytestmark = pytest.mark.kernels

AN_N = [(1, 3), (2, 3), (2, 4)]  # these make an order that is not series-parallel


def exact_cost(p, w, order):
    times = np.cumsum([Fraction(p[j]) for j in order])
    return sum(Fraction(w[j]) * time for j, time in zip(order, times, strict=True))


def exact_optimum(p, w, arcs):
    """The least cost in rational arithmetic, by recursion over the set of jobs that come first."""

    @cache
    def least(jobs):
        end = sum(Fraction(p[j]) for j in jobs)
        last = jobs - {a for a, b in arcs if b in jobs}
        return min((least(jobs - {j}) + Fraction(w[j]) * end for j in last), default=0)

    return least(frozenset(range(len(p))))


def exact_regrets(instance, order):
    arcs = instance.precedence.tolist()
    rows = zip(instance.processing.tolist(), instance.weight.tolist(), strict=True)
    return [exact_cost(p, w, order) - exact_optimum(p, w, arcs) for p, w in rows]


@pytest.mark.parametrize("size", [3e5, 3e7, 9e7])
@pytest.mark.parametrize("seed", [0, 2, 15, 19])
def test_whole_regrets_are_exact_beside_huge_costs(size, seed):
    rng = np.random.default_rng(seed)
    p, w = rng.integers(1, 10, (2, 2, 10)).astype(float)
    if seed % 2:
        p[:, 0] = w[:, 0] = size
    else:
        p, w = p + size // 8, w + size // 8
    instance = ow.Instance(p, weight=w, precedence=[*AN_N, (3, 7), (3, 8), (4, 6), (6, 9)])
    result = solve(instance, regret=True)
    assert (result.status, result.regret_exact) == ("optimal", True)
    assert result.costs.tolist() == exact_regrets(instance, result.order)


def test_the_last_unit_of_a_regret_at_costs_near_1e15():
    p = [[3e7, 7, 5, 9, 2, 2, 3, 8, 9, 9, 3], [3e7, 7, 3, 7, 6, 3, 4, 2, 4, 7, 6]]
    w = [[3e7, 8, 3, 2, 2, 4, 9, 5, 6, 8, 5], [3e7, 2, 3, 9, 7, 3, 6, 8, 1, 9, 3]]
    for method in ("auto", "mip"):
        result = solve(ow.Instance(p, weight=w), regret=True, method=method)
        assert result.value == result.lower_bound == 150_000_170


@pytest.mark.parametrize(("unit", "error"), [(1, 0), (np.pi / 3, 1)])
def test_optima_are_found_far_below_the_tolerance(unit, error):
    p = np.array([[3e6, 3, 1, 5, 7, 9, 1, 9, 2, 4], [3e6, 8, 2, 4, 5, 3, 1, 9, 4, 8]]) * unit
    w = [[3e6, 8, 2, 8, 3, 7, 4, 2, 9, 6], [3e6, 1, 7, 6, 1, 5, 5, 8, 6, 5]]
    p[:, 2] += error / np.e  # now the times share no unit
    instance = ow.Instance(p, weight=w, precedence=[*AN_N, (3, 7), (3, 8), (4, 6), (4, 9), (6, 9)])
    result = solve(instance, regret=True, time_limit=60)
    assert result.regret_exact
    assert result.costs == pytest.approx(exact_regrets(instance, result.order), abs=error, rel=0)


@pytest.mark.parametrize("seed", range(12))
def test_ties_among_fractions_do_not_stall_the_optima(seed):
    p, w = np.random.default_rng(seed).choice([0, 2**0.5, np.pi, np.e], (2, 3, 40))
    instance = ow.Instance(p, weight=w, precedence=random_arcs(40, 0.08, seed))
    order = solve(instance, time_limit=0).order
    assert ow.evaluate(instance, order, NAME, regret=True, time_limit=60).regret_exact


@pytest.mark.parametrize("others", [0, 10])
def test_a_rare_scenario_decides_a_mean_regret(others):
    for rare in ([1, 2], [2, 1]):
        weight = np.pad([[1e8, 1e8], rare], [(0, 0), (0, others)])
        instance = ow.Instance(np.ones(2 + others), weight=weight, probability=[1, 1e-9])
        assert solve(instance, "average", regret=True).value == 0


def test_a_small_mean_regret_of_many_jobs_is_proved():
    rng = np.random.default_rng(0)
    p, w = np.tile(rng.integers(1, 1000, 5000), (2, 1)), rng.integers(1, 100, 5000)
    p[1, :5] += 3
    result = solve(ow.Instance(p, weight=w, probability=[0.3, 0.7]), "average", regret=True)
    assert (result.status, result.method) == ("optimal", "smith")


def test_a_dear_first_order_does_not_loosen_the_optima():
    p = [3e16, 2e-8, 0, 2, 0, 3e-8, 1e16, 2, 2e-16, 3e-16, 0, 3e-8]
    w = [0, 1e-16, 3e16, 0, 2e16, 0, 0, 0, 3e-8, 1e-8, 1, 0]
    arcs = [(0, 8), (5, 8), (5, 4), (5, 2), (11, 2), (1, 9), (9, 8)]
    instance = ow.Instance(p, weight=w, precedence=arcs)
    result = solve(instance, regret=True)
    assert (result.status, result.value) == ("optimal", 0)
    assert exact_regrets(instance, result.order)[0] < 1e-3


@pytest.mark.parametrize("seed", range(30))
def test_a_weak_first_bound_does_not_stall_the_optima(seed):
    p, w = np.random.default_rng(seed).lognormal(0, 4, (2, 100))
    instance = ow.Instance(p, weight=w, precedence=random_arcs(100, 0.03, seed))
    order = solve(instance, time_limit=0).order
    assert ow.evaluate(instance, order, NAME, regret=True, time_limit=60).regret_exact


@pytest.mark.parametrize("seed", range(5))
def test_a_scenarios_own_order_has_no_regret(seed):
    p, w = np.random.default_rng(seed).random((2, 20_000))
    assert solve(ow.Instance(p, weight=w), regret=True).value == 0


@pytest.mark.parametrize("method", ["auto", "aggregate", "lp_rounding", "mip"])
@given(st.integers(0, 2**32), st.sampled_from([0, 0.3]), st.sampled_from([0, 0.5, 1]))
def test_ratios_beyond_the_range_of_floats(method, seed, density, share):
    rng = np.random.default_rng(seed)
    p, w = rng.integers(0, 9, (2, 6))
    long = rng.random(6) < share
    p, w = p * np.where(long, 1e70, 1e-260), w * np.where(long, 1e-260, 1e70)
    instance = ow.Instance(p, weight=w, precedence=random_arcs(6, density, seed))
    result, best = solve(instance, method=method), naive.optimum(instance, NAME, "max")
    assert result.lower_bound <= best * (1 + 1e-12)
    assert result.value <= best * (result.guarantee or 1) * (1 + 1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "lp_rounding"])
def test_costs_too_small_for_full_precision(method):
    p = np.random.default_rng(0).integers(1, 9, (3, 12))
    best = solve(ow.Instance(p)).value
    result = solve(ow.Instance(p * 2.0**-1050), method=method)
    assert result.lower_bound <= best * 2.0**-1050 * (1 + 1e-6) <= result.value * (1 + 2e-6)


@pytest.mark.parametrize("seed", [18, 61, 77])
def test_a_dozen_jobs_of_any_sizes_are_proved(seed):
    p, w = 10 ** np.random.default_rng(seed).uniform(-20, 20, (2, 7, 13))
    assert solve(ow.Instance(p, weight=w), "linear", time_limit=60).status == "optimal"
