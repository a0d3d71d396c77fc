"""The dates of one file: its start, its time zone and its calendar, and the cells that use them."""

import datetime
import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io import account
from owasched.io.account import spelled
from owasched.io.times.calendar import Calendar
from owasched.io.times.closures import closed_spans
from owasched.io.times.dates import date_in, order_shown
from owasched.io.times.options import TimeOptions
from owasched.io.times.units import DAY
from owasched.io.times.zones import is_fixed, seconds_of
from owasched.model.arrays import Floats

_EXAMPLE_ZONE = "Europe/Warsaw"


class DatedCells:
    """Turns due and release dates into times. `texts` may settle the order of day and month."""

    def __init__(self, options: TimeOptions, texts: Iterable[str], notes: list[str]) -> None:
        self._options, self._texts, self._notes = options, texts, notes
        self._warned_of_offsets = False
        # The instant of each cell with a due date, and whether the cell names a whole day.
        self._deadlines: dict[Any, tuple[float, bool]] = {}

    @cached_property
    def date_order(self) -> str | None:
        """The order of day and month, if the options or a cell settle it."""
        options = self._options
        return options.date_order or order_shown([str(options.start)]) or order_shown(self._texts)

    def calendar(self, unit: str) -> Calendar:
        options, start, closed = self._options, self._start, []
        if options.closed is not None:
            closed = closed_spans(options.closed, start.year, options.date_order, self.date_order)
        if self._zone is None and any(begins.tzinfo for begins, _ in closed):
            raise InputError(
                "the closed option has a time zone. Name the machine's too, such as "
                + spelled(timezone=_EXAMPLE_ZONE)
            )
        return Calendar(start, unit, options.hours, closed, self._zone)

    def date(self, cell: Any) -> Any:
        """Return the date in a cell. If it has a zone, the schedule must have one too."""
        date: Any = date_in(cell, self.date_order) if isinstance(cell, str) else cell
        if getattr(date, "tzinfo", None) is None:
            return date
        shown, name = f"{str(cell)!r:.60}", getattr(date.tzinfo, "key", _EXAMPLE_ZONE)
        if self._zone is None:
            example = self._start.replace(tzinfo=date.tzinfo).isoformat(" ", "minutes")
            raise InputError(
                f"{shown} has a time zone. Give the start one too, such as "
                f"{spelled(start=example)}, or name the machine's, such as {spelled(timezone=name)}"
            )
        if not self._warned_of_offsets and self._may_follow_a_clock_change(date.utcoffset()):
            self._warned_of_offsets = True
            self._notes.append(
                f"the offsets from UTC differ: {shown} has {date:%z}, and the start has "
                f"{self._start:%z}. All dates and working hours were taken on the start's clock. "
                f"To follow a clock change, name the time zone, such as {spelled(timezone=name)}"
            )
        return date

    def times(self, calendar: Calendar, cells: list[Any], dates: list[Any], role: str) -> Floats:
        """Convert the `dates` in `cells`. Only text can tell midnight from no time of day."""
        zoned = {at: date for at, date in enumerate(dates) if getattr(date, "tzinfo", None)}
        local = {at: date.astimezone(self._zone).replace(tzinfo=None) for at, date in zoned.items()}
        moments = np.array([local.get(at, date) for at, date in enumerate(dates)], "M8[us]")
        written = np.array([isinstance(cell, str) for cell in cells])
        timeless = np.array([type(date) is datetime.date for date in dates])
        midnight = at_midnight(moments)
        if role == "due" and midnight.all() and written.all() and not timeless.any():
            self._notes.append(
                "all due dates have the time 00:00, which is the beginning of their day. "
                "Leave the time out to mean its end"
            )
        elif role == "due" and (padded := [x for x in cells if _is_padded(x)]):
            self._notes.append(
                f"the due date {padded[0]!r:.60} is the beginning of that day. Leave the time out "
                "to mean its end, or write 00:00 if it is right"
            )
        timeless |= midnight & ~written
        return self.local_times(calendar, moments, role, timeless, cells, zoned)

    def local_times(
        self,
        calendar: Calendar,
        moments: np.ndarray,
        role: str,
        timeless: np.ndarray,
        cells: Iterable[Any] = (),
        zoned: dict[int, datetime.datetime] | None = None,
    ) -> Floats:
        """Convert dates on the machine's clock. A `timeless` due date is the end of its day.

        Those that came `zoned` keep their own instant, which matters in an hour that repeats.
        """
        whole_day = timeless & (role == "due")
        instants = calendar.clock.instants(seconds_of(moments) + DAY * whole_day)
        for at, date in (zoned or {}).items():
            instants[at] = instants[at] if whole_day[at] else date.timestamp()
        if role == "due" and account.is_kept():
            known = ~np.isnan(instants)
            calendar.keep_deadlines(None, instants[known], whole_day[known])
            typed = zip(instants.ravel().tolist(), whole_day.ravel().tolist(), strict=True)
            self._deadlines.update(zip(cells, typed, strict=False))
        return calendar.times_at(instants)

    def keep_deadlines(self, calendar: Calendar, jobs: Iterable[str], cells: Iterable[Any]) -> None:
        """Tell the calendar whose due date each cell is, so that a report can show it as typed."""
        if not self._deadlines:
            return
        plain = (" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells)
        found = zip(jobs, map(self._deadlines.get, plain), strict=False)
        if rows := {(job, *typed) for job, typed in found if typed and not math.isnan(typed[0])}:
            names, instants, whole_day = zip(*rows, strict=True)
            calendar.keep_deadlines(names, np.array(instants), np.array(whole_day))

    def _may_follow_a_clock_change(self, offset: datetime.timedelta) -> bool:
        if self._options.zone is not None or not is_fixed(self._zone):
            return False
        # Stamps in UTC are usual anywhere, so they are doubted only where the local hour matters.
        return offset != self._start.utcoffset() and bool(offset or self._options.hours.text)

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
        return start if isinstance(start, datetime.datetime) else np.datetime64(start, "s").item()


def at_midnight(moments: np.ndarray) -> np.ndarray:
    return moments == moments.astype("M8[D]")


def _is_padded(cell: Any) -> bool:
    """Tell the midnight that a database or pandas writes after a date that has no time."""
    return isinstance(cell, str) and cell.strip().endswith((" 00:00:00", "T00:00:00"))
