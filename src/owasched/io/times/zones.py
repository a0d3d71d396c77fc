"""Time zones: between the clock on the wall and the time that really passes.

Both are counted in seconds since 1970. An *instant* is on the clock of UTC.
"""

import datetime
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io.times.units import DAY

_WEEK = 7 * DAY  # no zone changes its clocks twice within one
_YEARS = 50  # before and after the start, in which clock changes are looked for
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_FIRST, _LAST = -62_000_000_000, 253_000_000_000  # instants within the years 1 to 9999


def zone_named(name: Any) -> datetime.tzinfo:
    """Return the zone that the timezone option gives."""
    import zoneinfo

    if isinstance(name, datetime.tzinfo):
        return name
    try:
        return zoneinfo.ZoneInfo(name.strip())
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError, AttributeError, TypeError):
        known = sorted(zoneinfo.available_timezones())
    if not known:
        raise InputError("this system has no list of time zones. Run: pip install tzdata")
    wanted = "/" + str(name).strip().casefold().replace(" ", "_")
    example = next((zone for zone in known if f"/{zone.casefold()}".endswith(wanted)), None)
    raise InputError(
        f"timezone must be an IANA name, such as {example or 'Europe/Warsaw'!r}, not {name!r:.60}"
    )


def is_fixed(zone: datetime.tzinfo | None) -> bool:
    """Tell whether `zone` is no more than an offset, such as +01:00, and has no clock changes."""
    return zone is None or zone.utcoffset(None) is not None


class WallClock:
    """The clock of a zone in the years around the moment `near`. With no zone, it never changes.

    `changes` has the instant of each clock change.
    """

    def __init__(self, zone: datetime.tzinfo | None, near: int) -> None:
        self.zone = zone
        reach = 0 if is_fixed(zone) else _YEARS * 365 * DAY
        first, last = np.clip([near - reach, near + reach], _FIRST, _LAST).tolist()
        changes, offsets = [], [self._offset(first)]
        for instant in range(first + _WEEK, last, _WEEK):
            if (offset := self._offset(instant)) != offsets[-1]:
                changes.append(self._change_before(instant, offset))
                offsets.append(offset)
        self.changes, self._offsets = np.array(changes, np.int64), np.array(offsets, np.int64)

    def offsets(self, instants: Any) -> Any:
        """Return how many seconds the clock is ahead of UTC at each instant."""
        return self._offsets[np.searchsorted(self.changes, instants, side="right")]

    def instants(self, shown: Any) -> Any:
        """Return when the clock shows each moment. In an hour that repeats, it is the first time.

        A moment that the clock skips is the instant of the change, so the order of moments is kept.
        """
        passed = self.changes + np.maximum(self._offsets[:-1], self._offsets[1:])
        period = np.searchsorted(passed, shown, side="right")
        return np.minimum(shown - self._offsets[period], np.append(self.changes, np.inf)[period])

    def instant_of(self, date: datetime.date) -> float:
        """Return the instant of a date, which is on this clock unless it has a zone of its own."""
        if isinstance(date, datetime.datetime) and date.tzinfo is not None:
            return date.timestamp()
        return float(self.instants(seconds_of(date)))

    def _offset(self, instant: int) -> int:
        if self.zone is None:
            return 0
        offset = (_EPOCH + datetime.timedelta(seconds=instant)).astimezone(self.zone).utcoffset()
        return int(offset.total_seconds()) if offset else 0

    def _change_before(self, late: int, offset: int) -> int:
        """Find by bisection when, in the week before `late`, the clock took on `offset`."""
        early = late - _WEEK
        while late - early > 1:
            middle = (early + late) // 2
            early, late = (early, middle) if self._offset(middle) == offset else (middle, late)
        return late


def seconds_of(dates: Any) -> Any:
    """Return the seconds since 1970 of dates that have no zone. NaT gives NaN."""
    moments = np.asarray(dates, "M8[us]")
    whole = moments.astype("M8[s]")
    return whole.astype(np.int64) + (moments - whole) / np.timedelta64(1, "s")
