"""The exact methods and each of their engines, against enumeration and against each other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion import auto
from owasched.engines.weighted_completion.bounds.floors import raise_floor
from owasched.engines.weighted_completion.bounds.oracles import oracles
from owasched.engines.weighted_completion.bounds.pieces import Chains
from owasched.engines.weighted_completion.exact import best_first as exact
from owasched.engines.weighted_completion.exact import branch_and_cut as branching
from owasched.engines.weighted_completion.exact.prefixes import enumerate_orders
from owasched.engines.weighted_completion.paper import model13_mip as mip
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, problem_of, solve, standard

pytestmark = pytest.mark.kernels


@st.composite
def requests(draw):
    instance = draw(strategies.instances(probabilities=True))
    return instance, draw(strategies.criteria(instance.n_scenarios)), draw(st.booleans())


@st.composite
def badly_scaled_requests(draw):
    """Huge and tiny units, wide ranges, and differences that are small beside the costs."""
    instance, criterion, regret = draw(requests())
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    p, w = instance.processing, instance.weight
    p, w = draw(
        st.sampled_from(
            [
                (np.rint(p) * 10**6 + rng.integers(0, 3, p.shape), np.rint(w) * 100 + 1),
                (np.rint(p) + 10**5, np.rint(w) + 10**4),
                (p * 2.0**-40, w * 2.0**-30),
                (
                    p * 10.0 ** rng.integers(-4, 5, p.shape),
                    w * 10.0 ** rng.integers(-4, 5, w.shape),
                ),
                (p * 10.0 ** rng.integers(-6, 7, (len(p), 1)), w),
            ]
        )
    )
    return instance.replace(processing=p, weight=w), criterion, regret


def branch_and_cut(instance, criterion, regret, through_dual=False):
    """Run the search over pieces alone, from a poor schedule and with no local search."""
    problem = problem_of(instance, criterion, regret)
    with pytest.MonkeyPatch.context() as patch:
        for module in (exact, branching):
            patch.setattr(module, "polish", offer_only)
        patch.setattr(exact, "_DIRECT", -1 if through_dual else 10**9)
        floor = None if problem.run.rule.convex else raise_floor(problem)
        problem.follow(exact.search_pieces(problem, floor))
    return problem.run


@pytest.fixture
def poor_start(monkeypatch):
    """Local search finds the optimum of small instances, which would hide a false bound of mip."""
    for name in ("polish", "anneal"):
        monkeypatch.setattr(mip, name, lambda *args: (step for step in ()))


def offer_only(problem, order, *_):
    problem.run.offer(order)
    yield


def assert_proved(value, bound, instance, criterion, regret):
    best = naive.optimum(instance, NAME, criterion, regret)
    noise = 1e-14 * naive.costs(instance, naive.orders(instance)[0], NAME).max()
    assert bound <= best * (1 + 1e-12) + noise
    assert value * (1 - 1e-9) <= bound
    assert value == pytest.approx(best, rel=1e-9, abs=noise)


@pytest.mark.parametrize("method", ["auto", "mip"])
@given(requests())
def test_agrees_with_enumeration(method, request_):
    instance, criterion, regret = request_
    result = solve(instance, criterion, method=method, regret=regret)
    naive.check(instance, NAME, criterion, result, regret)
    assert result.regret_exact is (True if regret else None)


@pytest.mark.parametrize("method", ["auto", "mip"])
@given(badly_scaled_requests())
def test_scale_does_not_fool_the_proof(method, request_):
    result = solve(request_[0], request_[1], method=method, regret=request_[2])
    assert_proved(result.value, result.lower_bound, *request_)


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
    problem.follow(enumerate_orders(problem))
    run = branch_and_cut(instance, criterion, False, through_dual)
    assert run.value == naive.close(problem.run.value)
    assert run.bound == naive.close(run.value)


@pytest.mark.parametrize("criterion", ["average", "linear"])
@pytest.mark.parametrize("seed", range(6))
def test_a_cutoff_below_the_optimum_leaves_the_bound_true(criterion, seed, monkeypatch):
    # Fixing by cost then takes every optimal order out of the model.
    monkeypatch.setattr(exact, "polish", offer_only)
    p, w = np.random.default_rng(seed).integers(1, 100, (2, 4, 16))
    problem = problem_of(ow.Instance(p, weight=w, precedence=[(3, 9)]), criterion)
    search = exact.PieceSearch(problem, Chains(problem.run.rule).piece(()), [*oracles(problem)])
    problem.follow(search.relax())
    problem.run.gap = (1 - search.bound / problem.run.value) * 0.99
    problem.follow(search.close())
    assert search.bound <= solve(problem.instance, criterion).value * (1 + 1e-12)


@pytest.mark.parametrize("method", ["auto", "mip"])
@given(requests(), st.sampled_from([0.01, 0.1, 0.5]))
def test_a_gap_is_met_and_no_more_is_claimed(method, request_, gap):
    instance, criterion, regret = request_
    result = solve(instance, criterion, method=method, regret=regret, gap=gap)
    naive.check(instance, NAME, criterion, result, regret, exact=False)
    assert result.gap <= gap


def test_the_bound_covers_orders_that_fixing_left_out():
    instance = standard(60, 5, 18, ("processing", "due", "weight"), precedence=[(23, 52)])
    assert solve(instance, "average").value == 278302
    assert solve(instance, "average", gap=1e-4).lower_bound <= 278302


@pytest.mark.parametrize("criterion", ["max", "linear", "cvar:0.6", "hurwicz:0.4", "median"])
@pytest.mark.parametrize(("density", "regret"), [(0, True), (0.1, False)])
def test_auto_and_mip_agree(criterion, density, regret):
    instance = standard(18, 4, density=density, probability=[1, 2, 3, 2])
    ours, theirs = (solve(instance, criterion, method=m, regret=regret) for m in ("auto", "mip"))
    assert ours.status == theirs.status == "optimal"
    assert (ours.method, theirs.method) == ("branch_and_cut", "mip")
    assert ours.value == naive.close(theirs.value)


@pytest.mark.parametrize("criterion", ["max", "hurwicz:0.5", "median", [0, 1, 2, 4], [1, 3, 0, 2]])
def test_highs_carries_the_proof_on_plain_data(criterion, monkeypatch):
    instance = standard(9, 4, seed=3, density=0.1)
    expected = solve(instance, criterion).value
    monkeypatch.setattr(auto, "close", lambda problem: None)
    result = solve(instance, criterion, method="mip")
    assert (result.status, result.value) == ("optimal", naive.close(expected))


def test_a_full_basis_costs_only_time(monkeypatch):
    instance = standard(12, 4, density=0.15)
    expected = solve(instance).value
    monkeypatch.setattr(branching, "_MOST_ROWS", 4)
    run = branch_and_cut(instance, "max", False)
    assert run.value == run.bound == expected


def test_a_full_heap_costs_only_time(monkeypatch):
    instance = standard(12, 6)
    expected = solve(instance, "median").value
    monkeypatch.setattr(exact, "_MOST_WAITING", 2)
    run = branch_and_cut(instance, "median", False)
    assert run.value == run.bound == expected


@pytest.mark.parametrize("probability", [None, np.arange(10) % 4 + 1])
def test_mip_with_few_jobs_and_weights_that_rise_often(probability):
    p, w = np.random.default_rng(0).integers(1, 30, (2, 10, 4))
    instance, weights = ow.Instance(p, weight=w, probability=probability), np.arange(10) * 7 % 5
    naive.check(instance, NAME, weights, solve(instance, weights, method="mip", time_limit=60))


@pytest.mark.parametrize("criterion", ["cvar:0.9", "median"])
def test_few_jobs_and_many_scenarios_have_a_bound_before_the_proof(criterion):
    p, w = np.random.default_rng(0).integers(1, 100, (2, 500, 8))
    problem, share = problem_of(ow.Instance(p, weight=w), criterion), []
    problem.share = lambda engines: share.append(problem.run.bound / problem.run.value)
    with problem.run.phase(60):
        auto.close(problem)
    assert share[0] > 0.5


def test_many_scenarios_with_rising_weights():
    instance = standard(9, 40)
    assert solve(instance, np.arange(40.0)).status == "optimal"


@pytest.mark.parametrize(
    ("criterion", "value"),
    [("max", 189490), ("min", 109102), ("average", 186125.2), ("linear", 189440)],
)
def test_known_optima(data_dir, criterion, value):
    result = solve(ow.read(data_dir / "wt40_61-65.csv"), criterion)
    assert (result.status, result.value) == ("optimal", naive.close(value))


def test_jobs_of_very_different_sizes_are_proved():
    instance = standard(70, 6, seed=2)
    sizes = 10 ** np.random.default_rng(70).uniform(-5, 5, 70)
    instance = instance.replace(processing=instance.processing * sizes)
    assert solve(instance, regret=True, time_limit=60).status == "optimal"


def test_mip_takes_no_bound_from_completing_its_warm_start():
    rng = np.random.default_rng(9)
    n = int(rng.integers(10, 17))
    p, w = rng.integers(0, 4, (5, n)), rng.integers(0, 4, (5, n))
    arcs = [(a, b) for a in range(n) for b in range(a + 1, n) if rng.random() < 0.12]
    instance, weights = ow.Instance(p, weight=w, precedence=arcs), [0, 3, 2, 0, 2]
    best, result = solve(instance, weights), solve(instance, weights, method="mip")
    assert (result.status, result.value) == ("optimal", naive.close(best.value))
    assert result.value == naive.close(1076 / 7)


@pytest.mark.parametrize("seed", [45, 49, 64, 83, 92])
def test_mip_takes_no_bound_from_a_model_with_faint_weights(poor_start, seed):
    weights = [1.1e-12, 2e-14, 1.2e-4, 8e-13, 2.4e-5, 9e-11, 7e-12, 1.6e-14, 6e-11]
    rng = np.random.default_rng(seed)
    p, w = 10**6 + rng.integers(0, 9, (9, 4)), np.rint(10 ** rng.uniform(0, 6, (9, 4)))
    instance = ow.Instance(p, weight=w, probability=[44, 50, 43, 7, 93, 22, 65, 25, 9])
    result = solve(instance, weights, method="mip", regret=True)
    naive.check(instance, NAME, weights, result, regret=True)


@given(st.integers(0, 2**32), strategies.criteria(4), st.booleans())
def test_mip_from_a_poor_start(poor_start, seed, criterion, unequal):
    rng = np.random.default_rng(seed)
    p, w = rng.integers(0, 9, (2, 4, 6))
    instance = ow.Instance(p, weight=w, probability=rng.integers(1, 6, 4) if unequal else None)
    naive.check(instance, NAME, criterion, solve(instance, criterion, method="mip"))
