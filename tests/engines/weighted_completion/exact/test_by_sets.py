"""The search over sets on its own, with no schedule to start from, and its place in `auto`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion.exact import by_sets
from owasched.engines.weighted_completion.exact.set_search import retry_sets
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    NAME,
    badly_scaled_requests,
    branch_and_cut,
    follow,
    problem_of,
    requests,
    solve,
    solve_with,
    standard,
)
from tests.engines.weighted_completion.exact.shops import products, random_shop

pytestmark = pytest.mark.kernels


def search(instance, criterion, regret=False, budget=10**8, **options):
    """The value of the order found, by the plain definition, and the bound."""
    run = problem_of(instance, criterion, regret).run
    stack = instance.processing[None], instance.weight[None], run.offset[None]
    found = by_sets.search_sets(
        *stack, instance._graph, run.rule, budget, run.timer.flag, **options
    )
    if found.values[0] == np.inf:
        return np.inf, found.bounds[0]
    order = found.orders[0]
    ow.evaluate(instance, order, NAME)  # it refuses an order that is not feasible
    costs = naive.costs(instance, order, NAME) - run.offset
    return naive.criterion(criterion, instance.probability)(costs), found.bounds[0]


def rounding(instance):
    return 1e-12 * (instance.processing.sum(1) * instance.weight.sum(1)).max() + 1e-290


@given(st.one_of(requests(), badly_scaled_requests()))
def test_agrees_with_enumeration(request_):
    instance, criterion, regret = request_
    value, bound = search(*request_)
    best = naive.optimum(instance, NAME, criterion, regret)
    assert value - rounding(instance) <= bound <= best


@given(st.integers(0, 2**32), strategies.criteria(5), st.sampled_from(range(4)), st.booleans())
def test_agrees_with_branch_and_cut(seed, criterion, family, fractions):
    rng = np.random.default_rng(seed)
    p, w = rng.integers(0, rng.choice([4, 100]), (2, 5, 11))
    instance = [
        standard(16, 5, seed),
        standard(11, 5, seed, density=0.15, processing=p, weight=w),
        random_shop(14, 3, 5, 0.04, seed),
        products(4, 3, 5, seed),
    ][family]
    if fractions:
        instance = instance.replace(weight=instance.weight / 7, probability=rng.integers(1, 6, 5))
    best = branch_and_cut(instance, criterion, False).value
    value, bound = search(instance, criterion)
    assert value == naive.close(best)
    assert value - rounding(instance) <= bound <= best


@pytest.mark.parametrize("criterion", ["max", "median", "hurwicz:0.3", [0, 1, 3, 2, 1, 0]])
def test_the_bound_is_true_wherever_the_search_gives_up(criterion, monkeypatch):
    instance = standard(22, 6, seed=4, density=0.02)
    best, bounds = branch_and_cut(instance, criterion, False).value, set()
    for budget in 4 ** np.arange(13):
        bounds.add(search(instance, criterion, budget=int(budget))[1])
    for table, rows in [("_NODES", 30), ("_NODES", 200), ("_CHAINS", 3), ("_CHAINS", 12)]:
        with monkeypatch.context() as patch:
            patch.setattr(by_sets, table, getattr(by_sets, table)._replace(most=rows))
            bounds.add(search(instance, criterion)[1])
    for options in [{"gap": 0.01}, {"margin": 300.0}, {"cutoff": best - 20}]:
        bounds.add(search(instance, criterion, **options)[1])
    assert len(bounds) > 4
    assert 0.99 * best < max(bounds) <= best


def test_the_most_jobs_that_a_set_holds():
    instance = standard(by_sets.MOST_JOBS, 3, precedence=[(61, 0)])
    value, bound = search(instance, "average")
    assert bound == naive.close(value)
    assert value == naive.close(branch_and_cut(instance, "average", False).value)


@pytest.mark.nojit
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("criterion", ["max", "median"])
def test_runs_as_python(criterion):
    for instance in (standard(6, 3, density=0.1), random_shop(6, 3, 4, 0.1, seed=2)):
        value, bound = search(instance, criterion)
        assert value == naive.close(naive.optimum(instance, NAME, criterion))
        assert bound == naive.close(value)


@pytest.mark.parametrize("criterion", ["max", "average", "median", "hurwicz:0.5", "cvar:0.75"])
@pytest.mark.parametrize(("gap", "regret"), [(0, False), (0.01, False), (0.05, True)])
def test_thirty_jobs_need_no_other_search(criterion, gap, regret):
    result = solve(standard(30, 8, seed=1), criterion, gap=gap, regret=regret)
    assert result.gap <= max(gap, 1e-9)
    assert result.method == "set_search"


@pytest.mark.parametrize(
    ("spread", "seed", "criterion", "search"),
    [(0.3, 14, "max", "set_search"), (1, 0, "hurwicz:0.5", "branch_and_cut")],
)
def test_only_a_narrow_gap_earns_more_work(spread, seed, criterion, search):
    assert solve(ow.generate.standard(30, 8, seed=seed, spread=spread), criterion).method == search


@pytest.mark.parametrize("seed", range(6))
def test_identical_jobs_need_no_branch_and_cut(seed):
    instance = random_shop(26, 4, 6, 0.015, seed)
    assert solve_with("set_search annealing", instance, time_limit=60).status == "optimal"


@given(st.integers(0, 2**32), strategies.criteria(3), st.sampled_from([(3, 2), (2, 3)]))
def test_twins_in_order_keep_the_optimum(seed, criterion, shape):
    instance = products(*shape, 3, seed)
    naive.check(
        instance, NAME, criterion, solve_with("set_search", instance, criterion, time_limit=60)
    )


def test_the_search_is_repeated_with_more_work():
    instance = random_shop(30, 4, 6, 0.012, seed=1)
    problem = problem_of(instance)
    follow(problem, retry_sets(problem))
    assert problem.run.value == problem.run.bound == solve(instance).value


def test_the_shop_of_four_job_types(data_dir):
    result = solve(ow.read(data_dir / "hard" / "job_types.json"), time_limit=60)
    assert (result.status, result.value) == ("optimal", 156890)
