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
from owasched.io.times.clock_times import doubt_without_start, times_from_start
from owasched.io.times.closures import closed_spans
from owasched.io.times.dates import (
    DIGITS,
    date_in,
    dates_among,
    order_shown,
    resembles_date,
    twelve_hour_time,
)
from owasched.io.times.options import TimeOptions
from owasched.io.times.units import CHOICES, DAY, FIXED, is_clock, span_in
from owasched.io.times.zones import is_fixed, seconds_of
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
        self._options, self._texts, self._notes = options, texts, notes
        self.unit, self._source = options.unit, ""
        self.explicit: set[str] = set()  # the roles that held dates or spans, not bare numbers
        self._converted: set[str] = set()  # the units that were turned into seconds
        self._durations_are_clocks = False
        self._offsets_differ = ""
        # The instant of each cell with a due date, and whether the cell names a whole day.
        self._deadlines: dict[Any, tuple[float, bool]] = {}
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
                    dates[at] = self._date(cell, role)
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
            values[list(dates)] = self._dates([cells[at] for at in dates], [*dates.values()], role)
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
            self._date(array.flat[first].astype("M8[s]"), role)
        except InputError as error:
            raise CellError(str(error), first) from None
        return self._moments(array, role, _at_midnight(array), array.flat)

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
        values[found.where] = self._moments(found.dates, role, _at_midnight(found.dates))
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
        if not self._deadlines:
            return
        plain = (" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells)
        found = zip(jobs, map(self._deadlines.get, plain), strict=False)
        if pairs := {(job, *typed) for job, typed in found if typed and typed[0] == typed[0]}:
            names, instants, whole_day = zip(*sorted(pairs), strict=True)
            self.calendar.keep_deadlines(names, np.array(instants), np.array(whole_day))

    def close(self) -> None:
        """Enter the unit and the calendar in the account, once all is read."""
        entry = account.current()
        entry.unit, hours = self.unit, self._options.hours
        self._notes += filter(None, [self._offsets_differ])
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
        options, closed = self._options, []
        if options.closed is not None:
            closed = closed_spans(
                options.closed, self._start.year, options.date_order, self.date_order
            )
        if self._zone is None and any(begins.tzinfo for begins, _ in closed):
            raise InputError(
                "the closed option has a time zone. Name the machine's too, such as "
                + spelled(timezone="Europe/Warsaw")
            )
        return Calendar(self._start, self.unit, options.hours, closed, self._zone)

    @cached_property
    def _zone(self) -> datetime.tzinfo | None:
        return self._options.zone or self._start.tzinfo

    @cached_property
    def _start(self) -> datetime.datetime:
        start = self._options.start
        if isinstance(start, str):
            try:
                start = date_in(start, self.date_order)
            except InputError as error:
                raise InputError(f"the start option: {error}") from None
        return _as_datetime(start)

    @cached_property
    def date_order(self) -> str | None:
        """The order of day and month, if the options or a cell settle it."""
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

    def _date(self, cell: Any, role: str) -> Any:
        """Return the date in a cell, after checking that there can be one here."""
        self._need_start(cell, role, "a calendar date")
        date: Any = date_in(cell, self.date_order) if isinstance(cell, str) else cell
        if getattr(date, "tzinfo", None) is None:
            return date
        shown, name = f"{str(cell)!r:.60}", getattr(date.tzinfo, "key", "Europe/Warsaw")
        if self._zone is None:
            example = self._start.replace(tzinfo=date.tzinfo).isoformat(" ", "minutes")
            raise InputError(
                f"{shown} has a time zone. Give the start one too, such as "
                f"{spelled(start=example)}, or name the machine's, such as {spelled(timezone=name)}"
            )
        # A stamp in UTC says nothing of the local clock, unless the start is in UTC too.
        offset = date.utcoffset()
        differs = offset != self._start.utcoffset() and (offset or self._options.hours.text)
        if differs and self._options.zone is None and is_fixed(self._zone):
            self._offsets_differ = self._offsets_differ or (
                f"the offsets from UTC differ: {shown} has {date:%z}, and the start has "
                f"{self._start:%z}. All dates and working hours were taken on the start's clock. "
                f"To follow a clock change, name the time zone, such as {spelled(timezone=name)}"
            )
        return date

    def _dates(self, cells: list[Any], dates: list[Any], role: str) -> Floats:
        """Convert the `dates` in `cells`. Only text can tell midnight from no time of day."""
        zoned = {at: date for at, date in enumerate(dates) if getattr(date, "tzinfo", None)}
        local = {at: d.astimezone(self._zone).replace(tzinfo=None) for at, d in zoned.items()}
        moments = np.array([local.get(at, date) for at, date in enumerate(dates)], "M8[us]")
        written = np.array([isinstance(cell, str) for cell in cells])
        timeless = np.array([type(date) is datetime.date for date in dates])
        midnight = _at_midnight(moments)
        if role == "due" and midnight.all() and written.all() and not timeless.any():
            self._notes.append(
                "all due dates have the time 00:00, which is the beginning of their day. "
                "Leave the time out to mean its end"
            )
        return self._moments(moments, role, timeless | (midnight & ~written), cells, zoned)

    def _moments(
        self,
        moments: np.ndarray,
        role: str,
        timeless: np.ndarray,
        cells: Iterable[Any] = (),
        zoned: dict[int, datetime.datetime] | None = None,
    ) -> Floats:
        """Convert local dates. A `timeless` due date is the end of its day.

        Those that came `zoned` keep their own instant, which matters in an hour that repeats.
        """
        self.explicit.add(role)
        calendar, whole_day = self.calendar, timeless & (role == "due")
        instants = calendar.clock.instants(seconds_of(moments) + DAY * whole_day)
        for at, date in (zoned or {}).items():
            instants[at] = instants[at] if whole_day[at] else date.timestamp()
        if role == "due" and account.is_kept():
            known = ~np.isnan(instants)
            calendar.keep_deadlines([None] * known.sum(), instants[known], whole_day[known])
            typed = zip(instants.ravel().tolist(), whole_day.ravel().tolist(), strict=True)
            self._deadlines.update(zip(cells, typed, strict=False))
        return calendar.times_at(instants)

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
        times = doubt = None
        if self._options.start is not None:
            like_spans |= role == "due" and any(re.match(r"\d:", str(cell)) for cell in cells)
            like_spans &= not of_day
            times, doubt = times_from_start(self.calendar, seconds, role, cells[0], like_spans)
        elif unit != "h:mm":
            doubt = doubt_without_start(seconds, role, cells[0], like_spans)
        self._notes += filter(None, [doubt])
        return spans if times is None else times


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


def _at_midnight(moments: np.ndarray) -> np.ndarray:
    return moments == moments.astype("M8[D]")


def _as_datetime(date: Any) -> datetime.datetime:
    if isinstance(date, datetime.datetime):
        return date
    return np.datetime64(date, "s").item()
