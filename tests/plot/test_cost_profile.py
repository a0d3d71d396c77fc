import numpy as np
import pytest

import owasched as ow
from owasched import plot


def test_costs_fall_by_rank():
    ax = plot.sorted_costs({"_mine": [1, 7, 3], "$a^$": ow.Evaluation(np.array([4, 5, 6]), 6)})
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[1, 7], [2, 3], [3, 1]],
        [[1, 6], [2, 5], [3, 4]],
    ]
    assert [text.get_text().strip() for text in ax.get_legend().texts] == ["_mine", r"\$a^\$"]
    ax.figure.canvas.draw()


def test_probabilities_are_the_widths_of_the_steps():
    ax = plot.sorted_costs({"a": [1, 7, 3]}, probability=[5, 1, 2])
    assert ax.lines[0].get_xydata().tolist() == [[0, 7], [1 / 8, 3], [3 / 8, 1], [1, 1]]


@pytest.mark.parametrize(
    ("schedules", "probability", "message"),
    [
        ({}, None, "at least one"),
        ([[1, 2]], None, "must map"),
        ({"a": [1, 2], "b": [1]}, None, "costs of 'b'"),
        ({"a": []}, None, "costs of 'a'"),
        ({"a": [1, np.nan]}, None, "must be finite"),
        ({"a": [1, 2]}, [1], "2 positive numbers"),
        ({"a": [1, 2]}, [1, -1], "2 positive numbers"),
    ],
)
def test_bad_input(schedules, probability, message):
    with pytest.raises(ow.InputError, match=message):
        plot.sorted_costs(schedules, probability=probability)


def test_a_wild_schedule_does_not_flatten_the_others():
    ax = plot.sorted_costs({"max": [20, 15, 10], "average": [30, 10, 9], "min": [500, 40, 0]})
    assert 30 < ax.get_ylim()[1] < 40
    assert [line.get_label() for line in ax.lines] == ["max", "average", "min\n(rises to 500)"]
    assert ax.get_title("left") == "Worst cost 20 to 500: 3 schedules in 3 scenarios"


def test_some_of_every_line_shows():
    assert plot.sorted_costs({"a": [2, 1], "b": [900, 100]}).get_ylim()[1] > 100


def test_a_long_label_is_whole(whole):
    name = "max, hurwicz:0.5, average, median, cvar:0.95, regret:max, regret:average"
    ax = plot.sorted_costs({name: [1, 2]})
    assert ax.get_legend().texts[0].get_text().replace("\n", " ") == name
    whole(ax)


def test_the_figure_grows_with_its_legend(whole):
    whole(plot.sorted_costs({f"cvar:0.{at}, regret:cvar:0.{at}, max": [at, 1] for at in range(16)}))


def test_a_sampled_plan_is_drawn_with_its_fresh_costs():
    checked = ow.validate(ow.Estimates(ow.Uniform([0], 10)), [0], "weighted_completion")
    plan = ow.SampledResult(checked, None, None)
    for schedules in (plan, {"plan": plan, "known": [1, 2]}):
        x, y = plot.sorted_costs(schedules).lines[0].get_data()
        assert len(x) <= 2000 and y == pytest.approx(10 * (1 - x), abs=0.1)
    with pytest.raises(ow.InputError, match="their own probabilities"):
        plot.sorted_costs({"plan": plan}, probability=[1, 2])


def test_a_comparison_has_a_line_for_each_distinct_schedule():
    instance = ow.Instance([[7, 3, 1], [1, 7, 2], [7, 4, 8]])
    found = ow.compare(instance, "weighted_completion", ["max", "regret:max", "kth:1"])
    lines = plot.sorted_costs(found).lines
    assert {x.get_label(): x.get_ydata()[0] for x in lines} == {"max, kth:1": 34, "regret:max": 39}
