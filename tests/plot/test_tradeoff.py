import numpy as np
import pytest

import owasched as ow
from owasched import plot
from tests import naive

INSTANCE = ow.generate.standard(6, 4, seed=5)


@pytest.mark.parametrize("regret", [False, True])
def test_each_staircase_is_the_least_worst_case_under_a_cap(regret):
    costs = np.array([naive.costs(INSTANCE, o, "max_tardiness") for o in naive.orders(INSTANCE)])
    costs -= regret * costs.min(axis=0)
    lines = plot.staircase(INSTANCE, regret=regret).lines
    assert [line.get_label() for line in lines] == list(INSTANCE.scenario_names)
    assert max(len(line.get_xdata()) for line in lines) > 2
    for k, line in enumerate(lines):
        for t, worst in line.get_xydata():
            assert worst == costs[costs[:, k] <= t].max(axis=1).min()


@pytest.mark.parametrize(
    ("scenarios", "named"), [(1, ["S2"]), ("S3", ["S3"]), ([3, "S1"], ["S4", "S1"])]
)
def test_scenarios_can_be_chosen(scenarios, named):
    assert [line.get_label() for line in plot.staircase(INSTANCE, scenarios).lines] == named


def test_many_staircases_keep_a_short_legend():
    ax = plot.staircase(ow.generate.standard(8, 30))
    assert len(ax.lines) == 30
    assert [text.get_text() for text in ax.get_legend().texts][5:] == ["25 others"]


def test_the_hurwicz_line_is_the_optimum_for_every_alpha():
    solid = [line for line in plot.hurwicz(INSTANCE).lines if line.get_linestyle() == "-"]
    points = np.concatenate([line.get_xydata() for line in solid])
    assert len(solid) > 1 and (points[0, 0], points[-1, 0]) == (0, 1)
    for alpha, value in points:
        assert value == naive.close(naive.optimum(INSTANCE, "max_tardiness", f"hurwicz:{alpha}"))


@pytest.mark.parametrize("draw", [plot.staircase, plot.hurwicz])
def test_due_dates_are_needed(draw):
    with pytest.raises(ow.InputError, match="needs due dates"):
        draw(ow.example("repairs"))
