import re

import numpy as np
import pytest

import owasched as ow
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


def test_criteria_share_the_time_and_each_others_schedules(monkeypatch):
    limits, solve = [], ow.solve

    def cut_short(instance, objective, criterion, **options):
        limits.append(options["time_limit"])
        if str(criterion) == "max":
            return solve(instance, objective, criterion)
        score = ow.evaluate(instance, range(8), objective, criterion)
        return ow.Result(np.arange(8), score.costs, score.value, 1.0, None, "stub", 0.0)

    monkeypatch.setattr(ow, "solve", cut_short)
    found = run_json("compare", "--example", "workshop", "--criteria", "average", "max")
    average, worst = found["schedules"]
    assert average["order"] == worst["order"] and average["status"] == "feasible"
    assert average["value"] == naive.close(np.mean(worst["costs"]))
    assert limits[0] <= 30 < limits[1] <= 60


def test_the_picture_names_the_criteria(tmp_path):
    pytest.importorskip("matplotlib")
    assert run("compare", "--example", "workshop", "--plot", tmp_path / "a.svg").code == 0
    assert "regret:max" in (tmp_path / "a.svg").read_text()
