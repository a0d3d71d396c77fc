"""The search over prefixes with many scenarios: its histogram, and its split among threads."""

import numpy as np
import pytest

import owasched as ow
from owasched.engines.enumeration import has_few_orders
from owasched.engines.screening import new_histogram
from owasched.engines.weighted_completion.exact.enumeration import enumerate_orders
from owasched.kernels.screening import binned_value
from tests import naive
from tests.engines.weighted_completion.cases import NAME, follow, problem_of
from tests.engines.weighted_completion.many_scenarios.test_reduce import (
    CRITERIA,
    SEEDS,
    optimum,
    sample,
    values,
)

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("name", ["cvar", "linear", "middle"])
def test_a_histogram_falls_short_by_about_a_bin_at_most(name):
    for seed in SEEDS:
        instance = sample(seed)
        problem = problem_of(instance, CRITERIA[name])
        table = np.array([naive.costs(instance, order, NAME) for order in naive.orders(instance)])
        histogram = new_histogram(problem.run.rule, 5, table.min(), problem.run.costs.max())
        count = len(histogram.bins) if seed % 2 else histogram.coarse
        binned = np.array([binned_value(histogram, count, costs) for costs in table])
        capped = np.minimum(table, problem.run.costs.max())
        assert (binned <= values(table, CRITERIA[name], instance.probability)).all()
        least = values(capped, CRITERIA[name], instance.probability) - 2 * histogram.span / count
        assert (binned >= least).all()


@pytest.mark.parametrize("name", ["max", "cvar", "median", "middle"])
@pytest.mark.parametrize("threads", [2, 3])
def test_threads_leave_out_no_order(name, threads):
    for seed in SEEDS:
        instance, regret = sample(seed), seed % 4 == threads
        problem = problem_of(instance, CRITERIA[name], regret)
        follow(problem, enumerate_orders(problem, threads))
        best = naive.close(optimum(instance, CRITERIA[name], regret))
        assert (problem.run.value, problem.run.bound) == (best, best)


def test_costs_that_are_all_equal_need_no_bins():
    problem = problem_of(ow.Instance(np.ones((500, 4))), "linear")
    assert not new_histogram(problem.run.rule, 9, 10.0, 10.0).coarse


@pytest.mark.parametrize("name", ["cvar", "linear", "middle"])
def test_costs_of_very_different_sizes_are_told_apart_within_a_bin(name):
    rng = np.random.default_rng(0)
    p = rng.uniform(0, 2, (2000, 6)) * 10.0 ** np.array([0, 0, 0, 1, 5, 5])
    instance = ow.Instance(p, weight=rng.integers(1, 9, p.shape))
    problem = problem_of(instance, CRITERIA[name])
    follow(problem, enumerate_orders(problem))
    assert problem.run.value == pytest.approx(optimum(instance, CRITERIA[name], False), rel=1e-13)


def test_arcs_make_the_orders_few():
    def chains(count, length):
        n = count * length
        arcs = [(j, j + 1) for j in range(n) if (j + 1) % length]
        return ow.Instance(np.ones((1000, n)), precedence=arcs)

    assert has_few_orders(chains(9, 1))
    assert has_few_orders(chains(4, 3))  # 369,600 orders
    assert not has_few_orders(chains(3, 5))  # 756,756
    assert not has_few_orders(chains(10, 1))
