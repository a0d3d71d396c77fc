import io

import numpy as np
import pytest

import owasched as ow
from owasched import plot

# In the order weld, cut: weld ends at 1 to 100, and cut ten later.
STEPS = ow.Instance(
    np.column_stack([np.full(100, 10), np.arange(1, 101)]), due=[105, 70], job_names=["cut", "weld"]
)


def texts(ax):
    return [text.get_text() for text in ax.texts]


def names(ax):
    return [tick.get_text() for tick in ax.get_yticklabels()]


@pytest.mark.parametrize("validated", [False, True])
def test_rows_go_in_order_with_their_bands_due_dates_and_chances(validated):
    if validated:
        ax = plot.finish_times(ow.validate(STEPS, [1, 0], "late_jobs"))
    else:
        ax = plot.finish_times(STEPS, ["weld", "cut"], objective="late_jobs", criterion="average")
    assert names(ax) == ["weld", "cut"] and ax.yaxis_inverted()
    bands = [[row[:, 0].tolist() for row in part.get_segments()] for part in ax.collections]
    assert bands == [
        [[1, 70], [11, 105]],
        [[70, 99], [105, 109]],
        [[10, 70], [20, 100]],
        [[70, 90], [100, 100]],
    ]
    median, due = (line.get_xydata().tolist() for line in ax.lines[:2])
    assert (median, due) == ([[50, 0], [60, 1]], [[70, 0], [105, 1]])
    assert texts(ax) == ["promise (90%)", "90", "100", "due", "70", "105", "late", "30.0%", "5.0%"]
    assert [text.get_weight() for text in ax.texts[-2:]] == ["bold", "normal"]
    assert ax.get_title("left").startswith("Cost 0.35: late_jobs, average")


def test_probabilities_and_release_dates_count():
    instance = ow.Instance([[1], [2], [9]], [[1], [2], [8]], probability=[1, 1, 3], release=[1])
    shown = texts(plot.finish_times(instance, [0]))
    assert shown == ["promise (90%)", "10", "median due", "8", "late", "100.0%"]


def test_a_plan_from_estimates_in_dates(whole):
    estimates = ow.Estimates(ow.Uniform([0, 2], [10, 2]), [16, 2], job_names=["a b " * 11, "$x^$"])
    checked = ow.validate(estimates, [1, 0], "late_jobs", n_scenarios=500)
    plan = ow.SampledResult(checked, None, None)
    ax = plot.finish_times(plan, start="2027-03-05", unit="hours", working_hours="Mon-Fri 8-16")
    shown = texts(ax)
    assert shown[1] == "2027-03-05 10:00" and shown[2].startswith("2027-03-08 1")
    assert shown[4:6] == ["2027-03-05 10:00", "2027-03-08 16:00"]
    whole(ax)


def test_of_many_jobs_all_have_a_row_and_the_riskiest_a_name():
    due = np.full(200, np.inf)
    due[[7, 101]] = 0
    ax = plot.finish_times(ow.Instance(np.ones(200), due), range(200))
    assert len(ax.collections[0].get_segments()) == 200
    assert {"J8", "J102"} < set(names(ax)) and len(names(ax)) < 100


def test_a_far_due_date_is_an_arrow_at_the_edge():
    ax = plot.finish_times(ow.Instance([1, 1, 1], due=[-5, 1000, np.inf]), range(3))
    marks = {line.get_marker(): line.get_xydata().tolist() for line in ax.lines[1:]}
    end = ax.get_xlim()[1]
    assert end < 4 and marks == {"D": [], "<": [[0, 0]], ">": [[end, 1]]}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("time", "due"), [(0, None), (0, [0]), (1e100, [1]), (1e-100, [np.inf])])
def test_degenerate_schedules_render(time, due):
    plot.finish_times(ow.Instance([time], due), [0]).figure.savefig(io.BytesIO())


def test_draws_on_the_given_axes(pyplot):
    _, ax = pyplot.subplots()
    assert plot.finish_times(STEPS, [0, 1], ax=ax) is ax and len(pyplot.get_fignums()) == 1


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize(("columns", "size"), [(1, (4, 3)), (2, (9, 4))])
def test_all_text_fits_beside_the_given_axes(pyplot, whole, layout, columns, size):
    names = [f"Replace the standing rigging of boat {j}" for j in range(12)]
    estimates = ow.Estimates(ow.Uniform(1, 9), np.arange(12) * 6, job_names=names, setup=1)
    checked = ow.validate(estimates, range(12), "total_tardiness", n_scenarios=200)
    figure, axes = pyplot.subplots(1, columns, figsize=size, layout=layout, squeeze=False)
    for ax in axes[0]:
        plot.finish_times(checked, start="2027-03-01", unit="hours", ax=ax)
    whole(ax)
    boxes = [ax.get_tightbbox() for ax in axes[0]]
    assert columns == 1 or boxes[0].x1 <= boxes[1].x0
    assert "late" in texts(ax) and ax.bbox.width > 0.2 * figure.bbox.width / columns


def test_setups_delay_the_rows_and_have_a_column():
    instance = ow.Instance([1, 2], setup=3)
    for source in ((instance, [1, 0]), (ow.validate(instance, [1, 0], "weighted_completion"),)):
        assert texts(plot.finish_times(*source)) == ["setup", "0", "3", "promise (90%)", "2", "6"]


def test_bad_input(pyplot):
    with pytest.raises(ow.InputError, match="needs an order"):
        plot.finish_times(STEPS)
    with pytest.raises(ow.InputError, match="not Estimates"):
        plot.finish_times(ow.Estimates([1, 2]), [0, 1])
    with pytest.raises(ow.InputError, match="has its own order"):
        plot.finish_times(ow.validate(STEPS, [1, 0], "late_jobs"), [0, 1])
    assert not pyplot.get_fignums()
