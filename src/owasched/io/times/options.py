"""The options that say what a file's times mean, checked once."""

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io.account import spelled
from owasched.io.times.dates import ORDERS
from owasched.io.times.hours import WorkingHours
from owasched.io.times.units import CHOICES, SPELLINGS
from owasched.io.times.zones import zone_named

TIME_OPTIONS = ("unit", "start", "working_hours", "date_order", "closed", "timezone")

_AROUND_THE_CLOCK = WorkingHours()


class TimeOptions:
    def __init__(
        self,
        unit: Any = None,
        start: Any = None,
        working_hours: Any = None,
        date_order: Any = None,
        closed: Any = None,
        timezone: Any = None,
    ) -> None:
        self.unit = SPELLINGS.get(str(unit).casefold())
        if unit is not None and self.unit not in CHOICES:
            raise InputError(f"unit must be one of {', '.join(CHOICES)}, not {unit!r:.60}")
        if date_order not in (None, *ORDERS):
            raise InputError(f"date_order must be {' or '.join(ORDERS)}, not {date_order!r:.60}")
        dated = isinstance(start, (str, datetime.date, np.datetime64)) and start == start  # not NaT
        if start is not None and not dated:
            raise InputError(f"start must be a date such as '2027-01-04 08:00', not {start!r:.60}")
        # Text is read later, as a cell may be needed to tell its day from its month.
        self.start = start.strip() if isinstance(start, str) else start
        self.hours = _AROUND_THE_CLOCK if working_hours is None else WorkingHours(working_hours)
        self.date_order: str | None = date_order
        for name, given in (("closed", closed), ("timezone", timezone)):
            if given is not None and start is None:
                raise InputError(
                    f"the {name} option needs the date on which the schedule starts, such as "
                    f"{spelled(start='2027-01-04 08:00')}"
                )
        self.closed = list(closed) if isinstance(closed, Iterator) else closed  # read later too
        self.zone = None if timezone is None else zone_named(timezone)
