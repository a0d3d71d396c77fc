import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general.scoring import score_orders
from owasched.kernels.general.costs import COSTS, is_late
from tests import naive, strategies

pytestmark = pytest.mark.kernels


@given(strategies.instances(max_jobs=4, releases=True), st.sampled_from(list(COSTS)))
def test_costs_follow_the_definitions(instance, objective):
    orders = np.array(naive.orders(instance))
    costs = np.empty((len(orders), instance.n_scenarios))
    score_orders(COSTS[objective], instance, orders, costs)
    assert costs == naive.close(np.array([naive.costs(instance, o, objective) for o in orders]))


@pytest.mark.parametrize("objective", ["late_jobs", "total_tardiness"])
@pytest.mark.parametrize(
    ("times", "due", "late"),
    [
        ([0.1, 0.2], 0.3, False),
        ([0.1] * 3000, 300, False),
        ([0.7] * 3000, 2100, False),
        ([0.1, 0.2 + 1e-13], 0.3, True),
        ([2**52, 1], 2**52, True),
        ([2**52, 1], 2**52 + 1, False),
        ([2**52, 2], 2**52 + 1, True),
        ([0, 0], 0, False),
        ([0, 1e-300], 0, True),
    ],
)
def test_rounding_makes_no_job_late(objective, times, due, late):
    n = len(times)
    instance = ow.Instance(times, [np.inf] * (n - 1) + [due])
    assert (ow.evaluate(instance, range(n), objective).value > 0) == late
    assert is_late(np.cumsum(instance.processing), instance.due[0], n).any() == late


@pytest.mark.parametrize(
    ("objective", "method"), [("max_tardiness", "lawler"), ("weighted_completion", "mip")]
)
def test_the_papers_methods_refuse_release_dates(objective, method):
    instance = ow.Instance([1, 2], [1, 2], release=[3, 0])
    message = "release dates.*These do: auto, local_search, branch_and_bound$"
    with pytest.raises(ow.InputError, match=message):
        ow.solve(instance, objective, method=method)
