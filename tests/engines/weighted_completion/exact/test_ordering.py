"""The pairs that dominance and symmetry settle."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion.exact.ordering import (
    undominated_pairs,
    with_copies_sorted,
)
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, problem_of
from tests.engines.weighted_completion.exact.shops import products, random_shop, shop

pytestmark = pytest.mark.kernels

seeds, tops = st.integers(0, 2**32), st.sampled_from([2, 3, 100])
instances = st.one_of(
    strategies.instances(max_scenarios=2),
    st.builds(
        random_shop, st.just(6), st.integers(1, 3), st.just(2), st.sampled_from([0.1, 0.3]), seeds
    ),
    st.builds(products, st.just(3), st.just(2), st.just(2), seeds, tops),
    st.builds(products, st.just(2), st.just(3), st.just(2), seeds, tops),
)


def allowed(orders, reference, pairs):
    """Which of the orders invert only open pairs."""
    place = np.argsort(orders)[:, reference]
    inverted = np.triu(place[:, :, None] > place[:, None, :])
    return ~(inverted & ~pairs).any(axis=(1, 2))


@given(instances, seeds, st.booleans())
def test_every_order_is_matched_by_one_that_the_pairs_allow(instance, seed, relabel):
    problem, orders = problem_of(instance), np.array(naive.orders(instance))
    costs = np.array([naive.costs(instance, order, NAME) for order in orders])
    reference = given_order = orders[seed % len(orders)]
    if relabel:
        reference = with_copies_sorted(problem, given_order)
        assert reference.tolist() in orders.tolist()
        assert (problem.costs(reference) == problem.costs(given_order)).all()
    kept = costs[allowed(orders, reference, undominated_pairs(problem, reference))]
    assert (kept[:, None] <= costs * (1 + 1e-12)).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize(
    "arcs",
    [
        [(4, 1)],
        [(5, 0), (5, 2), (3, 2), (0, 1), (2, 1)],
        [(5, 0), (1, 4), (3, 2)],  # three chains
        [(6, 5), (6, 1), (6, 3), (5, 0), (1, 4), (3, 2)],  # the same, after a common job
    ],
)
def test_copies_keep_one_labelling(arcs):
    # The jobs that have a successor are of one type, and the others of another.
    kinds = [int(any(a == job for a, _ in arcs)) for job in range(7)]
    instance = shop(kinds, 3, arcs, seed=1)
    problem, orders = problem_of(instance), np.array(naive.orders(instance))
    for order in orders[:: 1 + len(orders) // 7]:
        reference = with_copies_sorted(problem, order)
        kept = orders[allowed(orders, reference, undominated_pairs(problem, reference))]
        assert len(np.unique(np.array(kinds)[kept], axis=0)) == len(kept)


def test_jobs_that_differ_in_one_scenario_are_not_copies():
    instance = ow.Instance([[1, 1, 1, 1], [2, 3, 2, 2], [4, 4, 4, 5]])
    assert problem_of(instance).copies.kind.tolist() == [0, 1, 0, 2]
