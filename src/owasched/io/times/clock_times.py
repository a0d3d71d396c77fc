"""Due and release cells such as ``14:30``, which may be times of day or spans from the start."""

from typing import Any

import numpy as np

from owasched.io.account import spelled
from owasched.io.times.calendar import Calendar
from owasched.io.times.units import DAY
from owasched.model.arrays import Floats

_HALF_DAY = DAY // 2
_JUST_BEFORE = 2 * 3600  # seconds before the start, within which an arrival is nothing unusual
_DAWN = 5 * 3600  # few things are due before this time of day


def doubt_without_start(seconds: Floats, role: str, example: Any, like_spans: bool) -> str | None:
    """Doubt that the cells count from the start. `like_spans` says that durations look the same."""
    if seconds.max() > DAY or not seconds.any() or (like_spans and seconds.min() < _DAWN):
        return None
    return (
        f"the {role} {str(example)!r} was taken as the time from the start, and so were the "
        f"others. If they are times of day, say when the schedule starts, such as with "
        f"{spelled(start='2027-01-04 08:00')}. If not, end the header in (h:mm)"
    )


def times_of_day(
    calendar: Calendar, seconds: Floats, role: str, example: Any, like_spans: bool
) -> tuple[np.ndarray | None, str | None]:
    """Return the dates of the cells as times of day, or None for spans, and what was assumed.

    A due time that the start has passed is on the next day. So is such a release time, unless it
    is at most 12 hours before the start. Cells that are written `like_spans` are spans if one of
    them would lie far from the start either way.
    """
    if seconds.max() > DAY:
        return None, None
    first_day = calendar.start.astype("M8[D]")
    passed = (calendar.start - first_day) / np.timedelta64(1, "s") - seconds
    next_day = passed > (0 if role == "due" else _HALF_DAY)
    moments = first_day + (seconds + DAY * next_day).astype("m8[s]")
    if np.allclose(calendar.times(moments) * calendar.seconds_in_unit, seconds):
        return None, None
    said = f"the {role} {str(example)!r} was taken as"
    dated, span = f"'{first_day} 14:30'", "'14 h 30 min'"
    if like_spans and ((passed > _JUST_BEFORE) & (passed < _HALF_DAY)).any():
        return None, (
            f"{said} the time from the start, and so were the others. Write {span} for the time "
            f"from the start, or {dated} for a time of day"
        )
    if next_day.any():
        said += f" a time of day, and so were the others: {_clock(moments[next_day][0])} is on "
        said += f"{first_day + 1}, the day after the start"
    elif (passed > 0).any():
        said += " a time of the first day, and so were the others: "
        said += f"{_clock(moments[passed > 0][0])} is before the start"
    else:
        said += " a time of the first day, and so were the others"
    return moments, f"{said}. Write {dated} to name the day, or {span} for the time from the start"


def _clock(moment: np.datetime64) -> str:
    return str(moment)[11:16]
