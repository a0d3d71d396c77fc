import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.general import bounds
from owasched.engines.general.task import Task
from tests import naive
from tests.engines.general import cases

pytestmark = pytest.mark.kernels


def unclipped(request):
    """A task whose bounds are neither capped by a schedule's value nor cut short by a proof."""
    run = cases.bare_run(*request)
    run.value = 1e200
    return Task(run)


@settings(max_examples=3 * settings().max_examples)
@given(cases.requests(max_jobs=6), st.sampled_from([0, 1.7e9]), st.sampled_from([1, 10**5]))
def test_floors_and_bounds_are_true(request, epoch, work):
    instance, objective, criterion = request
    instance = instance.replace(release=instance.release + epoch, due=instance.due + epoch)
    task = unclipped((instance, objective, criterion))
    bounds.first_floors(task)
    bounds.Pricing(task).improve(work)
    bounds.Pairing(task).improve(5 * 10**5)
    assert (task.floors <= cases.all_costs(instance, objective).min(axis=0) * (1 + 1e-12)).all()
    assert task.run.bound <= cases.optimum(instance, objective, criterion) * (1 + 1e-12)


@pytest.mark.parametrize("objective", ["total_tardiness", "late_jobs", "weighted_completion"])
def test_prices_come_close_to_each_scenarios_optimum(objective):
    instance = cases.standard(8, 12, tardiness_factor=0.8)
    task = unclipped((instance, objective, "average"))
    bounds.Pricing(task).improve(10**7)
    assert task.floors.sum() > 0.88 * cases.all_costs(instance, objective).min(axis=0).sum()


def test_pairs_bound_what_no_single_scenario_can():
    request = cases.standard(8, 30, spread=0.6), "weighted_completion", "average"
    task = unclipped(request)
    bounds.Pairing(task).improve(10**7)
    alone = np.mean(cases.all_costs(*request[:2]).min(axis=0))
    assert 1.1 * alone < 0.99 * cases.optimum(*request) < task.run.bound


def test_pairs_bound_late_jobs_that_each_scenario_alone_could_avoid():
    # Whichever job is second is late in one scenario, and ends there as late as any job can.
    request = ow.Instance([[1, 1], [1, 1]], [[1, 2], [2, 1]]), "late_jobs", "average"
    task = unclipped(request)
    bounds.Pairing(task).improve(10**6)
    assert cases.optimum(*request) == 0.5 == naive.close(task.run.bound)
