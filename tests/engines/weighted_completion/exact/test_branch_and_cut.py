"""The tree: with copies, on several threads, and as plain Python."""

import itertools
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from owasched.engines.weighted_completion.exact import branch_and_cut as branching
from owasched.engines.weighted_completion.exact import parallel, piece_search
from owasched.engines.weighted_completion.exact.best_first import search_pieces
from owasched.engines.weighted_completion.exact.enumeration import enumerate_orders
from owasched.engines.weighted_completion.exact.worker import TreeWorker
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    assert_proved,
    branch_and_cut,
    follow,
    offer_only,
    problem_of,
    random_arcs,
    standard,
)
from tests.engines.weighted_completion.exact.shops import products, random_shop

pytestmark = pytest.mark.kernels


def unrelated(n, k, seed):
    p, w = np.random.default_rng(seed).integers(1, 100, (2, k, n))
    return standard(n, k, processing=p, weight=w, precedence=random_arcs(n, 0.05, seed))


@pytest.mark.nojit
@pytest.mark.filterwarnings("error:::owasched.kernels.weighted_completion.exact.*")
@pytest.mark.parametrize(("criterion", "through_dual"), [("max", False), ("cvar:0.5", True)])
def test_the_simplex_method_and_the_tree_run_as_python(criterion, through_dual):
    for instance in (unrelated(7, 4, seed=1), products(3, 2, 3, seed=4)):
        run = branch_and_cut(instance, criterion, False, through_dual)
        assert_proved(run.value, run.bound, instance, criterion, False)


@given(st.integers(0, 2**32), strategies.criteria(3), st.booleans(), st.booleans())
def test_copies_agree_with_prefix_search(seed, criterion, chains, through_dual):
    instance = products(3, 3, 3, seed) if chains else random_shop(9, 3, 3, 0.12, seed)
    problem = problem_of(instance, criterion)
    follow(problem, enumerate_orders(problem))
    run = branch_and_cut(instance, criterion, False, through_dual)
    assert run.value == naive.close(problem.run.value)
    assert run.bound == naive.close(run.value)


def test_a_model_that_gave_no_bound_is_built_again(monkeypatch):
    monkeypatch.setattr(TreeWorker, "relax", lambda *_: (-np.inf, True))
    monkeypatch.setattr(branching.BranchAndCut, "needs_new_reference", True)
    problem = problem_of(unrelated(7, 4, seed=1))
    follow(problem, itertools.islice(search_pieces(problem), 100_000))
    assert_proved(problem.run.value, problem.run.bound, problem.instance, "max", False)


@pytest.fixture
def eager_team(monkeypatch):
    """Threads join at once and look at each other often. Lists the hand-overs."""
    for module in (piece_search, branching):
        monkeypatch.setattr(module, "polish", offer_only)
    monkeypatch.setattr(branching, "_WORK_BEFORE_THREADS", 0)
    for name, work in (("_TURN", 300_000), ("_STEP", 10_000), ("_SHORT_STEP", 1_000)):
        monkeypatch.setattr(parallel, name, work)
    handed, hand_over = [], TreeWorker.hand_over
    monkeypatch.setattr(
        TreeWorker, "hand_over", lambda *pair: handed.append(done := hand_over(*pair)) or done
    )
    return handed


def search(instance, threads):
    problem = problem_of(instance)
    problem.run.threads = threads
    follow(problem, search_pieces(problem))
    return problem.run


def test_threads_lose_no_order(eager_team):
    for seed in range(25):
        instance = unrelated(14, 6, seed)
        alone, together = search(instance, 1), search(instance, 2 + seed % 2)
        assert together.value == together.bound == alone.value
    assert sum(eager_team) > 50


def test_one_thread_repeats(eager_team):
    first, second = (search(unrelated(14, 6, 0), 1) for _ in range(2))
    assert first.order.tolist() == second.order.tolist()
    assert not eager_team


def test_an_error_in_one_thread_ends_all(eager_team, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(TreeWorker, "hand_over", fail)
    before = threading.active_count()
    with pytest.raises(MemoryError):
        search(unrelated(14, 6, 0), 3)
    assert threading.active_count() == before
