"""Bringing the spans, dates and numbers of one file to one unit."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.times.calendar import Calendar
from owasched.io.times.clock_times import doubt_without_start, times_of_day
from owasched.io.times.dated import DatedCells, at_midnight
from owasched.io.times.dates import (
    DIGITS,
    dates_among,
    resembles_date,
    twelve_hour_time,
)
from owasched.io.times.options import TimeOptions
from owasched.io.times.units import CHOICES, FIXED, is_clock, span_in
from owasched.model.arrays import Floats

MOMENTS = ("due", "release")  # the roles that may hold dates
TIMES = ("processing", *MOMENTS)

_SPANS = (datetime.time, datetime.timedelta, np.timedelta64)
_DATES = (datetime.date, np.datetime64)
_NEAR = np.timedelta64(3653, "D")  # a number may be a date that is within ten years of the start
_ONE_WEEK = re.compile(r"(?i)week|woche|semaine|semana|(?<![a-z(\[])wk(?![a-z])")
_WEEKS = re.compile(r"(?i)weeks|wochen|semaines|semanas")
_NOISE = 1e-12  # relative: 0.1666666666666667 days are 4 hours


class CellError(InputError):
    """A fault in the cell at position `at` of those that were passed."""

    def __init__(self, cause: str, at: int = 0) -> None:
        super().__init__(cause)
        self.at = at


def is_time(cell: Any) -> bool:
    """Tell a span or a date, in text or not, from a number and from other things."""
    if isinstance(cell, str):
        if resembles_date(cell) or twelve_hour_time(cell) is not None:
            return True
        return span_in(cell, lambda amount: 0.0) is not None
    return isinstance(cell, _SPANS + _DATES)


class Scale:
    """The unit of one file: that of the unit option, or else the one that the file states.

    `stated` maps each unit in the headers to a column that has it. `texts` are the cells that
    may settle the order of day and month.
    """

    def __init__(
        self, options: TimeOptions, stated: dict[str, str], texts: Iterable[str], notes: list[str]
    ) -> None:
        self._options, self._notes = options, notes
        self._dated = DatedCells(options, texts, notes)
        self.unit, self._source = options.unit, ""
        self.explicit: set[str] = set()  # the roles that held dates or spans, not bare numbers
        self._converted: set[str] = set()  # the units that were turned into seconds
        self._durations_are_clocks = False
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
        clocks, of_day = [], False
        for at, cell in enumerate(cells):
            try:
                if isinstance(cell, _DATES) or (isinstance(cell, str) and resembles_date(cell)):
                    self._need_start(cell, role, "a calendar date")
                    dates[at] = self._dated.date(cell)
                    continue
                if isinstance(cell, str) and (time := twelve_hour_time(cell)) is not None:
                    self._need_start(cell, role, "a time of day")
                    cell, of_day = time, True
                values[at] = self._span(cell, unit, number)
            except InputError as error:
                raise CellError(str(error), at) from None
            if isinstance(cell, datetime.time) or (isinstance(cell, str) and is_clock(cell)):
                clocks.append(at)
        if dates:
            dated = [cells[at] for at in dates]
            values[list(dates)] = self._dated.times(self.calendar, dated, [*dates.values()], role)
        if clocks and role not in MOMENTS:
            self._durations_are_clocks = True
        elif clocks and unit != "mm:ss":
            examples = [cells[at] for at in clocks]
            values[clocks] = self._clock_times(values[clocks], role, unit, examples, of_day)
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
            self._need_start(array.flat[first].astype("M8[s]"), role, "a calendar date")
        except InputError as error:
            raise CellError(str(error), first) from None
        return self._dated.local_times(self.calendar, array, role, at_midnight(array), array.flat)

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
        self.explicit.add(role)
        timeless = at_midnight(found.dates)
        values[found.where] = self._dated.local_times(self.calendar, found.dates, role, timeless)
        return values

    def doubt_numbering(self, header: str, role: str, named: Any) -> None:
        """Doubt a column that was read as weeks from the start, but may number those of the year.

        `named` is what the columns option has for `role`.
        """
        planned_in_weeks = self.unit == "weeks" and self._options.start is None
        if role in self.explicit or planned_in_weeks or not _ONE_WEEK.search(header):
            return
        if not _WEEKS.search(f"{header} {named}"):
            self._notes.append(
                f"column {header!r} was read as a time from the start, but may hold the number of "
                "a week in the year. If so, write dates there. If it counts weeks from the start, "
                f"use {spelled(columns={role: f'{header} (weeks)'})}"
            )

    def keep_deadlines(self, jobs: Iterable[str], cells: Iterable[Any]) -> None:
        """Tell the calendar whose due date each cell is, so that a report can show it as typed."""
        if self._options.start is not None and "due" in self.explicit:
            self._dated.keep_deadlines(self.calendar, jobs, cells)

    def close(self) -> None:
        """Enter the unit and the calendar in the account, once all is read."""
        entry = account.current()
        entry.unit, hours = self.unit, self._options.hours
        dated_in_days = self.unit == "days" and self._options.start is not None
        if hours.days_differ and ("days" in self._converted or dated_in_days):
            self._notes.append(
                f"the working days differ in length, and a day was taken to be the usual one, of "
                f"{hours.usual_day / 3600:g} hours. Give the times in hours to be exact"
            )
        if self._options.start is not None:
            entry.calendar = self.calendar
            if hours.has_nights and self.calendar.closed:
                entry.remarks.append(
                    "a closed date runs from midnight to midnight, even in a shift"
                )
        elif self._converted - FIXED.keys():
            why = hours.text or "the machine runs around the clock"
            entry.remarks.append(f"a day is {self._seconds_in('days') / 3600:g} hours: {why}")

    @cached_property
    def calendar(self) -> Calendar:
        if self.unit is None:
            raise InputError(f"with a start, times need a unit, such as {spelled(unit='hours')}")
        return self._dated.calendar(self.unit)

    @property
    def date_order(self) -> str | None:
        """The order of day and month, if the options or a cell settle it."""
        return self._dated.date_order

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
        self._converted.add(unit)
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

    def _need_start(self, cell: Any, role: str, what: str) -> None:
        if role not in MOMENTS:
            raise InputError(f"{str(cell)!r:.60} is {what}, not a number")
        if self._options.start is None:
            raise InputError(f"{str(cell)!r:.60} is {what}. {advice_on_start(self.unit)}")

    def _clock_times(
        self, spans: Floats, role: str, unit: str | None, cells: list[Any], of_day: bool
    ) -> Floats:
        """Read cells such as ``14:30`` as times of day where they seem to be, and say so.

        `of_day` says that some have am or pm, which leaves no doubt.
        """
        if not spans.any() and self.unit is None:
            return spans
        seconds = np.rint(spans * self._seconds_in(self.unit or "seconds"))
        like_spans = unit == "h:mm" or self._durations_are_clocks
        moments = doubt = None
        if self._options.start is not None:
            like_spans |= role == "due" and any(re.match(r"\d:", str(cell)) for cell in cells)
            like_spans &= not of_day
            moments, doubt = times_of_day(self.calendar, seconds, role, cells[0], like_spans)
        elif unit != "h:mm":
            doubt = doubt_without_start(seconds, role, cells[0], like_spans)
        self._notes += filter(None, [doubt])
        if moments is None:
            return spans
        return self._dated.local_times(
            self.calendar, moments, role, np.zeros(len(cells), bool), cells
        )


def calendar_from(
    start: Any, unit: Any, working_hours: Any = None, closed: Any = None, timezone: Any = None
) -> Calendar:
    """Return the calendar that these options of `read` describe, or `start` if that is one."""
    if isinstance(start, Calendar):
        return start
    options = TimeOptions(unit, start, working_hours, closed=closed, timezone=timezone)
    return Scale(options, {}, (), []).calendar


def advice_on_start(unit: str | None) -> str:
    example = {"start": "2027-01-04 08:00"} | ({} if unit else {"unit": "hours"})
    what = "when the schedule starts" + ("" if unit else " and which unit its times have")
    return f"Say {what}, such as {spelled(**example)}"
