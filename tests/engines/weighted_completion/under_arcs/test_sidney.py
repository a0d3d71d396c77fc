"""Sidney's decomposition, and the solver that works block by block."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion import auto
from owasched.engines.weighted_completion.under_arcs.sidney import find_blocks
from tests import naive, strategies
from tests.engines.weighted_completion.cases import (
    NAME,
    problem_of,
    random_arcs,
    solve,
    solve_with,
    standard,
)

pytestmark = pytest.mark.kernels


def blocks_of(instance):
    problem = problem_of(instance)
    order, starts = find_blocks(problem, *problem.mixed(np.ones(1)), problem.best)
    return [block.tolist() for block in np.split(order, starts[1:])]


@given(strategies.instances(max_jobs=7, max_scenarios=1))
def test_some_optimal_order_takes_the_blocks_in_turn(instance):
    blocks = blocks_of(instance)
    assert tuple(np.concatenate(blocks)) in naive.orders(instance)
    between = [(a, b) for first, second in pairwise(blocks) for a in first for b in second]
    in_turn = instance.replace(precedence=[*instance.precedence.tolist(), *between])
    assert naive.optimum(in_turn, NAME, "max") == naive.close(naive.optimum(instance, NAME, "max"))


@given(strategies.instances(max_jobs=7, max_scenarios=1))
def test_no_block_has_a_denser_start(instance):
    p, w, orders = instance.processing[0], instance.weight[0], naive.orders(instance)
    for block in blocks_of(instance):
        for jobs in {tuple(j for j in order if j in block) for order in orders}:
            time, weight = np.cumsum(p.take(jobs)), np.cumsum(w.take(jobs))
            assert (weight * time[-1] <= time * weight[-1] + 1e-9).all()


def test_equally_dense_jobs_are_still_cut_apart():
    instance = ow.Instance(np.ones(50), precedence=random_arcs(50, 0.1, 0))
    assert len(blocks_of(instance)) == 50


@given(
    st.integers(0, 2**32),
    st.sampled_from([[0, 1, 2], range(1, 100), [0, np.pi, np.e, 0.1]]),
    st.sampled_from(["processing", "weight"]),
    st.sampled_from([1, 3]),
    st.sampled_from([0, 0.002, 0.05]),
    st.booleans(),
)
def test_agrees_with_branch_and_cut(seed, values, uncertain, k, gap, regret):
    rng = np.random.default_rng(seed)
    data = {name: rng.choice(values, 22) for name in ("processing", "weight")}
    data[uncertain] = rng.choice(values, (k, 22))
    arcs = random_arcs(22, rng.choice([0.1, 0.25]), seed)
    instance = ow.Instance(**data, precedence=arcs, probability=rng.integers(1, 3, k))
    ours = solve(instance, "average", gap=gap, regret=regret)
    best = solve_with("descent branch_and_cut", instance, "average", regret=regret)
    assert best.status == "optimal"
    assert ours.gap <= max(gap, 1e-9)
    assert ours.lower_bound <= best.value * (1 + 1e-12) + 1e-9
    assert ours.value == naive.close(
        ow.evaluate(instance, ours.order, NAME, "average", regret=regret).value
    )


@pytest.mark.parametrize("scale", [1, np.pi])
def test_blocks_alone_prove_an_instance_too_large_for_the_model(scale):
    instance = ow.generate.standard(4000, 1, precedence="random:0.0002")
    problem = problem_of(instance.replace(processing=instance.processing * scale))
    assert not problem.polynomial
    auto.SEARCHES.only("sidney").solve(problem.run, problem)
    assert problem.run.value * (1 - 1e-9) <= problem.run.bound <= problem.run.value
    assert problem.run.value <= solve(problem.instance, method="local_search").value


def test_a_stopped_decomposition_gives_no_blocks():
    problem = problem_of(standard(30, 1, density=0.2))
    problem.run.timer.stop()
    assert find_blocks(problem, *problem.mixed(np.ones(1)), problem.best) is None


def test_a_single_block_still_gives_its_bound():
    arcs = [(a, a + step) for a in range(4997) for step in (2, 3)]
    problem = problem_of(ow.Instance(np.ones(5000), weight=np.arange(5000), precedence=arcs))
    auto.SEARCHES.only("sidney").solve(problem.run, problem)
    assert problem.run.bound >= 0.74 * problem.run.value
