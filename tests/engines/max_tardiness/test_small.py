"""The compiled path for small instances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.criteria import as_criterion, bind
from owasched.engines.max_tardiness import small
from owasched.model.arrays import frozen
from owasched.runtime.engine import Answers, Batch
from owasched.solver import new_run
from tests import naive, strategies

pytestmark = pytest.mark.kernels

T = "max_tardiness"


def solve_stack(instances, spec, regret=False, stop=0):
    first, fields = instances[0], ("processing", "due", "weight")
    data = [frozen(np.stack([getattr(each, field) for each in instances])) for field in fields]
    count, k, n = data[0].shape
    rule = bind(as_criterion(spec), first)
    assert small.fits(k, n, rule, arcs=len(first.precedence) > 0, regret=regret, release=False)
    answer = np.empty((count, n), np.int64), np.empty((count, k)), np.ones(count, bool)
    small.solve_stack(
        Batch(*data, None, first._graph, rule, regret, np.array([stop])), Answers(*answer)
    )
    return answer


def values(instances, spec, regret):
    """What the stack proves, once its costs are seen to be exactly those of its orders."""
    for instance, order, costs, proved in zip(
        instances, *solve_stack(instances, spec, regret), strict=True
    ):
        score = ow.evaluate(instance, order, T, spec, regret=regret)
        assert proved
        assert costs.tolist() == score.costs.tolist()
        yield score.value


@given(strategies.instances(max_scenarios=7, probabilities=True), st.data(), st.booleans())
def test_a_stack_agrees_with_enumeration(instance, data, regret):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    stack = [instance, instance.replace(due=instance.due[::-1, ::-1])]
    expected = [naive.optimum(each, T, spec, regret) for each in stack]
    assert list(values(stack, spec, regret)) == naive.close(expected)


@pytest.mark.parametrize("regret", [False, True])
@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize(
    "spec", ["max", "min", "average", "median", "cvar:0.6", "hurwicz:0.3", [0, 1, 3, 2, 0]]
)
def test_a_stack_agrees_with_the_full_search(spec, unequal, regret):
    options = {"probability": [1, 4, 2, 2, 3], "precedence": [(3, 0), (9, 4)]} if unequal else {}
    drawn = [ow.generate.standard(20, 5, seed=seed) for seed in range(8)]
    stack = [each.replace(processing=each.processing / 0.9, **options) for each in drawn]
    full = [ow.solve(each, T, spec, method="branch_and_bound", regret=regret) for each in stack]
    assert list(values(stack, spec, regret)) == naive.close([result.value for result in full])


def test_an_instance_that_runs_out_of_work_goes_on_in_the_full_search():
    hard = ow.generate.standard(36, 12, seed=0, spread=1.0)
    assert solve_stack([hard, hard.replace(due=hard.due + 1e6)], "average")[2].tolist() == [0, 1]
    best = ow.solve(hard, T, "average", method="branch_and_bound").value
    result = ow.solve(hard, T, "average")
    assert (result.status, result.value) == ("optimal", naive.close(best))


@pytest.mark.parametrize("spec", ["average", "median", "hurwicz:0.5"])
def test_a_search_that_is_stopped_still_leaves_a_bound(spec):
    hard = ow.generate.standard(20, 5)
    run = new_run(hard, T, spec, False, None)
    run.timer.stop()
    small.solve(run)
    assert 0 < run.bound <= ow.solve(hard, T, spec).value


@pytest.mark.parametrize("regret", [False, True])
@pytest.mark.parametrize("spec", ["max", "min", "average"])
def test_a_stopped_stack_proves_nothing(spec, regret):
    assert not solve_stack([ow.generate.standard(9, 3)] * 2, spec, regret, stop=1)[2].any()


@given(strategies.instances(probabilities=True), st.data())
def test_the_search_ends_on_costs_too_small_for_full_precision(instance, data):
    spec = data.draw(strategies.criteria(instance.n_scenarios))
    assert solve_stack([instance.replace(weight=instance.weight * 1e-316)], spec)[2].all()


def test_release_dates_do_not_fit():
    rule = bind(as_criterion("max"), ow.generate.standard(5, 2))
    assert not small.fits(2, 5, rule, arcs=False, regret=False, release=True)
