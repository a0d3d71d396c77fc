"""A criterion as the least of its pieces."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import owasched as ow
from owasched.engines.weighted_completion.bounds.oracles import oracles
from owasched.engines.weighted_completion.bounds.pieces import Chains, tangent
from owasched.engines.weighted_completion.exact import piece_search
from owasched.kernels.weighted_completion.bounds.piece import project
from owasched.runtime.run import value_of
from tests import naive, strategies
from tests.engines.weighted_completion.cases import follow, offer_only, problem_of, solve, standard

pytestmark = pytest.mark.kernels


def leaves(chains, costs, chain=()):
    """The values of the complete chains below `chain`."""
    if chains.complete(chain):
        return [tangent(chains.piece(chain), costs)[0]]
    return [v for child in chains.children(chain) for v in leaves(chains, costs, child)]


def least_on_the_way(chains, costs, chain=()):
    """The least, over the complete chains below `chain`, of the highest bound on the way there."""
    own = value_of(chains.rule, chains.floors(chain)) if chain else -np.inf
    if chain and chains.has_piece(chain):
        own = max(own, tangent(chains.piece(chain), costs)[0])
    if chains.complete(chain):
        return own
    below = (least_on_the_way(chains, costs, child) for child in chains.children(chain))
    return max(own, min(below, default=np.inf))


@given(st.integers(0, 2**32), strategies.criteria(6), st.booleans())
def test_some_chain_is_never_bounded_above_the_criterion(seed, criterion, unequal):
    rng = np.random.default_rng(seed)
    instance = standard(2, 6, probability=rng.integers(1, 6, 6) if unequal else None)
    rule, costs = problem_of(instance, criterion).run.rule, rng.integers(-3, 9, 6).astype(float)
    if not rule.convex:
        chains = Chains(rule, costs - rng.integers(0, 4, 6))
        value = naive.criterion(criterion, instance.probability)(costs)
        assert least_on_the_way(chains, costs) == naive.close(value)


def test_only_a_rise_in_the_weights_needs_a_guess():
    chains = Chains(problem_of(standard(2, 8), [0, 1, 2, 3, 3, 2, 1, 0]).run.rule)
    assert len(leaves(chains, np.ones(8))) == 8 * 7 * 6


@given(st.data(), strategies.instances(max_jobs=3, probabilities=True))
def test_the_least_piece_is_the_criterion(data, instance):
    criterion = data.draw(strategies.criteria(instance.n_scenarios))
    chains = Chains(problem_of(instance, criterion).run.rule)
    costs = np.array(instance.processing.sum(axis=1))
    value = naive.close(naive.criterion(criterion, instance.probability)(costs))
    assert min(leaves(chains, costs)) == value
    assert tangent(chains.piece(chains.of(costs)), costs)[0] == value


def test_masses_that_round_to_more_than_one():
    instance = standard(2, 5, probability=[1e-20, 0.2, 0.4, 0.3, 0.1])
    chains = Chains(problem_of(instance, [1, 2, 1, 3, 2]).run.rule)
    assert instance.probability[1:].sum() > 1
    assert min(leaves(chains, np.ones(5))) == naive.close(1)


@given(st.integers(0, 2**32), strategies.owa_weights(6, nonincreasing=True))
def test_projection_finds_the_nearest_weights(seed, v):
    rng = np.random.default_rng(seed)
    instance = standard(2, 6, probability=rng.integers(1, 9, 6))
    piece = Chains(problem_of(instance, v).run.rule).piece(())
    z, density, weights = rng.normal(0, rng.choice([0.1, 3]), 6), np.empty(6), np.empty(6)
    project(piece, z, density, np.empty((6, 4)), weights)
    assert weights == naive.close(density * piece.mass)
    for costs in rng.normal(size=(20, 6)):
        assert weights @ costs <= tangent(piece, costs)[0] + 1e-12
    # No point of the set lies further towards z.
    assert weights @ (z - density) == naive.close(tangent(piece, z - density)[0])


@pytest.mark.parametrize("criterion", ["average", "linear"])
@pytest.mark.parametrize("seed", range(6))
def test_a_cutoff_below_the_optimum_leaves_the_bound_true(criterion, seed, monkeypatch):
    # Fixing by cost then takes every optimal order out of the model.
    monkeypatch.setattr(piece_search, "polish", offer_only)
    p, w = np.random.default_rng(seed).integers(1, 100, (2, 4, 16))
    problem = problem_of(ow.Instance(p, weight=w, precedence=[(3, 9)]), criterion)
    search = piece_search.PieceSearch(
        problem, Chains(problem.run.rule).piece(()), [*oracles(problem)]
    )
    follow(problem, search.relax())
    problem.run.gap = (1 - search.bound / problem.run.value) * 0.99
    follow(problem, search.close())
    assert search.bound <= solve(problem.instance, criterion).value * (1 + 1e-12)
