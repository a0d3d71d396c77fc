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
        [tuple(path.get_extents().intervalx) for path in lane.get_paths()]
        for lane in ax.collections
    ]
    assert spans == [[(0, 2), (2, 5), (5, 6)], [(0, 4), (4, 5), (5, 6)]]
    late = [[*map(is_orange, lane.get_facecolors())] for lane in ax.collections]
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
