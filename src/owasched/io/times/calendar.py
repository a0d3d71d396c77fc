"""From dates to the time since the start of a schedule, and back."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.errors import InputError
from owasched.io.times.units import DAY, FIXED
from owasched.model.arrays import Floats

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOUR = r"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?\s*(am|pm)?"
_TO = r"\s*(?:-|–|\bto\b)\s*"
_SECOND = np.timedelta64(1, "s")
_LONGEST = 1e10  # seconds of work, some centuries. A later time gets no date.


class WorkingHours:
    """The same hours on some days of each week, such as "Mon-Fri 08:00-12:00, 13:00-17:00".

    Without `text`, all hours of all days.
    """

    def __init__(self, text: str | None = None) -> None:
        self.text = text
        try:
            days, shifts = ([True] * 7, [(0, DAY)]) if text is None else _parsed(text)
        except (ValueError, TypeError):
            raise InputError(
                "working_hours must be days and the hours that they all have, such as 'Mon-Fri "
                f"08:00-16:00' or 'Mon-Thu,Sat 08:00-12:00,13:00-17:00', not {text!r:.60}"
            ) from None
        self.days = np.busdaycalendar(days)
        # A day is counted from its first opening, so that a night shift lies within one.
        self.opening = np.timedelta64(shifts[0][0], "s")
        self.opens = np.array([opens - shifts[0][0] for opens, _ in shifts])
        self.lengths = np.array([closes - opens for opens, closes in shifts])

    def seconds_in(self, unit: str) -> float | None:
        """Return the working seconds in a unit, or None if it has no one length."""
        day = float(self.lengths.sum())
        return (FIXED | {"days": day, "weeks": day * int(self.days.weekmask.sum())}).get(unit)


class Calendar:
    """Times are in `unit` from `start`, and only working hours count. Dates have no time zone."""

    def __init__(self, start: np.datetime64, unit: str, hours: WorkingHours) -> None:
        seconds = hours.seconds_in(unit)
        if seconds is None:
            raise InputError(f"{unit} have no one length, so times in them have no dates")
        self.start, self.unit, self.hours, self._seconds = start, unit, hours, seconds
        self._first_day = (start - hours.opening).astype("M8[D]")
        self._first_day = np.busday_offset(self._first_day, 0, "backward", busdaycal=hours.days)
        self._before_start = self._worked(np.asarray(start))

    def times(self, dates: ArrayLike) -> Floats:
        """Return the time from the start to each date, negative for earlier ones. NaT gives NaN."""
        moments = np.asarray(dates, "M8[us]")
        absent = np.isnat(moments)
        worked = self._worked(np.where(absent, self.start, moments)) - self._before_start
        return np.where(absent, np.nan, worked / self._seconds)

    def dates(self, times: ArrayLike, *, begins: Any = False) -> np.ndarray:
        """Return the date of each time, to the second. An infinite time gives NaT.

        A time that falls on a break is the break's beginning, as suits the end of a job. With
        `begins`, which may be an array, or at time 0, it is the moment when work resumes.
        """
        hours = self.hours
        seconds = np.asarray(times, float) * self._seconds
        known = np.abs(seconds) < _LONGEST
        seconds = np.rint(np.where(known, seconds, 0))
        back = (seconds != 0) & np.logical_not(begins)  # an end belongs to the second before it
        worked = (seconds + np.rint(self._before_start)).astype(np.int64) - back
        days, rest = np.divmod(worked, hours.lengths.sum())
        done = np.cumsum(hours.lengths) - hours.lengths
        shift = np.searchsorted(done, rest, side="right") - 1
        day = np.busday_offset(self._first_day, days, busdaycal=hours.days)
        moments = day + hours.opening + (hours.opens[shift] + rest - done[shift] + back) * _SECOND
        return np.where(known, moments, np.datetime64("NaT", "s"))

    def texts(self, times: ArrayLike, *, begins: Any = False, seconds: bool = False) -> list[str]:
        """Return dates such as "2027-01-04 13:30", with seconds if asked or if any has them.

        An infinite time gives "".
        """
        dates = self.dates(times, begins=begins).ravel()
        known = ~np.isnat(dates)
        whole_minutes = not (seconds or (dates[known].astype(np.int64) % 60).any())
        texts = np.datetime_as_string(dates, "m" if whole_minutes else "s").tolist()
        return "\n".join(texts).replace("NaT", "").replace("T", " ").split("\n")[: len(texts)]

    def __str__(self) -> str:
        start = str(self.start.astype("M8[s]")).replace("T", " ").removesuffix(":00")
        return f"from {start}, {self.hours.text or 'with the machine running around the clock'}"

    def _worked(self, moments: np.ndarray) -> Any:
        """Return the working seconds from the opening of the first day to each moment."""
        hours = self.hours
        shifted = moments - hours.opening
        day = shifted.astype("M8[D]")
        into = ((shifted - day) / _SECOND)[..., None] - hours.opens
        today = np.clip(into, 0, hours.lengths).sum(axis=-1)
        # Counted between working days, since NumPy counts backwards from the other end.
        following = np.busday_offset(day, 0, "forward", busdaycal=hours.days)
        days = np.busday_count(self._first_day, following, busdaycal=hours.days)
        return days * hours.lengths.sum() + today * (following == day)


def _parsed(text: str) -> tuple[list[bool], list[tuple[int, int]]]:
    """Return the working days from Monday, and the shifts in seconds from midnight."""
    named, *rest = re.split(r"(?=\d)", str.casefold(text), maxsplit=1)
    days = [False] * 7
    for part in re.split(r"[\s,]+", re.sub(_TO, "-", named.strip(" ,:"))):
        first, last = (_weekday(name) for name in (part.split("-", 1) * 2)[:2])
        for step in range((last - first) % 7 + 1):
            days[(first + step) % 7] = True
    shifts: list[tuple[int, int]] = []
    for part in re.split(r",|;|\band\b|(?<=[\dm])\s+(?=\d)", "".join(rest)):
        if not (found := re.fullmatch(rf"\s*{_HOUR}{_TO}{_HOUR}\s*", part)):
            raise ValueError
        opens, closes = _seconds(*found.groups()[:3]), _seconds(*found.groups()[3:])
        # "9-5" is more likely a day at the office than a shift of 20 hours.
        if closes < opens < DAY / 2 and not found[6] and len(found[4]) == 1:
            raise ValueError
        length = (closes - opens) % DAY or DAY
        opens += DAY * (bool(shifts) and opens < shifts[-1][1])
        shifts.append((opens, opens + length))
    if shifts[-1][1] - shifts[0][0] > DAY:
        raise ValueError
    return days, shifts


def _weekday(name: str) -> int:
    (day,) = (at for at, full in enumerate(_WEEK) if full.startswith(name))
    return day


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    return 3600 * hours + 60 * int(minute or 0)
