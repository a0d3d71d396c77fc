"""The closed option: holidays and maintenance, as dates and spans, given directly or in a file."""

import datetime
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from owasched.errors import InputError
from owasched.io.times.dates import date_in, is_whole_date, order_shown, resembles_date

Span = tuple[datetime.datetime, datetime.datetime]

_JOINTS = re.compile(r"\s*(?:/|\bto\b|\.\.|[-–])\s*")
_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)")
_DAY = datetime.timedelta(1)
_LONGEST_ENTRY = 200
_LARGEST_FILE = 2**22
_YEARS_AHEAD = 10  # for which a collection that fills itself on demand is asked
_FORMS = "Write a date as 2027-04-06, and a span as 2027-04-06 10:00/2027-04-06 14:00"


def closed_spans(closed: Any, year: int, order: str | None, other_order: str | None) -> list[Span]:
    """Return the beginning and end of each closure of a plan that starts in `year`.

    `order` is the order of day and month if the user gave it. `other_order` is that of the table's
    dates, which serves where the closures do not show their own.
    """
    entries = [(place, _ends(entry)) for place, entry in _entries(closed, year)]
    order = order or order_shown(str(end) for _, ends in entries for end in ends) or other_order
    spans = []
    for place, ends in entries:
        try:
            spans.append(_span(ends, order))
        except InputError as error:
            raise InputError(f"the closed option: {place}{error}") from None
    return spans


def _entries(closed: Any, year: int) -> Iterator[tuple[str, Any]]:
    """Yield each date or span, after the place that an error in it should name."""
    if isinstance(closed, np.busdaycalendar):
        closed = closed.holidays
    if isinstance(closed, np.ndarray):
        closed = np.atleast_1d(closed)
    if getattr(closed, "expand", None) is True:  # as in the holidays package
        for asked in range(year - 1, year + _YEARS_AHEAD):
            closed.get(datetime.date(asked, 1, 1))
    alone = isinstance(closed, (str, bytes)) or not isinstance(closed, Iterable)
    for item in [closed] if alone else closed:
        if isinstance(item, os.PathLike) or (isinstance(item, str) and _names_a_file(item)):
            yield from _lines(Path(item).expanduser())
        elif isinstance(item, str):
            yield from (("", entry) for entry in _listed(item))
        else:
            yield "", item


def _names_a_file(text: str) -> bool:
    return bool(text.strip()) and (
        os.path.isfile(os.path.expanduser(text)) or not resembles_date(text.strip())
    )


def _listed(text: str) -> list[str]:
    """Split at commas and semicolons, but for the commas in a date such as "Apr 6, 2027"."""
    entries: list[str] = []
    pending = ""
    for piece in re.split(r"(?<=[,;\t\n])", text):
        pending += piece
        entry = pending.strip(" ,;\t\r\n")
        if not entry or _is_entry(entry):
            entries += filter(None, [entry])
            pending = ""
    return [*entries, pending.strip(" ,;\t\r\n")] if pending else entries


def _lines(path: Path) -> Iterator[tuple[str, str]]:
    """Yield a file's entries. It may have a header, remarks after #, and names after the dates."""
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"the closed option: {str(path)!r:.200} is neither a date nor a file that can be read "
            f"({cause}). {_FORMS}"
        ) from None
    text = data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    if len(data) > _LARGEST_FILE or "\0" in text:
        raise InputError(f"the closed option: {path} must be a text file with a date on each line")
    for number, line in enumerate(text.splitlines(), 1):
        entries = _listed(line.partition("#")[0].replace('"', ""))
        if not entries or (number == 1 and not re.search(r"\d", line)):
            continue
        if any(map(resembles_date, entries[1:])) or (entries[1:] and _CLOCK.search(entries[1])):
            raise InputError(
                f"the closed option: {path}, line {number} has more than one date or time. {_FORMS}"
            )
        date, _, name = entries[0].partition(" ")
        if is_whole_date(date) and name.strip()[:1].isalpha() and not _is_entry(entries[0]):
            raise InputError(
                f"the closed option: {path}, line {number} has words after its date. Put a comma "
                f"before a name. {_FORMS}"
            )
        yield f"{path}, line {number}: ", entries[0]


def _is_entry(text: str) -> bool:
    return len(text) <= _LONGEST_ENTRY and (is_whole_date(text) or len(_ends(text)) == 2)


def _ends(entry: Any) -> tuple[Any, ...]:
    """Return the two ends of a span, or else the entry alone."""
    if isinstance(entry, (tuple, list, np.ndarray)) and len(entry) == 2:
        return tuple(entry)
    if isinstance(entry, str) and len(entry) <= _LONGEST_ENTRY:
        # In "10:00-05:00/…" the dash begins an offset, so a split into two dates goes first.
        splits = [(entry[: at.start()], entry[at.end() :]) for at in _JOINTS.finditer(entry)]
        for is_end in (is_whole_date, _CLOCK.fullmatch):
            for first, last in splits:
                if is_whole_date(first) and is_end(last):
                    return first, last
    return (entry,)


def _span(ends: tuple[Any, ...], order: str | None) -> Span:
    shown = repr("/".join(map(str, ends)))[:80]
    first = _date(ends[0], order)
    begins = _midnight(first) if type(first) is datetime.date else first
    if len(ends) == 1:
        if begins != _midnight(first):
            raise InputError(f"{shown} has a time of day, but no end. {_FORMS}")
        return begins.replace(tzinfo=None), begins.replace(tzinfo=None) + _DAY
    if isinstance(ends[1], str) and (clock := _CLOCK.fullmatch(ends[1])):
        last = _midnight(first) + datetime.timedelta(hours=int(clock[1]), minutes=int(clock[2]))
        return begins, last + _DAY * (last < begins)
    last = _date(ends[1], order)
    if type(last) is datetime.date:
        last = _midnight(last) + _DAY  # a span of days includes its last
    if begins.tzinfo is None or last.tzinfo is None:  # one offset serves both ends
        zone = begins.tzinfo or last.tzinfo
        begins, last = begins.replace(tzinfo=zone), last.replace(tzinfo=zone)
    if last <= begins:
        raise InputError(f"{shown} does not end after it begins")
    return begins, last


def _date(end: Any, order: str | None) -> Any:
    date = date_in(end.strip(), order) if isinstance(end, str) else end
    if isinstance(date, np.datetime64) and np.datetime_data(date.dtype)[0] not in ("Y", "M", "W"):
        date = date.item() if date.dtype == "M8[D]" else date.astype("M8[s]").item()
    if not isinstance(date, datetime.date) or date != date or date.year >= datetime.MAXYEAR:
        raise InputError(f"{end!r:.60} is no date. {_FORMS}")
    return date


def _midnight(date: datetime.date) -> datetime.datetime:
    return datetime.datetime.combine(date, datetime.time(), getattr(date, "tzinfo", None))
