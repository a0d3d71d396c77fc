"""One scenario with no arcs, by bins, against Algorithm 1."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.kernels.max_tardiness.deadline_bins import (
    UNKNOWN,
    guess_optimum,
    new_bins,
    optimum_from,
)
from tests import strategies
from tests.engines.max_tardiness.test_minmax import T, awkward

pytestmark = pytest.mark.kernels


def jobs_and_optimum(instance):
    jobs = instance.processing[0], instance.due[0], instance.weight[0]
    return jobs, ow.solve(ow.Instance(*jobs), T, method="lawler").value


@given(strategies.instances(max_jobs=30, max_scenarios=1, arcs=False), st.integers(1, 12))
def test_any_guess_below_the_optimum_leads_to_it(instance, count):
    jobs, best = jobs_and_optimum(instance)
    bins = new_bins(count, instance.n_jobs)
    assert guess_optimum(*jobs, bins) <= best * (1 + 1e-12)
    for guess in (0.0, best / 2, best * 0.95, np.nextafter(best, 0)):
        assert optimum_from(*jobs, guess, bins) == best
    for guess in (best, best + 1):
        assert optimum_from(*jobs, guess, bins) == (UNKNOWN if guess else 0)


@pytest.mark.parametrize(
    "kind", ["standard", "fractions", "zeros", "never late", "equal due dates"]
)
def test_its_own_guess_settles_large_instances(kind):
    jobs, best = jobs_and_optimum(awkward(kind, 5000))
    bins = new_bins(300, 5000)
    assert optimum_from(*jobs, guess_optimum(*jobs, bins), bins) == best


@pytest.mark.parametrize("kind", ["fractions", "identical jobs", "overdue", "wide range"])
def test_regrets_are_measured_from_the_optima_of_algorithm_1(kind):
    instance, order = awkward(kind), range(700)
    rows = zip(instance.processing, instance.due, instance.weight, strict=True)
    optima = [jobs_and_optimum(ow.Instance(*row))[1] for row in rows]
    regrets = ow.evaluate(instance, order, T).costs - optima
    assert ow.evaluate(instance, order, T, regret=True).costs.tolist() == regrets.tolist()
