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


@pytest.mark.parametrize("draw", [plot.staircase, plot.hurwicz])
def test_release_dates_are_refused(draw):
    with pytest.raises(ow.InputError, match="release dates"):
        draw(ow.generate.standard(40, 50, release_range=0.5), time_limit=0)


def test_of_many_scenarios_ten_are_walked_from_the_luckiest_to_the_unluckiest():
    instance = ow.generate.standard(4, 300, seed=2)
    optima = np.min([naive.costs(instance, o, "max_tardiness") for o in naive.orders(instance)], 0)
    ax = plot.staircase(instance)
    starts = [line.get_xdata()[0] for line in ax.lines]
    assert starts == np.sort(optima)[np.linspace(0, 299, 10).round().astype(int)].tolist()
    assert "10 of 300 scenarios" in ax.get_title("left")


@pytest.mark.parametrize("draw", [plot.staircase, plot.hurwicz])
def test_with_no_time_the_picture_says_so(draw):
    with pytest.warns(RuntimeWarning, match="stopped early"):
        ax = draw(INSTANCE, time_limit=0)
    assert not ax.lines and "Stopped early" in ax.get_title("left")


def test_progress_runs_on_one_clock():
    seen = []
    ax = plot.staircase(INSTANCE, progress=seen.append)
    runtimes = [state.runtime for state in seen]
    assert len(seen) >= 4 and runtimes == sorted(runtimes)
    assert ax.get_title("left").startswith(f"Worst cost {seen[-1].value:g}")


def test_a_callback_stops_all_staircases():
    with pytest.warns(RuntimeWarning, match="stopped early"):
        assert len(plot.staircase(INSTANCE, progress=lambda state: True).lines) <= 1


@pytest.mark.parametrize(
    ("draw", "question"), [(plot.staircase, "staircase"), (plot.hurwicz, "hurwicz_intervals")]
)
def test_ctrl_c_keeps_what_was_found_and_claims_no_more(draw, question, monkeypatch):
    first = getattr(ow, question)(INSTANCE, *[0] * (question == "staircase"))[0]

    def interrupted(*arguments, **options):
        interrupt = KeyboardInterrupt()
        interrupt.result = [first]
        raise interrupt

    monkeypatch.setattr(ow, question, interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        draw(INSTANCE)
    ax = caught.value.result
    (solid,) = (line for line in ax.lines if line.get_linestyle() == "-")
    assert solid.get_xdata()[-1] == (first.t if question == "staircase" else first.high)
    assert "Stopped early" in ax.get_title("left")
