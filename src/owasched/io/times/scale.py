"""Bringing the spans, dates and numbers of one file to one unit."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.times.calendar import Calendar
from owasched.io.times.dates import DIGITS, date_in, dates_among, order_shown, resembles_date
from owasched.io.times.options import TimeOptions
from owasched.io.times.units import CHOICES, DAY, FIXED, is_clock, span_in
from owasched.model.arrays import Floats

MOMENTS = ("due", "release")  # the roles that may hold dates
TIMES = ("processing", *MOMENTS)

_SPANS = (datetime.time, datetime.timedelta, np.timedelta64)
_DATES = (datetime.date, np.datetime64)
_NEAR = np.timedelta64(3653, "D")  # a number may be a date that is within ten years of the start
_NOISE = 1e-12  # relative: 0.1666666666666667 days are 4 hours


class CellError(InputError):
    """A fault in the cell at position `at` of those that were passed."""

    def __init__(self, cause: str, at: int = 0) -> None:
        super().__init__(cause)
        self.at = at


def is_time(cell: Any) -> bool:
    """Tell a span or a date, in text or not, from a number and from other things."""
    if isinstance(cell, str):
        return resembles_date(cell) or span_in(cell, lambda amount: 0.0) is not None
    return isinstance(cell, _SPANS + _DATES)


class Scale:
    """The unit of one file: that of the unit option, or else the one that the file states.

    `stated` maps each unit in the headers to a column that has it. `texts` are the cells that
    may settle the order of day and month.
    """

    def __init__(
        self, options: TimeOptions, stated: dict[str, str], texts: Iterable[str], notes: list[str]
    ) -> None:
        self._options, self._texts, self._notes = options, texts, notes
        self.unit, self._source = options.unit, ""
        self.explicit: set[str] = set()  # the roles that held dates or spans, not bare numbers
        self._through_days = False
        for unit, source in stated.items():
            if ":" not in unit:
                self._admit(unit, source)

    def numbers(self, values: Floats, unit: str | None) -> Floats:
        """Convert bare numbers that stand under a header with `unit`."""
        if unit is None or unit == self.unit or ":" in unit:
            return values
        seconds = values * self._seconds_in(unit)
        whole = np.rint(seconds)
        return self._from_seconds(np.where(np.isclose(seconds, whole, _NOISE, 0), whole, seconds))

    def cells(
        self, cells: Sequence[Any], role: str, unit: str | None, number: Callable[[str], float]
    ) -> Floats:
        """Convert the cells of a column for which `is_time` holds. `number` reads an amount."""
        self.explicit.add(role)
        values = np.empty(len(cells))
        dates: dict[int, Any] = {}
        clocks = []
        for at, cell in enumerate(cells):
            try:
                if isinstance(cell, _DATES) or (isinstance(cell, str) and resembles_date(cell)):
                    dates[at] = self._date(cell, role)
                    continue
                values[at] = self._span(cell, unit, number)
            except InputError as error:
                raise CellError(str(error), at) from None
            if isinstance(cell, datetime.time) or (isinstance(cell, str) and is_clock(cell)):
                clocks.append(at)
        if dates:
            written = any(isinstance(cells[at], str) for at in dates)
            values[list(dates)] = self._dates(list(dates.values()), role, written)
        if clocks and role in MOMENTS and self._options.start is not None and unit != "mm:ss":
            values[clocks] = self._clock_times(values[clocks], role, cells[clocks[0]])
        return values

    def array(self, array: np.ndarray, role: str) -> Floats:
        """Convert NumPy's dates or spans. NaT gives NaN."""
        if np.isnat(array).all():
            return np.full(array.shape, np.nan)
        self.explicit.add(role)
        first = int(np.isnat(array).argmin())
        try:
            if array.dtype.kind == "m":
                self._need_unit(array.flat[first])
                return self._from_seconds(array / np.timedelta64(1, "s"))
            self._date(array.flat[first].astype("M8[s]"), role)
        except InputError as error:
            raise CellError(str(error), first) from None
        return self._moments(array, role, _at_midnight(array[~np.isnat(array)]).all())

    def undisguised(self, values: Floats, role: str, total: float) -> Floats:
        """Read numbers such as 20270104 as dates, given a start, where they are no likely times.

        As times they must lie past `total`, the end of all work, and as dates near the start.
        """
        asked = self._options.start is not None and role not in self.explicit
        found = dates_among(values, total) if asked else None
        if not found or (
            found.kind != DIGITS and (abs(found.dates - self.calendar.start) > _NEAR).any()
        ):
            return values
        account.current().remarks.append(f"the numbers for {role} are {found.kind}")
        values = values.copy()
        values[found.where] = self._moments(found.dates, role, _at_midnight(found.dates).all())
        return values

    def close(self) -> None:
        """Enter the unit and the calendar in the account, once all is read."""
        entry = account.current()
        entry.unit = self.unit
        if self._options.start is not None:
            entry.calendar = self.calendar
        elif self._through_days:
            hours = self._options.hours
            why = hours.text or "the machine runs around the clock"
            entry.remarks.append(f"a day is {self._seconds_in('days') / 3600:g} hours: {why}")

    @cached_property
    def calendar(self) -> Calendar:
        if self.unit is None:
            raise InputError(f"with a start, times need a unit, such as {spelled(unit='hours')}")
        start = np.datetime64(self._start.replace(tzinfo=None), "s")
        return Calendar(start, self.unit, self._options.hours)

    @cached_property
    def _start(self) -> datetime.datetime:
        start = self._options.start
        if isinstance(start, str):
            try:
                start = date_in(start, self._order)
            except InputError as error:
                raise InputError(f"the start option: {error}") from None
        return _as_datetime(start)

    @cached_property
    def _order(self) -> str | None:
        options = self._options
        return options.date_order or order_shown([str(options.start)]) or order_shown(self._texts)

    def _admit(self, unit: str, source: str) -> None:
        """Take `unit` as the file's own, or check that the unit option allows for another."""
        if self.unit is None:
            self.unit, self._source = unit, source
        elif unit != self.unit and None in map(self._options.hours.seconds_in, (unit, self.unit)):
            other = self._source or "the instance"
            raise InputError(
                f"{source} is in {unit}, but {other} is in {self.unit}, and months and years have "
                "no one length. Give all times in days or less"
            )
        elif unit != self.unit and self._options.unit is None:
            finer = next((name for name in CHOICES if name in (unit, self.unit)), "hours")
            raise InputError(
                f"{self._source} is in {self.unit}, but {source} is in {unit}. Convert them with "
                f"{spelled(unit=finer)}"
            )

    def _seconds_in(self, unit: str) -> float:
        self._through_days |= unit not in FIXED
        return self._options.hours.seconds_in(unit) or np.nan

    def _from_seconds(self, seconds: Any) -> Any:
        return seconds / self._seconds_in(self.unit or "seconds")

    def _span(self, cell: Any, unit: str | None, number: Callable[[str], float]) -> float:
        if not isinstance(cell, str):
            return self._typed_span(cell)
        if is_clock(cell) and cell.count(":") == 1:
            if unit in ("minutes", "seconds"):
                raise InputError(
                    f"{cell!r} may be hours and minutes, or minutes and seconds. End the header "
                    "in (h:mm) or (mm:ss)"
                )
            cell = f"{cell.replace(':', ' min ')} s" if unit == "mm:ss" else cell
        amounts = span_in(cell, number) or {}
        amounts = {name: amount for name, amount in amounts.items() if amount}
        if len(amounts) == 1 and ":" not in cell:
            ((name, amount),) = amounts.items()
            if not {name, self.unit} <= FIXED.keys():
                self._admit(name, f"{cell!r:.60}")
            if name == self.unit:
                return amount
        elif amounts:
            self._need_unit(cell)
            for name in amounts.keys() - FIXED.keys():
                self._admit(name, f"{cell!r:.60}")
        seconds = sum(amount * self._seconds_in(name) for name, amount in amounts.items())
        return self._from_seconds(round(seconds, 6)) if seconds else 0.0

    def _typed_span(self, cell: Any) -> float:
        self._need_unit(cell)
        if isinstance(cell, datetime.time):
            cell = datetime.datetime.combine(datetime.date.min, cell, None) - datetime.datetime.min
        return float(self._from_seconds(np.timedelta64(cell) / np.timedelta64(1, "s")))

    def _need_unit(self, cell: Any) -> None:
        """Without the unit option, a span is converted only to a unit of fixed length."""
        if isinstance(cell, np.timedelta64):
            if np.datetime_data(cell.dtype)[0] in ("M", "Y", "generic"):
                raise InputError(f"a span of {cell} has no one length")
            cell = cell.astype("m8[us]").item()
        if self._options.unit is None and self.unit not in FIXED:
            raise InputError(
                f"{str(cell)!r:.60} is a clock time or time span. Say which unit the instance "
                f"has, such as {spelled(unit=self.unit if self.unit in CHOICES else 'minutes')}"
            )

    def _date(self, cell: Any, role: str) -> Any:
        """Return a date with no time zone, after checking that there can be one here."""
        shown = f"{str(cell)!r:.60}"
        if role not in MOMENTS:
            raise InputError(f"{shown} is a calendar date, not a number")
        if self._options.start is None:
            raise InputError(f"{shown} is a calendar date. {advice_on_start(self.unit)}")
        date: Any = date_in(cell, self._order) if isinstance(cell, str) else cell
        if getattr(date, "tzinfo", None) is None:
            return date
        if self._start.tzinfo is None:
            example = self._start.replace(tzinfo=date.tzinfo).isoformat(" ", "minutes")
            raise InputError(
                f"{shown} has a time zone. Give the start one too, such as {spelled(start=example)}"
            )
        return date.astimezone(self._start.tzinfo).replace(tzinfo=None)

    def _dates(self, dates: list[Any], role: str, written: bool) -> Floats:
        """Convert dates. Those that are not `written` as text have midnight for no time of day."""
        moments = np.array(dates, "M8[us]")
        timeless = np.array([type(date) is datetime.date for date in dates])
        if _at_midnight(moments).all():
            if written and role == "due" and not timeless.any():
                self._notes.append(
                    "all due dates have the time 00:00, which is the beginning of their day. "
                    "Leave the time out to mean its end"
                )
            timeless |= not written
        return self._moments(moments, role, timeless)

    def _moments(self, moments: np.ndarray, role: str, timeless: Any) -> Floats:
        self.explicit.add(role)
        to_end = np.timedelta64(int(role == "due"), "D") * np.asarray(timeless, int)
        return self.calendar.times(moments + to_end)

    def _clock_times(self, spans: Floats, role: str, example: Any) -> Floats:
        """Read ``14:30`` as a time on the first day, if all such cells come after the start."""
        calendar = self.calendar
        midnight = calendar.start.astype("M8[D]")
        seconds = np.rint(spans * self._seconds_in(calendar.unit))
        moments = midnight + seconds.astype("m8[s]")
        times = calendar.times(moments)
        if seconds.max() > DAY or np.allclose(times, spans):
            return spans
        of_day = (moments >= calendar.start).all()
        taken, other = "a time of the first day", "the time from the start"
        self._notes.append(
            f"the {role} {str(example)!r} was taken as {taken if of_day else other}, and so were "
            f"the others. Write '{midnight} 14:30' for {taken}, or '14 h 30 min' for {other}"
        )
        return times if of_day else spans


def advice_on_start(unit: str | None) -> str:
    example = {"start": "2027-01-04 08:00"} | ({} if unit else {"unit": "hours"})
    what = "when the schedule starts" + ("" if unit else " and which unit its times have")
    return f"Say {what}, such as {spelled(**example)}"


def _at_midnight(moments: np.ndarray) -> np.ndarray:
    return moments == moments.astype("M8[D]")


def _as_datetime(date: Any) -> datetime.datetime:
    if isinstance(date, datetime.datetime):
        return date
    return np.datetime64(date, "s").item()
