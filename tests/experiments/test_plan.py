from itertools import product
from pathlib import Path

import pytest

import owasched as ow
from owasched.experiments.plan import load_plan

STANDARD = {"generator": "standard", "n_jobs": 4, "n_scenarios": 2}
NOWHERE = Path("results.csv")


def load(block=(), **top):
    tables = {"objectives": "max_tardiness", "instances": [STANDARD | dict(block)]}
    return load_plan(tables | top, NOWHERE)


def test_the_grid_has_each_combination_once():
    blocks = [STANDARD | {"n_jobs": [3, 5]}, STANDARD | {"seeds": [7], "methods": "auto"}]
    plan = load(instances=blocks, criteria=["max", [2, 1]], methods=["auto", "lawler"], seeds=3)
    trials = [plan.trial(number) for number in range(plan.size)]
    assert [(t.parameters["n_jobs"], t.seed, t.criterion, t.method) for t in trials] == [
        *product([3, 5], range(3), ["max", "owa:2,1"], ["auto", "lawler"]),
        *product([4], [7], ["max", "owa:2,1"], ["auto"]),
    ]
    assert [t.problem for t in trials[-6:]] == [20, 20, 22, 22, 24, 25]


@pytest.mark.parametrize(
    ("given", "axis"),
    [
        (["due", "processing"], ("processing,due",)),
        ([["due"], ["processing"]], ("due", "processing")),
        ([], ("none",)),
        ("weight,due", ("due,weight",)),
    ],
)
def test_a_flat_list_of_uncertain_parameters_is_one_value(given, axis):
    assert load({"uncertain": given}).blocks[0].parameters["uncertain"] == axis


def test_the_fingerprint_follows_the_meaning_and_not_the_spelling():
    same = load({"spread": 0.3, "n_jobs": [4]}, criteria=[ow.Max()], seeds=[0], time_limit=60)
    # Results files carry this value, and must resume in every later release.
    assert load().fingerprint == same.fingerprint == "pf4f6ea4251aef50"
    changes = [{"spread": 0.2}, {"seeds": 2}, {"seeds": [1]}, {"gap": 0.1}, {"regret": True}]
    assert len({load(change).fingerprint for change in [{}, *changes]}) == 6


@pytest.mark.parametrize(
    ("block", "top", "message"),
    [
        ({}, {"method": "auto"}, "unknown key 'method'. Did you mean 'methods'"),
        ({}, {"instances": []}, "at least one"),
        ({}, {"instances": [3]}, "must be a table"),
        ({}, {"instances": [{}]}, "needs a generator"),
        ({}, {"instances": [STANDARD | {"name": "a"}] * 2}, "number 2: name must be"),
        ({}, {"instances": {"files": "no-such-*.csv"}}, "matches 'no-such-"),
        ({}, {"instances": {"generator": "around", "n_scenarios": 2}}, "files is missing"),
        ({}, {"objectives": None}, "objectives is missing"),
        ({}, {"objectives": ["makespan"]}, "unknown objective"),
        ({}, {"criteria": ["hurwicz:2"]}, "Hurwicz alpha"),
        ({}, {"criteria": []}, "criteria is an empty list"),
        ({}, {"methods": ["mip"]}, "unknown method 'mip'"),
        ({}, {"seeds": [1, 1]}, "seeds has 1 more than once"),
        ({}, {"seeds": 10**30}, "the most is"),
        ({}, {"regret": "yes"}, "regret must be true or false"),
        ({}, {"time_limit": [1, 2]}, "time_limit must be a number"),
        ({"generator": "uniform"}, {}, "unknown generator"),
        ({"n_jobs": [4, 0]}, {}, "number 1: n_jobs must be"),
        ({"seed": 1}, {}, "Did you mean 'seeds'"),
        ({"files": "a.csv"}, {}, "unknown key 'files'"),
    ],
)
def test_a_wrong_plan_is_explained(block, top, message):
    with pytest.raises(ow.InputError, match=message):
        load(block, **top)


def test_broken_toml_is_located(tmp_path):
    (tmp_path / "plan.toml").write_text("seeds = 1\ncriteria = max\n")
    with pytest.raises(ow.InputError, match=r"plan.toml is not TOML: .*line 2"):
        load_plan(tmp_path / "plan.toml", NOWHERE)


def test_the_shipped_plans_load():
    paths = list((Path(__file__).parents[2] / "docs" / "plans").glob("*.toml"))
    assert paths and all(load_plan(path, NOWHERE).size for path in paths)
