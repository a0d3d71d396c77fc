import io
import sys

import numpy as np
import pytest

import owasched as ow
from owasched import plot
from owasched.extras import MissingExtra

SMALL = ow.Instance(
    [[2, 3, 1], [4, 1, 1]],
    due=[2, 4, 9],
    weight=[1, 5, 1],
    job_names=["cut", "weld", "paint"],
    scenario_names=["calm", "rush"],
)


def is_orange(colour):
    return colour[0] > colour[2]


def test_bars_have_the_times_and_lateness_of_the_schedule():
    ax = plot.gantt(SMALL, ["cut", "weld", "paint"])
    spans = [
        [tuple(path.get_extents().intervalx) for path in row.get_paths()] for row in ax.collections
    ]
    assert spans == [[(0, 2), (2, 5), (5, 6)], [(0, 4), (4, 5), (5, 6)]]
    late = [[*map(is_orange, row.get_facecolors())] for row in ax.collections]
    assert late == [[False, True, False], [True, True, False]]
    assert list(ax.lines[0].get_xdata()) == [3.5, 4.5]  # weld, by its weight
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["calm", "rush"]
    assert [text.get_text() for text in ax.texts[:3]] == ["cut", "weld\n+1", "paint"]


def test_draws_on_the_given_axes(pyplot):
    _, (left, right) = pyplot.subplots(1, 2)
    assert plot.gantt(SMALL, [0, 1, 2], ax=right) is right
    assert right.collections and not left.collections
    assert len(pyplot.get_fignums()) == 1


def test_rounding_makes_no_job_late():
    ax = plot.gantt(ow.Instance([0.1, 0.2], due=[0.1, 0.3]), [0, 1])
    assert not any(map(is_orange, ax.collections[0].get_facecolors()))


def test_many_jobs_become_bands_and_the_worst_is_named():
    processing = np.ones((2, 600))
    processing[1] /= 2
    ax = plot.gantt(ow.Instance(processing, due=np.full(600, 400)), range(600))
    slow, fast = (image.get_array()[0] for image in ax.images)
    assert slow[:1000].max() == 0 and slow[1000:].min() == pytest.approx(1)
    assert fast[:750].max() == 0 and fast[750:].mask.all()
    assert [tick.get_text() for tick in ax.child_axes[0].get_yticklabels()] == ["▼ J600"]


def test_many_scenarios_keep_few_labels():
    ax = plot.gantt(ow.generate.standard(5, 300), range(5))
    assert len(ax.images) == 1 and ax.images[0].get_array().shape[0] == 300
    assert len(ax.get_yticklabels()) == 20


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [1, 200])
@pytest.mark.parametrize("due", [None, np.inf, -1])
def test_degenerate_schedules_render(n, due):
    dates = None if due is None else np.full(n, due)
    ax = plot.gantt(ow.Instance(np.zeros(n), dates), range(n))
    ax.figure.savefig(io.BytesIO())
    assert (ax.get_legend() is None) == (due is None)


@pytest.mark.filterwarnings("error")
def test_names_stay_text(pyplot):
    instance = SMALL.replace(job_names=["$a^$", "\x1b[0m", r"\$x$"], scenario_names=["$5 $6", "\0"])
    picture = io.StringIO()
    with pyplot.rc_context({"svg.fonttype": "none"}):
        plot.gantt(instance, [0, 1, 2]).figure.savefig(picture, format="svg")
    for text in ("$a^$", r"\x1b[0m", r"\$x$", "$5 $6", r"\x00"):
        assert f">{text}<" in picture.getvalue()


def test_an_infeasible_order_is_refused():
    with pytest.raises(ow.InputError, match="'paint' must come before 'cut'"):
        plot.gantt(SMALL.replace(precedence=[("paint", "cut")]), [0, 1, 2])


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(MissingExtra, match=r"pip install .*\[plot\]"):
        plot.gantt(SMALL, [0, 1, 2])


def texts(ax):
    return [text.get_text() for text in ax.texts]


def keys(ax):
    return [text.get_text() for text in ax.get_legend().texts]


def test_waiting_shows_between_the_bars():
    ax = plot.gantt(SMALL.replace(release=[1, 0, 7]), [0, 1, 2])
    spans = [tuple(path.get_extents().intervalx) for path in ax.collections[0].get_paths()]
    assert spans == [(1, 3), (3, 6), (7, 8)]
    assert [bar.get_width() for bar in ax.patches] == [8, 8] and ax.get_xlim()[1] > 8
    assert "waiting for a release" in keys(ax)
    assert not plot.gantt(SMALL.replace(release=[0, 2, 0]), [0, 1, 2]).patches


def test_bands_leave_waiting_open():
    release = np.where(np.arange(200) < 100, 0, 200)
    instance = ow.Instance(np.ones(200), due=np.full(200, 150), release=release)
    band = plot.gantt(instance, range(200)).images[0].get_array()[0]
    assert band[:500].max() == 0 and band[500:1000].mask.all()
    assert band[1000:].filled(0).min() == pytest.approx(1)


def test_a_job_is_late_only_if_the_cost_says_so():
    instance = ow.Instance([1, 1, 1], due=[1, 2 - 4e-15, 3 - 1e-13])
    ax = plot.gantt(instance, [0, 1, 2], objective="late_jobs")
    assert [*map(is_orange, ax.collections[0].get_facecolors())] == [False, False, True]
    assert ax.get_title("left") == "Cost 1: late_jobs"


@pytest.mark.parametrize(
    ("objective", "costs", "value"),
    [
        ("max_tardiness", ["5", "5"], 5),
        ("total_tardiness", ["5", "7"], 6),
        ("late_jobs", ["5", "6"], 5.5),
        ("weighted_completion", ["33", "35"], 34),
    ],
)
def test_the_costs_are_those_of_the_objective(objective, costs, value):
    ax = plot.gantt(SMALL, [0, 1, 2], objective=objective, criterion="average")
    assert ax.get_title("left") == f"Cost {value}: {objective}, average over 2 scenarios"
    assert texts(ax)[-2:] == costs
    assert bool(ax.lines) == (objective == "max_tardiness")


def test_long_names_are_wrapped_or_keyed_but_never_cut(whole):
    names = ["Total knee replacement", "Laparoscopic cholecystectomy", "Bypass graft"]
    ax = plot.gantt(ow.Instance([14, 5, 81], job_names=names), [0, 1, 2])
    assert texts(ax)[:3] == ["Total knee\nreplacement", "#2", "Bypass graft"]
    assert "#2 Laparoscopic cholecystectomy" in "".join(texts(ax))
    whole(ax)
    assert "#1" not in "".join(texts(plot.gantt(SMALL, [0, 1, 2])))


def test_of_very_many_scenarios_an_even_choice_is_drawn():
    ax = plot.gantt(ow.Instance(np.arange(1.0, 100_001)[:, None]), [0])
    assert ax.images[0].get_array().shape[0] == 400
    rows = [tick.get_text() for tick in ax.get_yticklabels()]
    assert (rows[0], rows[-1]) == ("S100000", "S1")
    assert ax.get_ylabel() == "400 evenly ranked of 100,000 scenarios, worst first"


PAINTED = SMALL.replace(family=["a", "a", "b"], setup=3, first_setup=1)


def test_each_setup_has_a_bar_and_is_not_taken_for_waiting():
    ax = plot.gantt(PAINTED, [0, 1, 2])
    jobs, _, *setups = (
        [tuple(path.get_extents().intervalx) for path in row.get_paths()] for row in ax.collections
    )
    assert jobs == [(1, 3), (3, 6), (9, 10)]
    assert setups == [[(0, 1), (6, 9)], [(0, 1), (6, 9)]]
    assert "setup" in keys(ax) and "waiting for a release" not in keys(ax)
    assert "waiting for a release" in keys(
        plot.gantt(PAINTED.replace(release=[0, 0, 10]), range(3))
    )


def test_bands_show_the_share_of_setups():
    instance = ow.Instance(np.ones(200), family=np.arange(200) // 100, setup=100)
    jobs, setups = (image.get_array()[0] for image in plot.gantt(instance, range(200)).images)
    assert jobs[501:999].mask.all() and setups[500:1000].min() == pytest.approx(1)
    assert setups[:500].max() == setups[1000:].max() == 0


def test_a_key_fits_under_the_given_axes(pyplot, whole):
    _, ax = pyplot.subplots(figsize=(4, 4))
    whole(
        plot.gantt(
            ow.Instance(
                np.ones(9), job_names=[f"order {j} of 9, in blue paint" * 2 for j in range(9)]
            ),
            range(9),
            ax=ax,
        )
    )
    assert "#9 order 8" in "".join(texts(ax))


@pytest.mark.parametrize("draw", [plot.staircase, plot.hurwicz])
def test_the_trade_offs_refuse_setups(draw):
    with pytest.raises(ow.InputError, match="setups"):
        draw(PAINTED)
