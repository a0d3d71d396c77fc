"""The Gantt chart."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from owasched.criteria import CriterionLike
from owasched.instance import Instance
from owasched.kernels.general.costs import COSTS
from owasched.model.arrays import Floats, Ints
from owasched.plot import canvas
from owasched.plot.bar_names import add_key, key_height, name_bars, needs_key
from owasched.plot.canvas import ALARM, FONT, GAP, INCH, LATE, ON_TIME, SETUP, Room, width_of
from owasched.plot.price import priced
from owasched.plot.text import count, label, number
from owasched.plot.time_axis import calendar_of, time_axis
from owasched.timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MOST_ROWS = 40  # that each get a name and bars of their own
_MOST_THIN_ROWS = 400  # more would be less than a pixel high
_BAR = 0.8  # of a row's height
_FEW_BARS = 20
_MOST_BARS = 100  # in a row: more would be only a few pixels wide
_SLICES = 1500  # of time, in a band that stands for many bars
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
    closed: Any = None,
    timezone: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a Gantt chart of an order, with a row for each scenario.

    Late jobs are orange, setups are dark grey, and waiting for a release date is hatched. Past 100
    jobs or 40 scenarios, bars merge into bands. Their colour is the share of the work that is late,
    and they are darker where setups take more of the time.

    Parameters
    ----------
    instance, order
        An `Instance`, and a feasible order as job indices or names.
    objective, criterion
        For the costs that are shown. The default objective is ``"max_tardiness"`` where there are
        due dates, and otherwise ``"weighted_completion"``.
    start, unit, working_hours, closed, timezone
        As for `read`. With them the axis shows dates.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import owasched as ow
    >>> ax = ow.plot.gantt(ow.Instance([[2, 3], [4, 1]], due=[2, 4]), [0, 1])
    >>> ax.get_title("left")
    'Cost 2: max_tardiness, max over 2 scenarios'
    """
    calendar = calendar_of(start, unit, working_hours, closed, timezone)
    jobs, objective, costs, title = priced(instance, order, objective, criterion)
    k, n = instance.n_scenarios, instance.n_jobs
    shown = _shown(costs)
    times, n_rows = Timetable.of(instance, jobs, shown), len(shown)
    names = times.jobs
    labelled = canvas.spread(n_rows, n_rows if k <= MOST_ROWS else 20).tolist()
    left = [label(instance.scenario_names[shown[row]]) for row in labelled]
    prices = {row: number(costs[shown[row]]) for row in labelled}
    critical = {} if COSTS[objective].summed else _critical(times)
    culprits = {}
    if n > _FEW_BARS and k <= MOST_ROWS:  # their bars may be too narrow for a name
        culprits = {row: f"▼ {label(names[at])}" for row, at in critical.items()}

    right, frame = GAP + width_of(["cost", *prices.values()]), canvas.Frame(ax)
    ranked = 2 * GAP * (k > MOST_ROWS)  # for the label that says so
    beside = right + (GAP + width_of(culprits.values())) * bool(culprits)
    wanted = Room(8 * INCH, min(52 * n_rows, 6.5 * INCH))
    ax, width = frame.place(wanted, width_of(left) + ranked, beside)
    horizon = float(times.finish.max()) or 1.0
    below = time_axis(ax, horizon * 1.005, width, calendar)
    has_bars = n <= _MOST_BARS and k <= MOST_ROWS
    keys = [] if instance.due is None else _colour_keys()
    if has_bars:
        _draw_bars(ax, times)
    else:
        _draw_bands(ax, times, horizon)
    keys += _draw_setups(ax, times, horizon, has_bars)
    keys += _draw_waiting(ax, times) + _mark_critical(ax, times, critical)
    above = canvas.title(ax, title, keys, width, beside)
    if has_bars:
        _write_names(ax, frame, times, width, horizon, below, above)
    else:
        frame.height(below, above)
    canvas.column(ax, right, "cost", prices)
    if culprits:
        _name_critical(ax, culprits, right + GAP)

    ax.set_yticks(labelled, left)
    ax.tick_params(axis="y", length=0, labelsize=FONT)
    ax.set_ylim(n_rows - 0.5, -0.55)
    if k > MOST_ROWS:
        some = f"{n_rows} evenly ranked of " if n_rows < k else ""
        ax.set_ylabel(f"{some}{count(k, 'scenario')}, worst first", fontsize=FONT + 1)
    return ax


def _write_names(
    ax: "Axes",
    frame: canvas.Frame,
    times: Timetable,
    width: float,
    horizon: float,
    below: float,
    above: float,
) -> None:
    """Name the bars, and make room for a key under the axes if some names do not fit."""

    def bar_size(key: float) -> Room:
        return Room(width / horizon, frame.height(below + key, above) * _BAR / len(times.start))

    key = key_height(times.jobs, width) if needs_key(times, bar_size(0)) else 0
    name_bars(ax, times, bar_size(key))
    if key:
        add_key(ax, times.jobs, width)
        frame.grow(key)


def _shown(costs: Floats) -> Ints:
    """The scenario of each row."""
    if len(costs) <= MOST_ROWS:
        return np.arange(len(costs))
    return np.argsort(-costs, kind="stable")[canvas.spread(len(costs), _MOST_THIN_ROWS)]


def _critical(times: Timetable) -> dict[int, int]:
    """Map each row with a cost to the position of the job that sets it."""
    cost = times.weight * times.tardiness
    return {row: int(costs.argmax()) for row, costs in enumerate(cost) if costs.any()}


def _draw_waiting(ax: "Axes", times: Timetable) -> "list[Artist]":
    """Hatch each row up to its end, behind the jobs. Return a key if any of it will show."""
    from matplotlib.patches import Patch

    ready = times.machine_free + (0 if times.setup is None else times.setup)
    if times.release is None or not (times.release > ready).any():
        return []
    n_rows = len(times.start)
    height = _BAR if n_rows <= MOST_ROWS else 1
    ax.barh(np.arange(n_rows), times.finish[:, -1], height, zorder=-1, **_WAITING)
    return [Patch(label="waiting for a release", **_WAITING)]


def _draw_bars(ax: "Axes", times: Timetable) -> None:
    for row, (start, finish) in enumerate(zip(times.start, times.finish, strict=True)):
        ax.broken_barh(
            list(zip(start, finish - start, strict=True)),
            (row - _BAR / 2, _BAR),
            facecolors=[LATE if late else ON_TIME for late in times.tardiness[row]],
            edgecolor="white",
            linewidth=1.2 if len(start) <= _FEW_BARS else 0.5,
        )


def _draw_setups(ax: "Axes", times: Timetable, horizon: float, as_bars: bool) -> "list[Artist]":
    """Draw each setup from the end of the job before it, and return a key if there are any."""
    from matplotlib.colors import LinearSegmentedColormap, to_rgba
    from matplotlib.patches import Patch

    if times.setup is None or not times.setup.any():
        return []
    rows = list(zip(times.machine_free, times.setup, strict=True))
    if as_bars:
        for row, (begins, lengths) in enumerate(rows):
            bars = np.column_stack([begins, lengths])[lengths > 0].tolist()
            ax.broken_barh(bars, (row - _BAR / 2, _BAR), facecolors=SETUP)
    else:
        veil = LinearSegmentedColormap.from_list("setups", [to_rgba(SETUP, 0), to_rgba(SETUP)])
        shares = [_share_of_slices(begins, lengths, horizon) for begins, lengths in rows]
        _show_bands(ax, np.array(shares, np.float32), veil, horizon)
    return [Patch(color=SETUP, label="setup")]


def _share_of_slices(begins: Floats, lengths: Floats, horizon: float) -> Floats:
    """The share of each slice of time that these intervals cover. They must not overlap."""
    edges = np.linspace(0, horizon, _SLICES + 1)
    moments = np.column_stack([begins, begins + lengths]).ravel()
    covered = np.column_stack([np.zeros(len(lengths)), lengths]).cumsum()
    return np.diff(np.interp(edges, moments, covered)) / edges[1]


def _draw_bands(ax: "Axes", times: Timetable, horizon: float) -> None:
    """Colour each slice of time by the share of its work that is late, unless it is mostly idle."""
    from matplotlib.colors import LinearSegmentedColormap

    shares = np.full((len(times.start), _SLICES), np.nan, np.float32)
    machine_free = times.machine_free
    for row, (start, finish) in enumerate(zip(times.start, times.finish, strict=True)):
        busy = work = _share_of_slices(start, finish - start, horizon)
        late = _share_of_slices(start, (finish - start) * (times.tardiness[row] > 0), horizon)
        if times.setup is not None:
            busy = work + _share_of_slices(machine_free[row], times.setup[row], horizon)
        np.divide(late, work, out=shares[row], where=(busy > 0.5) & (work > 0))
    _show_bands(ax, shares, LinearSegmentedColormap.from_list("late", [ON_TIME, LATE]), horizon)


def _show_bands(ax: "Axes", shares: np.ndarray, colours: Any, horizon: float) -> None:
    """Draw a row of shares from 0 to 1 for each scenario, with gaps between few rows."""
    if len(shares) <= MOST_ROWS:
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
    rows, at = np.array([*critical.items()]).T
    middles = (times.start[rows, at] + times.finish[rows, at]) / 2
    size = 6 if len(times.start) <= 15 else 4 if len(times.start) <= 150 else 1.5
    ax.plot(middles, rows - _BAR / 2, "v", color=ALARM, markersize=size, clip_on=False)
    return [Line2D([], [], color=ALARM, marker="v", ls="", label="largest weighted tardiness")]


def _name_critical(ax: "Axes", names: dict[int, str], offset: float) -> None:
    margin = ax.secondary_yaxis("right")
    margin.set_ticks([*names], [*names.values()])
    margin.tick_params(length=0, pad=offset, labelsize=FONT, labelcolor=ALARM)
    margin.spines["right"].set_visible(False)


def _colour_keys() -> "list[Artist]":
    from matplotlib.patches import Patch

    return [Patch(color=ON_TIME, label="on time"), Patch(color=LATE, label="late")]
