import re

import numpy as np
import pandas as pd
import pytest

import owasched as ow
from owasched.examples import boatyard
from tests import naive
from tests.cli.running import run, run_json


@pytest.mark.parametrize("objective", ["max_tardiness", "weighted_completion"])
def test_every_schedule_is_scored_under_every_criterion(objective):
    instance = ow.example("printshop")
    names = ["max", "owa:3,2,1,0,0", "regret:max", "regret:average"]
    flags = ["--objective", objective, "--criteria", "max,owa:3,2,1,0,0", "MAX", *names[2:]]
    found = run_json("compare", "--example", "printshop", *flags)
    assert found["criteria"] == [schedule["criterion"] for schedule in found["schedules"]] == names
    optima = naive.scenario_optima(instance, objective)
    for schedule in found["schedules"]:
        costs = naive.costs(instance, schedule["order"], objective)
        for name, score in schedule["scores"].items():
            spec, regret = name.removeprefix("regret:"), name.startswith("regret:")
            judge = naive.criterion(spec, instance.probability)
            assert score == naive.close(judge(costs - regret * optima))
            if name == schedule["criterion"]:
                best = naive.optimum(instance, objective, spec, regret)
                assert [score, schedule["value"]] == naive.close([best, best])


def test_the_table_shows_what_caution_costs(tmp_path):
    ow.write(ow.Instance([[7, 3, 1], [1, 7, 2], [7, 4, 8]]), tmp_path / "a.json")
    ran = run("compare", tmp_path / "a.json", "--criteria", "max", "regret:max", "kth:1")
    assert re.split("  +", ran.field("max")) == ["34 *", "39 (+14.7%)", "optimal"]
    assert re.split("  +", ran.field("regret:max")) == ["11 (+57.1%)", "7 *", "optimal"]
    assert ran.field("schedule 1") == "chosen by max, kth:1"
    assert "J2, J1, J3" in ran.out and "J3, J2, J1" in ran.out


def test_estimates_are_compared_as_the_library_does(tmp_path):
    flags = ["--example", "boatyard", "--criteria", "average", "max", "--time-limit", "inf"]
    flags += ["--scenarios", 32, "--threads", 1]
    options = {"n_scenarios": 32, "threads": 1, "time_limit": np.inf}
    wanted = ow.compare(boatyard(), "max_tardiness", ["average", "max"], **options)
    found = run_json("compare", *flags)
    assert {x["criterion"]: x["scores"] for x in found["schedules"]} == wanted.scores
    assert found["schedules"][0]["interval"] == list(wanted.results["average"].interval)
    ran = run("compare", *flags, "--output", tmp_path / "scores.csv")
    assert "*" in ran.field("average") and "fresh scenarios" in ran.field("scored on")
    written = pd.read_csv(tmp_path / "scores.csv")
    pd.testing.assert_frame_equal(written, wanted.to_frame(), check_dtype=False)


def test_the_picture_names_the_criteria(tmp_path):
    pytest.importorskip("matplotlib")
    assert run("compare", "--example", "workshop", "--plot", tmp_path / "a.svg").code == 0
    assert "regret:max" in (tmp_path / "a.svg").read_text()
