"""The transform that swaps times and weights."""

import pytest
from hypothesis import given

import owasched as ow
from tests import naive, strategies
from tests.engines.weighted_completion.cases import NAME

pytestmark = pytest.mark.kernels


@given(strategies.instances(probabilities=True))
def test_inversion_keeps_every_cost(instance):
    inverted, order = ow.invert(instance), naive.orders(instance)[-1]
    costs = ow.evaluate(inverted, order[::-1], NAME).costs
    assert costs == naive.close(naive.costs(instance, order, NAME))
    assert ow.invert(inverted) == instance


def test_inversion_takes_only_instances():
    with pytest.raises(ow.InputError, match="must be an Instance"):
        ow.invert([[1, 2]])


def test_inversion_refuses_release_dates():
    with pytest.raises(ow.InputError, match=r"release dates.*solve and evaluate take them"):
        ow.invert(ow.Instance([1, 2], release=[0, 3]))


def test_setups_are_refused():
    instance = ow.Instance([3, 1], weight=[2, 5], setup=4)
    with pytest.raises(ow.InputError, match="cannot take setups"):
        ow.invert(instance)
    assert ow.invert(instance.replace(setup=None, first_setup=None)).weight.tolist() == [[3, 1]]
