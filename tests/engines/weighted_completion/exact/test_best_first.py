"""The search over pieces, from a poor schedule and with no local search."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from owasched.engines.weighted_completion.exact import best_first
from owasched.engines.weighted_completion.exact import branch_and_cut as branching
from owasched.engines.weighted_completion.exact.enumeration import enumerate_orders
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    assert_proved,
    badly_scaled_requests,
    branch_and_cut,
    follow,
    problem_of,
    requests,
    solve,
    standard,
)

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("through_dual", [False, True])
@given(st.one_of(requests(), badly_scaled_requests()))
def test_branch_and_cut_agrees_with_enumeration(through_dual, request_):
    run = branch_and_cut(*request_, through_dual)
    assert_proved(run.value, run.bound, *request_)


@given(st.integers(0, 2**32), strategies.criteria(5), st.booleans(), st.booleans())
def test_branch_and_cut_agrees_with_prefix_search(seed, criterion, unequal, through_dual):
    rng = np.random.default_rng(seed)
    p, w = rng.integers(0, rng.choice([3, 100]), (2, 5, 10))
    instance = standard(10, 5, seed, density=rng.choice([0, 0.15]), processing=p, weight=w)
    instance = instance.replace(probability=rng.integers(1, 6, 5) if unequal else None)
    problem = problem_of(instance, criterion)
    follow(problem, enumerate_orders(problem))
    run = branch_and_cut(instance, criterion, False, through_dual)
    assert run.value == naive.close(problem.run.value)
    assert run.bound == naive.close(run.value)


def test_a_full_basis_costs_only_time(monkeypatch):
    instance = standard(12, 4, density=0.15)
    expected = solve(instance).value
    monkeypatch.setattr(branching, "_MOST_ROWS", 4)
    run = branch_and_cut(instance, "max", False)
    assert run.value == run.bound == expected


def test_a_full_heap_costs_only_time(monkeypatch):
    instance = standard(12, 6)
    expected = solve(instance, "median").value
    monkeypatch.setattr(best_first, "_MOST_WAITING", 2)
    run = branch_and_cut(instance, "median", False)
    assert run.value == run.bound == expected
