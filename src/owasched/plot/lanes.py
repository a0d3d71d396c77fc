"""The Gantt chart."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from owasched.criteria import CriterionLike
from owasched.instance import Instance
from owasched.kernels.general.costs import COSTS
from owasched.model.arrays import Floats, Ints
from owasched.plot import canvas
from owasched.plot.bar_names import add_key, name_bars
from owasched.plot.canvas import ALARM, FONT, GAP, INCH, LATE, ON_TIME, Room, width_of
from owasched.plot.price import priced
from owasched.plot.text import count, label, number
from owasched.plot.time_axis import calendar_of, time_axis
from owasched.timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MOST_LANES = 40  # that each get a name and bars of their own
_MOST_THIN_LANES = 400  # more would be less than a pixel high
_BAR = 0.8  # of a lane's height
_FEW_BARS = 20
_MOST_BARS = 100  # in a lane: more would be only a few pixels wide
_SLICES = 1500
_WAITING: dict[str, Any] = {"facecolor": "0.93", "edgecolor": "0.6", "hatch": "////", "lw": 0}


def gantt(
    instance: Instance,
    order: Iterable[Any],
    *,
    objective: str | None = None,
    criterion: CriterionLike = "max",
    start: Any = None,
    unit: str | None = None,
    working_hours: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a feasible order, given as job indices or names, with a lane for each scenario.

    Late jobs are orange, and waiting for a release date is hatched. Past 100 jobs or 40 scenarios,
    bars merge into bands whose colour is the share of the time that goes to late jobs.

    Parameters
    ----------
    objective, criterion
        For the costs that are shown. The default objective is ``"max_tardiness"`` where there are
        due dates, and otherwise ``"weighted_completion"``.
    start, unit, working_hours
        As for `read`. With them the axis shows dates.
    """
    calendar = calendar_of(start, unit, working_hours)
    jobs, objective, costs, title = priced(instance, order, objective, criterion)
    k, n = instance.n_scenarios, instance.n_jobs
    shown = _shown(costs)
    times, lanes = Timetable.of(instance, jobs, shown), len(shown)
    names = [instance.job_names[job] for job in jobs.tolist()]
    labelled = canvas.spread(lanes, lanes if k <= MOST_LANES else 20).tolist()
    left = [label(instance.scenario_names[shown[lane]]) for lane in labelled]
    prices = {lane: number(costs[shown[lane]]) for lane in labelled}
    critical = {} if COSTS[objective].summed else _critical(times)
    culprits = {}
    if n > _FEW_BARS and k <= MOST_LANES:  # their bars may be too narrow for a name
        culprits = {lane: f"▼ {label(names[at])}" for lane, at in critical.items()}

    right, own = GAP + width_of(["cost", *prices.values()]), ax is None
    margins = width_of(left) + right + width_of(culprits.values())
    ax, room = canvas.axes_between(ax, Room(8 * INCH, min(52 * lanes, 6.5 * INCH)), margins)
    horizon = float(times.finish.max()) or 1.0
    time_axis(ax, horizon * 1.005, room.width, calendar)
    keys = _draw_waiting(ax, times)
    if n <= _MOST_BARS and k <= MOST_LANES:
        _draw_bars(ax, times)
        if name_bars(ax, times, names, Room(room.width / horizon, room.height * _BAR / k)):
            add_key(ax, names, room.width, grow=own)
    else:
        _draw_bands(ax, times, horizon)
    keys += _mark_critical(ax, times, critical)
    canvas.column(ax, right, "cost", prices)
    if culprits:
        _name_critical(ax, culprits, right + GAP)

    ax.set_yticks(labelled, left)
    ax.tick_params(axis="y", length=0, labelsize=FONT)
    ax.set_ylim(lanes - 0.5, -0.55)
    if k > MOST_LANES:
        some = f"{lanes} evenly ranked of " if lanes < k else ""
        ax.set_ylabel(f"{some}{count(k, 'scenario')}, worst first", fontsize=FONT + 1)
    canvas.title(ax, title, keys if instance.due is None else _colour_keys() + keys)
    return ax


def _shown(costs: Floats) -> Ints:
    """The scenario of each lane."""
    if len(costs) <= MOST_LANES:
        return np.arange(len(costs))
    return np.argsort(-costs, kind="stable")[canvas.spread(len(costs), _MOST_THIN_LANES)]


def _critical(times: Timetable) -> dict[int, int]:
    """Map each lane with a cost to the position of the job that sets it."""
    cost = times.weight * times.tardiness
    return {lane: int(row.argmax()) for lane, row in enumerate(cost) if row.any()}


def _draw_waiting(ax: "Axes", times: Timetable) -> "list[Artist]":
    """Hatch each lane up to its end, behind the jobs. Return a key if any of it will show."""
    from matplotlib.patches import Patch

    if not (times.start[:, 0].any() or (times.start[:, 1:] > times.finish[:, :-1]).any()):
        return []
    lanes = len(times.start)
    height = _BAR if lanes <= MOST_LANES else 1
    ax.barh(np.arange(lanes), times.finish[:, -1], height, zorder=-1, **_WAITING)
    return [Patch(label="waiting for a release", **_WAITING)]


def _draw_bars(ax: "Axes", times: Timetable) -> None:
    for lane, (start, finish) in enumerate(zip(times.start, times.finish, strict=True)):
        ax.broken_barh(
            list(zip(start, finish - start, strict=True)),
            (lane - _BAR / 2, _BAR),
            facecolors=[LATE if late else ON_TIME for late in times.tardiness[lane]],
            edgecolor="white",
            linewidth=1.2 if len(start) <= _FEW_BARS else 0.5,
        )


def _late_share(start: Floats, finish: Floats, tardiness: Floats, horizon: float) -> Floats:
    """The share of the work in each slice of time that is late, and NaN where it is mostly idle."""
    edges, moments = np.linspace(0, horizon, _SLICES + 1), np.column_stack([start, finish]).ravel()

    def in_slices(lengths: Floats) -> Floats:
        so_far = np.column_stack([np.zeros(len(lengths)), lengths]).cumsum()
        return np.diff(np.interp(edges, moments, so_far))

    busy, late = in_slices(finish - start), in_slices((finish - start) * (tardiness > 0))
    return np.divide(late, busy, out=np.full(_SLICES, np.nan), where=busy > edges[1] / 2)


def _draw_bands(ax: "Axes", times: Timetable, horizon: float) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    colours = LinearSegmentedColormap.from_list("lateness", [ON_TIME, LATE])
    lanes = zip(times.start, times.finish, times.tardiness, strict=True)
    shares = np.array([_late_share(*lane, horizon) for lane in lanes], np.float32)
    if len(shares) <= MOST_LANES:
        pieces = [(row[None], i + _BAR / 2, i - _BAR / 2) for i, row in enumerate(shares)]
    else:
        pieces = [(shares, len(shares) - 0.5, -0.5)]
    for rows, bottom, top in pieces:
        ax.imshow(
            rows,
            cmap=colours,
            vmin=0,
            vmax=1,
            aspect="auto",
            extent=(0, horizon, bottom, top),
            origin="upper",
            interpolation="nearest",
        )


def _mark_critical(ax: "Axes", times: Timetable, critical: dict[int, int]) -> "list[Artist]":
    from matplotlib.lines import Line2D

    if not critical:
        return []
    lanes, at = np.array([*critical.items()]).T
    middles = (times.start[lanes, at] + times.finish[lanes, at]) / 2
    size = 6 if len(times.start) <= 15 else 4 if len(times.start) <= 150 else 1.5
    ax.plot(middles, lanes - _BAR / 2, "v", color=ALARM, markersize=size, clip_on=False)
    return [Line2D([], [], color=ALARM, marker="v", ls="", label="largest weighted tardiness")]


def _name_critical(ax: "Axes", names: dict[int, str], offset: float) -> None:
    margin = ax.secondary_yaxis("right")
    margin.set_ticks([*names], [*names.values()])
    margin.tick_params(length=0, pad=offset, labelsize=FONT, labelcolor=ALARM)
    margin.spines["right"].set_visible(False)


def _colour_keys() -> "list[Artist]":
    from matplotlib.patches import Patch

    return [Patch(color=ON_TIME, label="on time"), Patch(color=LATE, label="late")]
