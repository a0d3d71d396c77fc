"""The time axis, in numbers or in dates. Hours in which nobody works take no room on it.

One point on the axis is therefore both the end of a working day and the start of the next. So days,
weeks and months are named as spans between ticks, and never at a tick.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.model.arrays import Floats
from owasched.plot.canvas import FONT, LINE, wrapped
from owasched.plot.text import label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from owasched.io.times.calendar import Calendar


class _Step(NamedTuple):
    """A spacing of ticks, as NumPy's unit of time and some multiples of it, and how to label it.

    `spelling` is a format for the dates of a span's `first` and `last` work, or for a time of day.
    `width` is the room that a label needs, in points.
    """

    unit: str
    multiples: tuple[int, ...]
    spelling: str
    width: float = 5 * FONT


_DAY = _Step("D", (1,), "{first:%a}\n{first:%d %b}", 4.5 * FONT)
_TIMES_OF_DAY = (
    _Step("s", (1, 5, 15, 30), "{first:%H:%M:%S}"),
    _Step("m", (1, 5, 15, 30), "{first:%H:%M}"),
    _Step("h", (1, 2, 4, 6), "{first:%H:%M}"),
)
_SPANS = (
    _DAY,
    _Step("D", (1,), "{first:%a}\n{first:%d}", 2.75 * FONT),
    _Step("D", (7, 14), "{first:%d %b}\n– {last:%d %b}", 5.5 * FONT),
    _Step("M", (1,), "{first:%b}\n{first:%Y}", 3.5 * FONT),
    _Step("M", (3, 6), "{first:%b}–{last:%b}\n{first:%Y}"),
    _Step("Y", (1,), "{first:%Y}\n ", 3.5 * FONT),
    _Step("Y", (5, 25, 100, 1000), "{first:%Y}\n– {last:%Y}"),
)
_MONDAY = 4  # in days from NumPy's first, a Thursday
_MOST_TRIED = 10_000  # dates, nearly all of which may be outside working hours
_LAST_DATE = np.datetime64("9999-12-31")
_NARROWEST_LABEL = 180.0  # points. Under narrower axes, their label reaches out on both sides.
_DIVIDER = 2.5 * LINE  # the length of a tick between two spans, which passes their labels


def calendar_of(
    start: Any, unit: str | None, working_hours: str | None, closed: Any, timezone: Any
) -> "Calendar | None":
    """Return the calendar that these options of `read` describe. `start` may be one already."""
    if start is None:
        rest = {
            "unit": unit,
            "working_hours": working_hours,
            "closed": closed,
            "timezone": timezone,
        }
        if given := [name for name, value in rest.items() if value is not None]:
            raise InputError(f"{given[0]} is for showing dates, which needs start")
        return None
    from owasched.io.times.scale import calendar_from

    return calendar_from(start, unit, working_hours, closed, timezone)


def time_axis(ax: "Axes", end: float, width: float, calendar: "Calendar | None") -> float:
    """Let the x axis, which is `width` points long, run from 0 to `end`.

    Returns the height in points that its labels take.
    """
    ax.tick_params(axis="x", labelsize=FONT)
    name, tick_lines = "time", 1
    if calendar and calendar.dates(end) <= _LAST_DATE:
        _mark_dates(ax, calendar, end, end / width)
        name, tick_lines = label(str(calendar), 140), 2
    elif calendar:
        name = f"{calendar.unit} {label(str(calendar), 140)}"
    lines = wrapped(name, max(width, _NARROWEST_LABEL), FONT + 1)
    ax.set_xlabel("\n".join(lines), fontsize=FONT + 1)
    ax.set_xlim(0, end)
    return (tick_lines + len(lines) + 2.5) * LINE


def _mark_dates(ax: "Axes", calendar: "Calendar", end: float, time_per_point: float) -> None:
    """Put major ticks between spans and at times of day, and name the spans with minor ticks."""
    clock = _times_of_day(calendar, end, time_per_point)
    step, edges = _finest_spans(calendar, end, time_per_point)
    if step is not _DAY or len(clock) <= len(edges):  # one time of day for each day says little
        clock = {}
    elif clock:  # the times of day take the first line
        step = _Step("D", (1,), "\n{first:%a %d %b}", 6.5 * FONT)
    ticks = np.union1d(edges, list(clock))
    ax.set_xticks(ticks, [clock.get(time, "") for time in ticks.tolist()])
    for tick, time in zip(ax.xaxis.get_major_ticks(), ticks.tolist(), strict=True):
        if time not in clock:
            tick.tick1line.set(markersize=_DIVIDER, markeredgecolor="0.6")
    names = _span_names(calendar, np.union1d(edges, [0, end]), step, time_per_point)
    ax.xaxis.remove_overlapping_locs = False
    ax.set_xticks(list(names), list(names.values()), minor=True)
    ax.tick_params(axis="x", which="minor", length=0, pad=7, labelsize=FONT)


def _round_dates(calendar: "Calendar", end: float, unit: str, multiple: int) -> np.ndarray | None:
    """The dates at this spacing over the whole axis, or None if there are too many to try."""
    first, last = calendar.dates([0, end]).astype(f"M8[{unit}]").astype(int)
    if (last - first) // multiple > _MOST_TRIED:
        return None
    begin = first - (first - _MONDAY * (unit == "D")) % multiple
    return np.arange(begin, last + 1, multiple).astype(f"M8[{unit}]")


def _times_of_day(calendar: "Calendar", end: float, time_per_point: float) -> dict[float, str]:
    """Label the finest round times of day that have room, or none if days are too narrow."""
    for step in _TIMES_OF_DAY:
        for multiple in step.multiples:
            if (dates := _round_dates(calendar, end, step.unit, multiple)) is None:
                continue
            times, apart = calendar.times(dates), step.width * time_per_point
            ticks = np.unique(times[(times >= 0) & (times <= end)])
            # A time on the edge of a break stands for two moments, and so gets no label.
            plain = (calendar.dates(times) == dates) & (calendar.dates(times, begins=True) == dates)
            plain &= (times >= 0) & (times <= end)
            if _usual_gap(ticks) >= apart and (np.diff(times[plain]) >= apart).all():
                pairs = zip(times[plain].tolist(), dates[plain].tolist(), strict=True)
                return {time: step.spelling.format(first=date) for time, date in pairs}
    return {}


def _finest_spans(calendar: "Calendar", end: float, time_per_point: float) -> tuple[_Step, Floats]:
    """The shortest spans that have room for their names, and the times between them."""
    for step in _SPANS:
        for multiple in step.multiples:
            if (dates := _round_dates(calendar, end, step.unit, multiple)) is not None:
                times = np.unique(calendar.times(dates))
                edges = times[(times >= 0) & (times <= end)]
                if _usual_gap(edges) >= step.width * time_per_point:
                    return step, edges
    return _SPANS[-1], np.zeros(1)


def _usual_gap(times: Floats) -> float:
    """The median distance between rising times, which a short Friday does not change."""
    return float(np.median(np.diff(times))) if len(times) > 1 else np.inf


def _span_names(
    calendar: "Calendar", edges: Floats, step: _Step, time_per_point: float
) -> dict[float, str]:
    """Map the middle of each span to its name, leaving out names that would run into another."""
    firsts, lasts = calendar.dates(edges[:-1], begins=True), calendar.dates(edges[1:])
    lasts = np.maximum(lasts - np.timedelta64(1, "s"), firsts)  # midnight ends the day before it
    middles, lengths, room = (
        (edges[:-1] + edges[1:]) / 2,
        np.diff(edges),
        step.width * time_per_point,
    )
    named: list[int] = []
    for at in np.argsort(-lengths, kind="stable").tolist():
        clear = (abs(middles[named] - middles[at]) >= 0.85 * room).all()
        if clear and (lengths[at] >= 0.5 * room or not named):
            named.append(at)
    return {
        float(middles[at]): step.spelling.format(first=firsts[at].item(), last=lasts[at].item())
        for at in sorted(named)
    }
