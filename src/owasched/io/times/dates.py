"""Calendar dates as people write them. The order of day and month is never guessed."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.io.account import spelled

ORDERS = ("dmy", "mdy")
DIGITS = "dates written as digits"

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = (
    r"(?:[\s,t]+(?:at )?(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"|(?=\s*[ap]))\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>z|utc|[+-]\d\d:?\d\d)?)?"
)
_FORMS = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+)?{form}{_TIME}", re.IGNORECASE)
    for form in (
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.]{_DAY}",
        rf"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/]{_YEAR}",
        rf"{_DAY}\. ?(?P<month>\d\d?)\. ?{_YEAR}",  # points are only used with the day first
        rf"{_DAY}\W{{0,2}}{_MONTH}\W{{0,2}}{_YEAR}",
        rf"{_MONTH}\W{{0,2}}{_DAY}\W{{1,2}}{_YEAR}",
    )
]
_TWELVE_HOUR = re.compile(r"(?i)(1[0-2]|0?[1-9])(?:[:.]([0-5]\d)(?::([0-5]\d))?)?\s*([ap])\.?m\.?")
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?")
_RESEMBLES = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d|\d\d?\W{0,2}(?:MONTH)|(?:MONTH)[a-z]*\W{0,2}\d".replace(
        "MONTH", "|".join(_MONTHS)
    ),
    re.IGNORECASE,
)
# Numbers are taken for dates only within these years.
_EARLIEST, _LATEST = np.datetime64("2001-10-01"), np.datetime64("2080-01-01")
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30", "s")


def resembles_date(text: str) -> bool:
    return bool(_RESEMBLES.match(text) or _parts(text))


def is_whole_date(text: str) -> bool:
    return _parts(text) is not None


def twelve_hour_time(text: str) -> datetime.time | None:
    """Return a time of day such as ``2:30 PM`` or ``5pm``, or None for any other text."""
    if not (found := _TWELVE_HOUR.fullmatch(text)):
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    return datetime.time(hour % 12 + 12 * (found[4] in "pP"), minute, second)


def order_shown(texts: Iterable[str]) -> str | None:
    """Return the order that the first date with a day over 12 shows, if there is one."""
    for text in texts:
        if found := _FORMS[1].fullmatch(text.strip()):
            first, other = int(found["first"]), int(found["other"])
            if (first > 12) != (other > 12):
                return "dmy" if first > 12 else "mdy"
    return None


def date_in(text: str, order: str | None) -> datetime.date:
    """Return a date, which is a `datetime` if `text` has a time of day."""
    if _PLAIN_ISO.fullmatch(text):  # the usual form, by a faster way
        with suppress(ValueError):
            kind = datetime.datetime if ":" in text else datetime.date
            return kind.fromisoformat(text)
    shown = f"{text!r:.60}"
    if not (parts := _parts(text)):
        raise InputError(f"{shown} is no whole date. Write it as 2027-01-31 or 2027-01-31 14:30")
    if "first" in parts:
        if order is None and int(parts["first"]) != int(parts["other"]):
            raise InputError(
                f"{shown} may have the day or the month first. Say which with "
                f"{spelled(date_order='dmy')} or {spelled(date_order='mdy')}"
            )
        day, month = ("other", "first") if order == "mdy" else ("first", "other")
        parts["day"], parts["month"] = parts[day], parts[month]
    try:
        return _built(parts)
    except (ValueError, OverflowError):
        rule = f", with the {'month' if order == 'mdy' else 'day'} first as in the others"
        raise InputError(f"{shown} is no date of the calendar{rule * ('first' in parts)}") from None


def _parts(text: str) -> dict[str, Any] | None:
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return found.groupdict() if found else None


def _built(parts: dict[str, Any]) -> datetime.date:
    month = parts["month"].casefold()
    date = datetime.date(
        int(parts["year"]) + 2000 * (len(parts["year"]) == 2),
        int(month) if month.isdigit() else _MONTHS.index(month) + 1,
        int(parts["day"]),
    )
    if parts["hour"] is None:
        return date
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] in "pP")
    if (hour, minute, second) == (24, 0, 0):
        hour, date = 0, date + datetime.timedelta(1)
    zone = (parts["zone"] or "").upper().replace("UTC", "Z")
    return datetime.datetime.fromisoformat(f"{date}T{hour:02}:{minute:02}:{second:02}{zone}")


class Disguised(NamedTuple):
    """The numbers at `where` may be `dates`."""

    where: np.ndarray
    kind: str
    dates: np.ndarray


def dates_among(values: np.ndarray, total: float) -> Disguised | None:
    """Find dates among the finite numbers above `total`, which are no likely times.

    Beside ordinary times other than 0, only numbers such as 20270104 are telling enough.
    """
    for least in (total, max(total, 20_000_000)):
        where = (values > least) & np.isfinite(values)
        found = _as_dates(values[where]) if where.any() else None
        if found and (found[0] == DIGITS or not values[values <= least].any()):
            return Disguised(where, *found)
    return None


def _as_dates(values: np.ndarray) -> tuple[str, np.ndarray] | None:
    """Return what kind of dates finite numbers may all be, and those dates, or None."""
    low, high = values.min(), values.max()
    if low >= 20_010_101 and high < 20_800_000 and not (values % 1).any():
        digits = values.astype(np.int64)
        month = (12 * (digits // 10_000 - 1970) + digits // 100 % 100 - 1).astype("M8[M]")
        dates = month.astype("M8[D]") + (digits % 100 - 1)
        real = (dates.astype("M8[M]") == month) & np.isin(digits // 100 % 100, range(1, 13))
        return (DIGITS, dates) if real.all() else None
    epoch = np.datetime64(0, "s")
    for what, origin, seconds in (
        ("a spreadsheet's day numbers", _SPREADSHEET_EPOCH, 86_400),
        ("seconds since 1970", epoch, 1),
        ("milliseconds since 1970", epoch, 1e-3),
        ("microseconds since 1970", epoch, 1e-6),
        ("nanoseconds since 1970", epoch, 1e-9),
    ):
        first, last = ((end - origin).astype(float) / seconds for end in (_EARLIEST, _LATEST))
        if first <= low and high < last:
            return what, origin + np.rint(values * seconds).astype("m8[s]")
    return None
