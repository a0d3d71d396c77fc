"""Thousands of scenarios, with ties, repeats and unequal probabilities, against enumeration."""

import tracemalloc

import numpy as np
import pytest

import owasched as ow
from owasched.engines.weighted_completion.auto import SEARCHES
from tests import naive
from tests.engines.weighted_completion.cases import (
    NAME,
    problem_of,
    random_arcs,
    solve,
    solve_with,
    standard,
)

pytestmark = pytest.mark.kernels

K = 2000
RANKS = np.arange(K)
CRITERIA = {
    "max": "max",
    "min": "min",
    "average": "average",
    "cvar": "cvar:0.9",
    "linear": "linear",
    "hurwicz": "hurwicz:0.3",
    "kth": "kth:3",
    "var": "var:0.9",
    "median": "median",
    "middle": np.minimum(RANKS, RANKS[::-1]),
}
SEEDS = range(8)


def sample(seed, n=5):
    """Jobs so alike that no order is obvious. The seed's bits choose the kind of instance."""
    rng = np.random.default_rng(seed)
    values = [[0, 1, 2], range(1, 30), [0, 0.1, 1 / 3, 1.1, np.pi]][seed % 3]
    rows = rng.integers(0, K // 2, K)
    p, w = rng.choice(values, (2, K, n))[:, rows]
    p, w = [(p, w), (p, np.full(n, 2)), (np.full(n, 3), w), (p, 9 + w[0])][seed // 2 % 4]
    arcs = [[], [(0, 2), (1, 2), (1, 3)], [], [(4, 1)], []][seed % 5]
    probability = rng.integers(1, 6, K) if seed % 2 else None
    return ow.Instance(p, weight=w, precedence=arcs, probability=probability)


def values(table, criterion, mass):
    """The criterion of each row. The definitions in `naive` take K² steps."""
    name, _, text = criterion.partition(":") if isinstance(criterion, str) else ("owa", "", "")
    worst = np.argsort(-table)
    f, passed = np.take_along_axis(table, worst, 1), np.cumsum(mass[worst], axis=1)
    level = float(text or 0.5)
    if name in ("max", "min", "hurwicz"):
        alpha = {"max": 1, "min": 0}.get(name, level)
        return alpha * f[:, 0] + (1 - alpha) * f[:, -1]
    if name == "kth":
        return f[:, int(level) - 1]
    if name in ("var", "median"):
        return f[np.arange(len(f)), (passed > 1 - level + 1e-10).argmax(axis=1)]
    if name == "cvar":
        weight = np.minimum(passed / (1 - level), 1)
    else:
        v = criterion if name == "owa" else {"average": np.ones(K), "linear": K - RANKS}[name]
        weight = np.interp(passed, np.linspace(0, 1, K + 1), np.append(0, np.cumsum(v)) / v.sum())
    return (np.diff(weight, prepend=0) * f).sum(axis=1)


def optimum(instance, criterion, regret):
    table = np.array([naive.costs(instance, order, NAME) for order in naive.orders(instance)])
    return values(table - regret * table.min(axis=0), criterion, instance.probability).min()


@pytest.mark.parametrize("name", CRITERIA)
def test_auto_agrees_with_enumeration(name):
    for seed in SEEDS:
        instance, regret = sample(seed), seed % 4 in (0, 3)
        result = solve(instance, CRITERIA[name], regret=regret)
        assert result.status == "optimal"
        assert result.value == naive.close(optimum(instance, CRITERIA[name], regret))


@pytest.mark.parametrize("name", CRITERIA)
def test_a_reduction_agrees_with_enumeration(name):
    for seed in SEEDS:
        instance, regret = sample(seed), seed % 4 in (1, 2)
        best = optimum(instance, CRITERIA[name], regret)
        problem = problem_of(instance, CRITERIA[name], regret)
        SEARCHES.only("scenario_generation").solve(problem.run, problem)
        assert problem.run.bound <= best * (1 + 1e-12) + 1e-12
        if problem.run.rule.convex or name in ("max", "min", "hurwicz", "kth"):
            assert (problem.run.value, problem.run.bound) == (naive.close(best), naive.close(best))


@pytest.mark.parametrize("criterion", ["min", "hurwicz:0.3"])
@pytest.mark.parametrize("seed", range(4))
def test_a_reduction_of_few_scenarios_allows_for_the_cheapest(criterion, seed):
    instance = standard(5, 9, seed, ["processing", "weight"], 0)
    problem = problem_of(instance, criterion)
    SEARCHES.only("scenario_generation").solve(problem.run, problem)
    assert problem.run.bound <= naive.optimum(instance, NAME, criterion) * (1 + 1e-12)


@pytest.mark.parametrize("criterion", ["max", "average", "cvar:0.8", "linear", "hurwicz:0.6"])
@pytest.mark.parametrize("seed", range(4))
def test_a_reduction_agrees_with_the_search_on_all_scenarios(criterion, seed):
    uncertain = [["processing"], ["weight"], ["processing"], ["processing", "weight"]][seed]
    instance = standard(18, 210, seed, uncertain, 0.1 * (seed == 2))
    ours, near = (
        solve_with("scenario_generation", instance, criterion, regret=seed == 1, gap=gap)
        for gap in (0, 0.02)
    )
    direct = solve_with("descent branch_and_cut", instance, criterion, regret=seed == 1)
    assert (ours.status, ours.value) == ("optimal", naive.close(direct.value))
    assert near.gap <= 0.02
    assert near.lower_bound <= direct.value * (1 + 1e-12)


@pytest.mark.parametrize("unit", [1, np.pi])
def test_mixing_does_not_lose_a_small_regret_beside_huge_costs(unit):
    p = np.random.default_rng(0).integers(1, 9, (K, 5)).astype(float)
    p[:, 0] += 1e7
    instance = ow.Instance(p * unit, weight=[1e7, 2, 2, 2, 2])
    problem = problem_of(instance, "cvar:0.9", regret=True)
    SEARCHES.only("scenario_generation").solve(problem.run, problem)
    exact = optimum(instance.replace(processing=p), "cvar:0.9", True) * unit
    assert problem.run.bound <= exact * (1 + 1e-12)


@pytest.mark.parametrize("criterion", ["average", "cvar:0.5"])
def test_huge_times_and_huge_weights_of_different_scenarios_do_not_overflow(criterion):
    p, w = np.random.default_rng(0).integers(1, 30, (2, K, 5)).astype(float)
    p[::2] *= 1e80
    w[1::2] *= 1e80
    instance = ow.Instance(p, weight=w)
    problem, best = problem_of(instance, criterion), optimum(instance, criterion, False)
    SEARCHES.only("scenario_generation").solve(problem.run, problem)
    assert (problem.run.value, problem.run.bound) == (naive.close(best), naive.close(best))


@pytest.mark.parametrize("criterion", ["max", "cvar:0.9", "linear"])
def test_memory_stays_below_the_size_of_the_instance(criterion):
    instance = standard(30, 20_000, uncertain=["processing"])
    solve(instance, criterion)  # loading the kernels takes memory too
    tracemalloc.start()
    try:
        assert solve(instance, criterion).status == "optimal"
        assert tracemalloc.get_traced_memory()[1] < 2 * instance.processing.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", CRITERIA)
@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_stopped_run_hands_in_a_schedule(name, seconds):
    instance = standard(60, K, precedence=random_arcs(60, 0.05, 0))
    result = solve(instance, CRITERIA[name], time_limit=seconds)
    costs = naive.costs(instance, result.order, NAME)
    assert result.value == naive.close(values(costs[None], CRITERIA[name], instance.probability)[0])
    assert result.lower_bound <= result.value
