"""The search over prefixes with many scenarios: its histogram, and its split among threads."""

import numpy as np
import pytest

import owasched as ow
from owasched.engines.weighted_completion.exact import prefixes
from owasched.kernels.weighted_completion.exact.histogram import binned_value
from tests import naive
from tests.engines.weighted_completion.cases import NAME, problem_of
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
        histogram = prefixes._histogram(problem, float(table.min()))
        binned = np.array([binned_value(histogram, costs) for costs in table])
        capped = np.minimum(table, problem.run.costs.max())
        assert (binned <= values(table, CRITERIA[name], instance.probability)).all()
        least = values(capped, CRITERIA[name], instance.probability) - 2 * histogram.width
        assert (binned >= least).all()


@pytest.mark.parametrize("name", ["max", "cvar", "median", "middle"])
@pytest.mark.parametrize("threads", [2, 3])
def test_threads_leave_out_no_order(name, threads, monkeypatch):
    monkeypatch.setattr(prefixes, "_SHARED_SLICE", 500_000)
    for seed in SEEDS:
        instance, regret = sample(seed), seed % 4 == threads
        problem = problem_of(instance, CRITERIA[name], regret)
        problem.follow(prefixes.enumerate_orders(problem, threads))
        best = naive.close(optimum(instance, CRITERIA[name], regret))
        assert (problem.run.value, problem.run.bound) == (best, best)


def test_costs_that_are_all_equal_need_no_bins():
    problem = problem_of(ow.Instance(np.ones((500, 4))), "linear")
    assert not len(prefixes._histogram(problem, 10.0).bins)
