"""From dates to the working time since the start of a schedule, and back.

Clock changes and the ends of closures cut all time into periods. Within one, the machine is either
closed or follows the working week on a clock that does not change.
"""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.errors import InputError
from owasched.io.times.closures import Span
from owasched.io.times.hours import WorkingHours
from owasched.io.times.zones import WallClock, is_fixed, seconds_of
from owasched.model.arrays import Floats

_LONGEST = 1e10  # seconds of work, some centuries. A later time gets no date.
_MINUTE = np.timedelta64(1, "m")


class Calendar:
    """Times are in `unit` from `start`, and only working hours that are not `closed` count.

    Dates, whether taken or returned, are what the clock in `zone` shows.
    """

    def __init__(
        self,
        start: np.datetime64 | datetime.datetime,
        unit: str,
        hours: WorkingHours,
        closed: Sequence[Span] = (),
        zone: datetime.tzinfo | None = None,
    ) -> None:
        seconds = hours.seconds_in(unit)
        if seconds is None:
            raise InputError(f"{unit} have no one length, so times in them have no dates")
        self.unit, self.hours, self.closed, self.seconds_in_unit = unit, hours, closed, seconds
        first: Any = start.astype("M8[s]").item() if isinstance(start, np.datetime64) else start
        self.clock = WallClock(zone, int(seconds_of(first.replace(tzinfo=None))))
        begins = int(self.clock.instant_of(first) // 1)
        self.start = self._shown(begins)[()]
        self._cut_into_periods(begins)
        self._before_start = int(self._worked(begins))
        # The due dates as they were typed, by job and time. The job None stands for any.
        self._deadlines: dict[tuple[str | None, float], int] = {}

    def times(self, dates: ArrayLike) -> Floats:
        """Return the time from the start to each date, negative for earlier ones. NaT gives NaN."""
        return self.times_at(self.clock.instants(seconds_of(dates)))

    def times_at(self, instants: Any) -> Floats:
        """Return `times` for seconds since 1970 in UTC."""
        absent = np.isnan(instants)
        worked = self._worked(np.where(absent, 0, instants)) - self._before_start
        return np.where(absent, np.nan, worked / self.seconds_in_unit)

    def dates(self, times: ArrayLike, *, begins: Any = False) -> np.ndarray:
        """Return the date of each time, to the second. An infinite time gives NaT.

        A time that falls on a break is the break's beginning, as suits the end of a job. With
        `begins`, which may be an array, or at time 0, it is the moment when work resumes.
        """
        seconds = np.rint(np.asarray(times, float) * self.seconds_in_unit)
        return self._dates(seconds, ends=(seconds != 0) & np.logical_not(begins))

    def texts(self, times: ArrayLike, *, begins: Any = False, seconds: bool = False) -> list[str]:
        """Return dates such as "2027-01-04 13:30", with seconds if asked or if any has them.

        An infinite time gives "".
        """
        return _texts(self.dates(times, begins=begins), seconds)

    def deadlines(self, times: ArrayLike, jobs: Sequence[str]) -> np.ndarray:
        """Return due dates as they were typed. `jobs` has the names along the last axis of `times`.

        `dates` would move one that lies outside working hours, as many have the same time.
        """
        dates = np.array(self.dates(times))
        if typed := self._deadlines:
            names = np.broadcast_to(np.array(jobs, object), dates.shape).ravel().tolist()
            cells = zip(names, np.ravel(times).tolist(), dates.view(np.int64).flat, strict=True)
            found = [typed.get((j, t), typed.get((None, t), date)) for j, t, date in cells]
            dates = np.array(found, np.int64).astype("M8[s]").reshape(dates.shape)
        return dates

    def deadline_texts(
        self, times: ArrayLike, jobs: Sequence[str], seconds: bool = False
    ) -> list[str]:
        """Return `deadlines` as `texts` spells dates."""
        return _texts(self.deadlines(times, jobs), seconds)

    def keep_deadlines(self, jobs: Sequence[str] | None, instants: Floats, whole_day: Any) -> None:
        """Remember due dates for `deadlines`. A `whole_day` is given as the midnight that ends it.

        Such a day is shown as the end of its work, or else as its last minute. Without `jobs`,
        a date serves any job with its time, unless another date has that time too.
        """
        times, typed = self.times_at(instants), self._shown(np.floor(instants).astype(np.int64))
        closing = self._dates(np.rint(times * self.seconds_in_unit), ends=True)
        last_minute = typed.astype("M8[D]") - _MINUTE
        on_the_day = closing.astype("M8[D]") == last_minute.astype("M8[D]")
        shown = np.where(whole_day, np.where(on_the_day, closing, last_minute), typed)
        if jobs is None:
            times, shown = np.unique([times, shown.astype(np.int64)], axis=1)
            _, first, count = np.unique(times, return_index=True, return_counts=True)
            times, shown = times[first[count == 1]], shown[first[count == 1]]
        names: Sequence[str | None] = [None] * len(times) if jobs is None else jobs
        keys = zip(names, times.tolist(), strict=True)
        self._deadlines.update(zip(keys, shown.astype(np.int64).tolist(), strict=True))

    def __str__(self) -> str:
        zone = "" if is_fixed(self.clock.zone) else f" in {self.clock.zone}"
        hours = self.hours.text or "with the machine running around the clock"
        return f"from {_texts(np.array([self.start]), False)[0]}{zone}, {hours}"

    def _cut_into_periods(self, start: int) -> None:
        ends = [self.clock.instant_of(end) for span in self.closed for end in span]
        shuts, reopens = np.sort(np.array(ends, np.int64).reshape(-1, 2), axis=0).T
        cuts = np.unique(np.concatenate([[start], self.clock.changes, shuts, reopens]))
        # The first period also reaches back without end, as the last one goes on.
        self._cuts = cuts = np.append(cuts[0] - 1, cuts)
        self._offsets = self.clock.offsets(cuts)
        self._open = np.searchsorted(shuts, cuts, "right") == np.searchsorted(
            reopens, cuts, "right"
        )
        self._on_the_week = self.hours.worked(cuts + self._offsets)
        lengths = self.hours.worked(cuts[1:] + self._offsets[:-1]) - self._on_the_week[:-1]
        self._worked_before = np.append(0, np.cumsum(lengths * self._open[:-1]))

    def _worked(self, instants: Any) -> Any:
        """Return the working seconds from the first cut to each instant."""
        period = _last_reached(self._cuts, instants)
        within = self.hours.worked(instants + self._offsets[period]) - self._on_the_week[period]
        return self._worked_before[period] + within * self._open[period]

    def _dates(self, seconds: Any, ends: Any) -> np.ndarray:
        """Return the dates of whole working seconds. An end belongs to the second before it."""
        known = np.abs(seconds) < _LONGEST
        worked = np.where(known, seconds, 0).astype(np.int64) + self._before_start - ends
        period = _last_reached(self._worked_before, worked)
        within = worked - self._worked_before[period]
        instants = self.hours.moments(self._on_the_week[period] + within) - self._offsets[period]
        return np.where(known, self._shown(instants + ends), np.datetime64("NaT", "s"))

    def _shown(self, instants: Any) -> np.ndarray:
        return np.asarray(instants + self.clock.offsets(instants)).astype("M8[s]")


def _last_reached(edges: np.ndarray, values: Any) -> Any:
    """Return the place of the last edge that each value has reached, or 0 before the first."""
    return np.maximum(np.searchsorted(edges, values, side="right") - 1, 0)


def _texts(dates: np.ndarray, seconds: bool) -> list[str]:
    dates = dates.ravel()
    whole_minutes = not (seconds or (dates[~np.isnat(dates)].astype(np.int64) % 60).any())
    texts = np.datetime_as_string(dates, "m" if whole_minutes else "s").tolist()
    return "\n".join(texts).replace("NaT", "").replace("T", " ").split("\n")[: len(texts)]
