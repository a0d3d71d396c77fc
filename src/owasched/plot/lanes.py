"""The Gantt chart."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.model.precedence import checked_order
from owasched.plot.canvas import axes
from owasched.plot.text import label
from owasched.plot.timeline import Timeline, timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ON_TIME, _LATE, _CRITICAL = "#bcd7ec", "#f29d5c", "#8c1d04"
_BAR = 0.76  # of a lane's height
_FEW_BARS = 20
_MOST_BARS = 100  # in a lane: more would be only a few pixels wide
_MOST_LANES = 40  # that each get a name
_SLICES = 1500
_FONT = 8.0
_LETTER = 0.58 * _FONT  # the width of an average letter, in points


class _Mark(NamedTuple):
    lane: int
    time: float
    job: str


def gantt(instance: Instance, order: Iterable[Any], *, ax: "Axes | None" = None) -> "Axes":
    """Draw a feasible order, given as job indices or names, with a lane for each scenario.

    Late jobs are orange, and a triangle marks the one with the largest weighted tardiness. A bar
    shows its job's name and tardiness where they fit. Past 100 jobs or 40 scenarios, bars merge
    into bands whose colour is the share of the time that goes to late jobs.
    """
    k, n = instance.n_scenarios, instance.n_jobs
    jobs = checked_order(order, n, instance.precedence, lambda: instance.job_names)
    ax = axes(ax, 9.0, min(1.3 + 0.6 * k, 7.5))
    horizon = float(instance.processing.sum(axis=1).max()) or 1.0
    detailed = n <= _MOST_BARS and k <= _MOST_LANES

    bands, marks = [], []
    for lane in range(k):
        times = timeline(instance, jobs, lane)
        if (at := times.critical) is not None:
            middle = (times.start[at] + times.finish[at]) / 2
            marks.append(_Mark(lane, middle, instance.job_names[jobs[at]]))
        if detailed:
            _draw_bars(ax, lane, times)
            _name_bars(ax, lane, times, instance, jobs, horizon)
        else:
            bands.append(_late_share(times, horizon))
    if bands:
        _draw_bands(ax, np.array(bands), horizon)
    _mark_critical(ax, marks, k, named=n > _FEW_BARS and k <= _MOST_LANES)

    named = np.unique(np.linspace(0, k - 1, k if k <= _MOST_LANES else 20).round().astype(int))
    ax.set_yticks(named, [label(instance.scenario_names[lane]) for lane in named])
    ax.tick_params(axis="y", length=0, labelsize="medium" if len(named) <= 20 else "small")
    ax.set(xlim=(0, horizon * 1.005), ylim=(k - 0.5, -0.55), xlabel="time")
    if instance.due is not None:
        _add_legend(ax)
    return ax


def _draw_bars(ax: "Axes", lane: int, times: Timeline) -> None:
    ax.broken_barh(
        list(zip(times.start, times.finish - times.start, strict=True)),
        (lane - _BAR / 2, _BAR),
        facecolors=[_LATE if late else _ON_TIME for late in times.tardiness],
        edgecolor="white",
        linewidth=1.2 if len(times.start) <= _FEW_BARS else 0.5,
    )


def _name_bars(
    ax: "Axes", lane: int, times: Timeline, instance: Instance, jobs: Ints, horizon: float
) -> None:
    points = 72 / ax.figure.dpi
    height = ax.bbox.height * points * _BAR / instance.n_scenarios
    if height < _FONT:
        return
    for job, start, finish, tardiness in zip(jobs, *times[:3], strict=True):
        width = (finish - start) / horizon * ax.bbox.width * points
        name = instance.job_names[job]
        upright = width < len(name) * _LETTER and width < height
        along, across = (height, width) if upright else (width, height)
        letters = int(along / _LETTER)
        if across < _FONT or letters < min(len(name), 5):
            continue
        text = label(name, letters)
        overdue = f"+{tardiness:.4g}"
        if tardiness and across > 2.5 * _FONT and len(overdue) <= letters:
            text += f"\n{overdue}"
        ax.text(
            (start + finish) / 2,
            lane,
            text,
            ha="center",
            va="center",
            rotation=90 * upright,
            fontsize=_FONT,
            color="black",
            clip_on=True,
        )


def _late_share(times: Timeline, horizon: float) -> np.ndarray:
    """The share of each slice of time that late jobs take, and NaN after the last job."""
    edges = np.linspace(0, horizon, _SLICES + 1)
    late_so_far = np.cumsum((times.finish - times.start) * (times.tardiness > 0))
    late = np.diff(np.interp(edges, np.append(0, times.finish), np.append(0, late_so_far)))
    busy = np.diff(np.minimum(edges, times.finish[-1]))
    return np.divide(late, busy, out=np.full(_SLICES, np.nan), where=busy > 0).astype(np.float32)


def _draw_bands(ax: "Axes", shares: np.ndarray, horizon: float) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    colours = LinearSegmentedColormap.from_list("lateness", [_ON_TIME, _LATE])
    if len(shares) <= _MOST_LANES:
        pieces = [(row[None], i + _BAR / 2, i - _BAR / 2) for i, row in enumerate(shares)]
    else:
        pieces = [(shares, len(shares) - 0.5, -0.5)]
    for rows, bottom, top in pieces:
        extent = (0, horizon, bottom, top)
        ax.imshow(
            rows,
            cmap=colours,
            vmin=0,
            vmax=1,
            aspect="auto",
            extent=extent,
            origin="upper",
            interpolation="nearest" if len(rows) <= 300 else "auto",
        )


def _mark_critical(ax: "Axes", marks: list[_Mark], k: int, named: bool) -> None:
    if not marks:
        return
    lanes, times, names = zip(*marks, strict=True)
    size = 6 if k <= 15 else 4 if k <= 150 else 1.5
    ax.plot(times, np.array(lanes) - _BAR / 2, "v", color=_CRITICAL, markersize=size, clip_on=False)
    if named:  # its bar may be too narrow for the name
        margin = ax.secondary_yaxis("right")
        margin.set_ticks(lanes, [f"▼ {label(name, 20)}" for name in names])
        margin.tick_params(length=0, labelsize=_FONT, labelcolor=_CRITICAL)
        margin.spines["right"].set_visible(False)


def _add_legend(ax: "Axes") -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    worst = "largest weighted tardiness"
    keys = [
        Patch(color=_ON_TIME, label="on time"),
        Patch(color=_LATE, label="late"),
        Line2D([], [], color=_CRITICAL, marker="v", linestyle="", label=worst),
    ]
    ax.legend(
        handles=keys,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=1.2,
    )
