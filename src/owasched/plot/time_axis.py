"""The time axis, in numbers or in dates. Hours in which nobody works take no room on it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from owasched.errors import InputError
from owasched.model.arrays import Floats
from owasched.plot.canvas import FONT
from owasched.plot.text import label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from owasched.io.times.calendar import Calendar

# The steps between ticks, finest first: NumPy's unit, its multiples, and how a tick is spelled.
_STEPS = (
    ("s", (1, 5, 15, 30), "%H:%M:%S\n%a %d %b"),
    ("m", (1, 5, 15, 30), "%H:%M\n%a %d %b"),
    ("h", (1, 2, 4, 6), "%H:%M\n%a %d %b"),
    ("D", (1, 7, 14), "%a\n%d %b"),
    ("M", (1, 3, 6), "%b\n%Y"),
    ("Y", (1, 5, 25, 100, 1000), "%Y"),
)
_MONDAY = 4  # in days from NumPy's first, a Thursday
_TICK = 5 * FONT  # the room for a tick's text, in points
_MOST_TRIED = 10_000  # dates, nearly all of which may be outside working hours
_LAST_DATE = np.datetime64("9999-12-31")


def calendar_of(start: Any, unit: str | None, working_hours: str | None) -> "Calendar | None":
    """Return the calendar that these options of `read` describe."""
    if start is None:
        if unit is not None or working_hours is not None:
            raise InputError("unit and working_hours are for showing dates, which needs start")
        return None
    from owasched.io.times.options import TimeOptions
    from owasched.io.times.scale import Scale

    return Scale(TimeOptions(unit, start, working_hours), {}, (), []).calendar


def time_axis(ax: "Axes", end: float, width: float, calendar: "Calendar | None") -> None:
    """Let the x axis, which is `width` points long, run from 0 to `end`."""
    ax.tick_params(axis="x", labelsize=FONT)
    name = "time"
    if calendar and calendar.dates(end) <= _LAST_DATE:
        _mark_dates(ax, calendar, end, end * _TICK / width)
        name = label(str(calendar), 100)
    elif calendar:
        name = f"{calendar.unit} {label(str(calendar), 100)}"
    ax.set_xlabel(name, fontsize=FONT + 1)
    ax.set_xlim(0, end)


def _mark_dates(ax: "Axes", calendar: "Calendar", end: float, apart: float) -> None:
    """Name whole days between their ticks: at a tick, one day's end would read as the next day."""
    times, spelling, spans = _round_dates(calendar, end, apart)
    if not spans:
        ax.set_xticks(times, _spelled(calendar.dates(times, begins=True), spelling))
        return
    edges = np.union1d(times, [0, end])
    middles = ((edges[:-1] + edges[1:]) / 2)[np.diff(edges) >= apart / 2]
    ax.set_xticks(times, [""] * len(times))
    ax.set_xticks(middles, _spelled(calendar.dates(middles), spelling), minor=True)
    ax.tick_params(axis="x", which="minor", length=0, labelsize=FONT)


def _round_dates(calendar: "Calendar", end: float, apart: float) -> tuple[Floats, str, bool]:
    """The finest round dates that lie `apart`. One in a break moves to where work resumes.

    Returns their times, their spelling, and whether they bound single days, months or years.
    """
    ends = calendar.dates([0, end])
    for unit, multiples, spelling in _STEPS:
        first, last = ends.astype(f"M8[{unit}]").astype(int)
        for step in multiples:
            if (last - first) // step > _MOST_TRIED:
                continue
            begin = first - (first - _MONDAY * (unit == "D")) % step
            dates = np.arange(begin, last + 1, step).astype(f"M8[{unit}]")
            times = np.unique(calendar.times(dates))
            times = times[(times >= 0) & (times <= end)]
            if (np.diff(times) >= apart).all():
                times = times if times.size else np.zeros(1)
                return times, spelling, step == 1 and unit in "DMY"
    return np.zeros(1), "%Y", False


def _spelled(dates: np.ndarray, spelling: str) -> list[str]:
    """The second line of a tick is left out where it repeats the one before."""
    texts, before = [], None
    for date in dates.tolist():
        top, _, under = date.strftime(spelling).partition("\n")
        texts.append(f"{top}\n{under}" if under and under != before else top)
        before = under
    return texts
