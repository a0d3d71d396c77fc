import pytest

import owasched as ow
from owasched.examples import NAMES, boatyard
from tests import naive


@pytest.mark.parametrize("name", ["repairs", "printshop"])
@pytest.mark.parametrize("criterion", ["max", "average"])
def test_examples_are_solved_to_the_optimum(name, criterion):
    instance = ow.example(name)
    objective = "weighted_completion" if instance.due is None else "max_tardiness"
    naive.check(instance, objective, criterion, ow.solve(instance, objective, criterion))


def test_each_example_shows_its_feature():
    assert NAMES == ("workshop", "repairs", "printshop", "paintshop")
    assert ow.example("paintshop").setup.tolist() == [[0, 10, 10], [45, 0, 25], [35, 10, 0]]
    assert ow.example() == ow.example("workshop")
    assert len(ow.example("repairs").precedence) == 6
    assert ow.example("printshop").probability[0] == pytest.approx(0.5)


@pytest.mark.parametrize("name", ["bakery", "", None, ["workshop"]])
def test_an_unknown_example_lists_the_known_ones(name):
    with pytest.raises(ow.InputError, match="Choose from: workshop, repairs, printshop"):
        ow.example(name)


def test_the_boatyard_has_three_points_and_a_calendar():
    estimates = boatyard()
    assert isinstance(estimates.processing, ow.PERT) and len(estimates.precedence) == 2
    assert estimates.due.tolist() == [24, 40, 48, 16, 24, 56, 64, 80]
    assert boatyard(unit="days").due[0] == 3
