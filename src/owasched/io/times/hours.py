"""The working week, as the clock on the wall shows it."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io.times.units import DAY, FIXED

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}
_HOUR = r"(2[0-4]|[01]?\d)(?:[:.]([0-5]\d))?(?![\d:])(?:\s*(am|pm))?"
_TO = r"\s*(?:-|–|\bto\b)\s*"
_SHIFT = re.compile(rf"{_HOUR}{_TO}{_HOUR}")
_BETWEEN = re.compile(r"(?:[\s,;:&]|\band\b)+")
_MONDAY = np.datetime64("1969-12-29")
_NOON = DAY // 2
_LONGEST_NIGHT_BREAK = 6 * 3600  # seconds from one shift to another that begins after midnight

_Shifts = list[tuple[int, int]]  # opening and closing, in seconds from a day's midnight


class WorkingHours:
    """The shifts of each day of the week, such as "Mon-Thu 08:00-16:00; Fri 08:00-12:00".

    Without `text`, all hours of all days. A night shift is named by the day on which it begins.
    Moments are seconds since 1970 on the local clock.
    """

    def __init__(self, text: str | None = None) -> None:
        self.text = text
        try:
            week = _parsed("daily 0-24" if text is None else text)
            weekdays, opens, closes = np.array(_cut_at_midnight(week)).T
        except ValueError as cause:
            raise InputError(
                "working_hours must be days and their hours, such as 'Mon-Fri 08:00-12:00,"
                f"13:00-17:00' or 'Mon-Thu 08:00-16:00; Fri 08:00-12:00', not {text!r:.80}"
                + (f": {cause}" if cause.args else "")
            ) from None
        lengths = Counter(sum(end - begin for begin, end in shifts) for shifts in week.values())
        self.usual_day = max(lengths, key=lambda length: (lengths[length], length))
        self.days_differ = len(lengths) > 1
        self.has_nights = any(shifts[-1][1] > DAY for shifts in week.values())

        worked_days, nth_day = np.unique(weekdays, return_inverse=True)
        self._business_days = np.busdaycalendar([day in worked_days for day in range(7)])
        self._days_a_week = len(worked_days)
        self._first_day = np.busday_offset(_MONDAY, 0, "forward", busdaycal=self._business_days)
        # The shifts of one week, on a line that has the business days side by side.
        self._opens, self._lengths = nth_day * DAY + opens, closes - opens
        self._worked_before = np.cumsum(self._lengths) - self._lengths
        self._week = int(self._lengths.sum())

    def seconds_in(self, unit: str) -> float | None:
        """Return the working seconds in a unit, or None if it has no one length."""
        return (FIXED | {"days": float(self.usual_day), "weeks": float(self._week)}).get(unit)

    def worked(self, moments: Any) -> Any:
        """Return the working seconds from the first week of 1970 to each moment."""
        days, into_day = np.divmod(moments, DAY)
        day = np.asarray(days).astype(np.int64).astype("M8[D]")
        # Counted between business days, since NumPy counts backwards from the other end.
        following = np.busday_offset(day, 0, "forward", busdaycal=self._business_days)
        count = np.busday_count(self._first_day, following, busdaycal=self._business_days)
        weeks, nth_day = np.divmod(count, self._days_a_week)
        place = nth_day * DAY + into_day * (following == day)
        shift = np.maximum(np.searchsorted(self._opens, place, side="right") - 1, 0)
        into_shift = np.clip(place - self._opens[shift], 0, self._lengths[shift])
        return weeks * self._week + self._worked_before[shift] + into_shift

    def moments(self, worked: Any) -> Any:
        """Return the moment at which work goes on after so many whole seconds: undo `worked`."""
        weeks, rest = np.divmod(worked, self._week)
        shift = np.searchsorted(self._worked_before, rest, side="right") - 1
        nth_day, into_day = np.divmod(self._opens[shift] + rest - self._worked_before[shift], DAY)
        count = weeks * self._days_a_week + nth_day
        day = np.busday_offset(self._first_day, count, busdaycal=self._business_days)
        return day.astype(np.int64) * DAY + into_day


def _parsed(text: str) -> dict[int, _Shifts]:
    """Return the shifts of each working day, where Monday is 0. A `ValueError` may say why not."""
    if not isinstance(text, str):
        raise ValueError
    rest = text.casefold()
    week: dict[int, _Shifts] = {}
    while rest:
        named, *hours = re.split(r"(?=\d)", rest, maxsplit=1)
        rest, found = "".join(hours), []
        while shift := _SHIFT.match(rest):
            found.append(shift)
            gap = _BETWEEN.match(rest, shift.end())
            rest = rest[(gap or shift).end() :]
        if not found:
            raise ValueError
        for day in _weekdays(named):
            if day in week:
                raise ValueError(f"{_WEEK[day].title()} has hours twice")
            week[day] = _in_order(found)
    if not week:
        raise ValueError
    return week


def _weekdays(text: str) -> set[int]:
    days = set()
    for part in _BETWEEN.sub(" ", re.sub(_TO, "-", text)).split():
        first, last = map(_weekday, (_GROUPS.get(part, part).split("-", 1) * 2)[:2])
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    if not days:
        raise ValueError
    return days


def _weekday(name: str) -> int:
    days = [day for day, full in enumerate(_WEEK) if full.startswith(name.rstrip("."))]
    if len(days) != 1:
        raise ValueError(f"{name!r:.20} is no day of the week")
    return days[0]


def _in_order(found: list[re.Match[str]]) -> _Shifts:
    """Return one day's shifts. Only a night's work goes on into the next day."""
    shifts: _Shifts = []
    for shift in found:
        opens, length = _opening_and_length(shift)
        if shifts and opens < (closed := shifts[-1][1]):
            opens += DAY
            if opens < closed or (closed < DAY and opens - closed > _LONGEST_NIGHT_BREAK):
                raise ValueError(
                    f"the shift {shift[0].strip()} is out of order, as it begins before the one "
                    "ahead of it ends. Use the 24-hour clock, or am and pm"
                )
        shifts.append((opens, opens + length))
    if shifts[-1][1] - shifts[0][0] > DAY:
        raise ValueError("the shifts of one day span more than 24 hours")
    return shifts


def _opening_and_length(shift: re.Match[str]) -> tuple[int, int]:
    first_hour, _, first_half, last_hour, _, last_half = parts = shift.groups()
    opens, closes = _seconds(*parts[:3]), _seconds(*parts[3:])
    if last_half == "pm" and not first_half and first_hour[0] != "0" and opens + _NOON < closes:
        opens += _NOON  # as in 1-5pm
    # "9-5" is more likely a day at the office than a shift of 20 hours.
    if closes < opens < _NOON + 3600 and not last_half and len(last_hour) == 1:
        raise ValueError(
            f"{shift[0].strip()} would end on the next day. Use the 24-hour clock, or am and pm"
        )
    return opens, (closes - opens) % DAY or DAY


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    return 3600 * hours + 60 * int(minute or 0)


def _cut_at_midnight(week: dict[int, _Shifts]) -> list[tuple[int, int, int]]:
    """Return the weekday, opening and closing of each part of a shift that lies within one day."""
    parts = sorted(
        ((day + later) % 7, max(opens - later * DAY, 0), min(closes - later * DAY, DAY))
        for day, shifts in week.items()
        for opens, closes in shifts
        for later in range(opens // DAY, (closes - 1) // DAY + 1)
    )
    for (day, _, closes), (next_day, opens, _) in pairwise(parts):
        if day == next_day and opens < closes:
            raise ValueError(f"the night shift overlaps the first shift of {_WEEK[day].title()}")
    return parts
