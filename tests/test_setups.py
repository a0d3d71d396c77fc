"""How `Instance` takes families and setups, and how the generator draws them."""

import pickle

import numpy as np
import pandas as pd
import pytest

import owasched as ow

FAMILY = ["white", "black", "white"]
PAIRS = {("white", "black"): 1, ("black", "white"): 5}


def painted(**changes):
    return ow.Instance([4, 3, 2], **{"family": FAMILY, "setup": PAIRS} | changes)


@pytest.mark.parametrize(
    "setup",
    [
        [[0, 1], [5, 0]],
        PAIRS | {("red", "white"): 9},
        {"white": {"black": 1}, "black": {"white": 5}},
        pd.DataFrame([[0, 5], [1, 0]], ["black", "white"], ["black", "white"]),
    ],
)
def test_every_form_of_a_table_means_the_same(setup):
    assert painted(setup=setup) == painted()
    assert ow.evaluate(painted(setup=setup), [0, 1, 2], "weighted_completion").value == 4 + 8 + 15


def test_without_families_a_mapping_goes_by_name_or_index():
    by_name = ow.Instance([1, 1], job_names=["a", "b"], setup={("a", "b"): 2, ("b", "a"): 3})
    assert by_name == by_name.replace(setup={(0, 1): 2, (1, 0): 3})
    assert by_name.family is by_name.first_setup is None


def test_numbers_as_labels_go_by_first_appearance():
    instance = painted(family=[7, 2, 7], setup={(2, 7): 5, (7, 2): 1}, first_setup={2: 8, 7: 9})
    assert (instance.setup.tolist(), instance.first_setup.tolist()) == ([[0, 1], [5, 0]], [9, 8])


def test_a_family_keeps_its_times_when_jobs_change_family():
    moved = painted(first_setup=[8, 9]).replace(family=["black", "black", "white"])
    assert (moved.setup.tolist(), moved.first_setup.tolist()) == ([[0, 5], [1, 0]], [9, 8])


def test_setups_survive_a_pickle_and_tell_instances_apart():
    instance = painted(first_setup=2)
    assert pickle.loads(pickle.dumps(instance)) == instance != painted()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"setup": {("white", "black"): 1}}, "no time from 'black' to 'white'"),
        ({"setup": [[0, -1], [5, 0]]}, "from 'white' to 'black' is -1, but it cannot be negative"),
        ({"setup": [[0, 1], [np.nan, 0]]}, "from 'black' to 'white' is NaN"),
        ({"setup": np.inf}, "must be finite"),
        ({"setup": 1e300}, "could overflow"),
        ({"setup": np.zeros((3, 3))}, r"shape \(3, 3\), but there are 2 families"),
        ({"setup": {"white": 3}}, "not a pair"),
        ({"first_setup": {"white": 1}}, "first_setup has no time for 'black'"),
        ({"first_setup": [1, 2, 3]}, "there are 2 families"),
        ({"family": ["white", None, "black"]}, "family of job 'J2' is missing"),
        ({"family": ["white"]}, "1 labels, but there are 3 jobs"),
        ({"family": "abc"}, "a sequence of 3 labels"),
    ],
)
def test_bad_setups_are_refused_by_name(changes, message):
    with pytest.raises(ow.InputError, match=message):
        painted(**changes)


def test_a_method_that_cannot_take_setups_names_those_that_can():
    with pytest.raises(ow.InputError, match=r"has setups.*These do: auto"):
        ow.solve(painted(), "weighted_completion", method="mip")


def test_drawing_setups_changes_nothing_else():
    plain = ow.generate.standard(30, 4, seed=3, uncertain="due")
    drawn = ow.generate.standard(30, 4, seed=3, uncertain="due", families=5, setup_range=0.5)
    assert drawn.replace(family=None, setup=None, first_setup=None) == plain
    assert len(set(drawn.family)) == 5 and not drawn.setup.diagonal().any()
    assert 0.3 < drawn.setup.max() / plain.processing.mean() <= 0.5
