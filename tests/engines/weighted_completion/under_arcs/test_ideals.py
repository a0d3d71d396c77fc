"""The compiled loop over scenarios under any arcs."""

import numpy as np
import pytest
from hypothesis import given

import owasched as ow
from owasched.engines.weighted_completion.under_arcs import ideals
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME, problem_of, solve, standard

pytestmark = pytest.mark.kernels


def optima_of(instance):
    return ideals.solve_scenarios(problem_of(instance), np.arange(instance.n_scenarios))


@given(strategies.instances(max_jobs=7))
def test_agrees_with_enumeration(instance):
    solved, optima = optima_of(instance)
    assert len(solved) == instance.n_scenarios
    assert optima == naive.close(naive.scenario_optima(instance, NAME))


@pytest.mark.parametrize("room", [2**15, 12])
def test_agrees_with_the_search_or_says_that_it_had_no_room(room):
    instance = standard(26, 20, density=0.1, seed=1)
    solved, optima = ideals.solve_scenarios(problem_of(instance), np.arange(20), room)
    assert len(solved) == 20 if room > 12 else 0 < len(solved) < 20
    for i, optimum in zip(solved, optima, strict=True):
        alone = ow.Instance(instance.processing[i], None, instance.weight[i], instance.precedence)
        assert optimum == solve(alone).value


def test_a_block_beyond_a_bit_mask_is_left_open():
    arcs = [(a, a + step) for a in range(80) for step in (2, 3) if a + step < 80]
    assert not len(
        optima_of(ow.Instance(np.ones(80), weight=2 ** np.arange(80.0) ** 0.5, precedence=arcs))[0]
    )
