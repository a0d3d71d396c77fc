import pickle

import pytest

import owasched as ow
from tests import naive

TOTAL = "weighted_completion"
THREE = ow.Instance([[7, 3, 1], [1, 7, 2], [7, 4, 8]], job_names=["a", "b, c", "d"])
# The first job is shorter on average, and far longer on a bad day.
RISKY = ow.Estimates([ow.Observed([[1] * 9 + [20]]), 4])


def test_every_schedule_is_scored_under_every_criterion():
    instance = ow.example("printshop")
    given = ["max, regret:average", ow.CVaR(0.5), "MAX", [3, 2, 1, 0, 0]]
    found = ow.compare(instance, TOTAL, given, threads=1)
    assert found.criteria == ("max", "regret:average", "cvar:0.5", "owa:3,2,1,0,0")
    optima = naive.scenario_optima(instance, TOTAL)
    for chooser, result in found.results.items():
        costs = naive.costs(instance, result.order, TOTAL)
        assert found.costs[chooser] == naive.close(costs)
        assert (result.status, result.value) == ("optimal", found.scores[chooser][chooser])
        for name, score in found.scores[chooser].items():
            judge = naive.criterion(name.removeprefix("regret:"), instance.probability)
            assert score == naive.close(judge(costs - name.startswith("regret:") * optima))


def test_the_frame_has_a_row_for_each_criterion():
    found = pickle.loads(pickle.dumps(ow.compare(THREE, TOTAL, ["max", "regret:max", "kth:1"])))
    assert found.groups == [["max", "kth:1"], ["regret:max"]]
    assert found.to_frame().iloc[1].to_dict() == {
        "criterion": "regret:max",
        "sequence": 'd, "b, c", a',
        "value": 7,
        "lower_bound": 7,
        "gap": 0,
        "status": "optimal",
        "max": 39,
        "regret:max": 7,
        "kth:1": 39,
    }


def test_estimates_are_scored_on_the_same_fresh_scenarios():
    found = ow.compare(RISKY, TOTAL, ["average", "cvar:0.9", "max"], n_scenarios=100, threads=1)
    assert [plan.order.tolist() for plan in found.results.values()] == [[0, 1], [1, 0], [1, 0]]
    count = len(found.costs["max"])
    for chooser, plan in found.results.items():
        for name, score in found.scores[chooser].items():
            assert score == ow.validate(RISKY, plan.order, TOTAL, name, n_scenarios=count).value
    assert list(found.to_frame())[2:6] == ["value", "interval_low", "interval_high", "gap_limit"]


def test_ctrl_c_keeps_the_schedules_found_so_far():
    def stop_after_the_first(state):
        if state.value < 30:  # only a regret is so small
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        ow.compare(THREE, TOTAL, ["max", "regret:max", "min"], progress=stop_after_the_first)
    assert stop.value.result.criteria == ("max", "regret:max")


@pytest.mark.parametrize(
    ("source", "criteria", "options", "message"),
    [
        ([[1, 2]], "max", {}, "source must be an Instance or Estimates"),
        (THREE, [], {}, "criteria is empty"),
        (THREE, 5, {}, "criteria must be a list"),
        (THREE, ["max", "kth:9"], {}, "kth:9|3 scenarios"),
        (THREE, "max", {"n_scenarios": 5}, "no option 'n_scenarios'"),
        (THREE, "max", {"time_limit": -1}, "time_limit must be"),
        (RISKY, "regret:max", {}, "regret needs an Instance"),
        (RISKY, ["average", "kth:2"], {}, "depends on the number of scenarios"),
    ],
)
def test_bad_input(source, criteria, options, message):
    with pytest.raises(ow.InputError, match=message):
        ow.compare(source, TOTAL, criteria, **options)
