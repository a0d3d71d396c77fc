"""Warnings about numbers that are valid but unlikely: dates, mixed units and probabilities."""

from collections.abc import Iterator

import numpy as np

from owasched.io.account import spelled
from owasched.io.tables import chance
from owasched.io.tables.header import meaning
from owasched.io.tables.reading import JobRows, Reading
from owasched.io.times.dates import DIGITS, dates_among
from owasched.io.times.scale import MOMENTS, advice_on_start
from owasched.io.times.units import FIXED
from owasched.model.arrays import Floats

_WIDE = 5  # times and due dates that are this many times apart may be in different units
_WIDE_ON_A_CALENDAR = 100  # where a little work with weeks to spare is nothing odd


def about_times(reading: Reading) -> list[str]:
    """Return the doubts about the times of an instance, whatever it was read from."""
    typed_since = reading.trusted and bool(reading.scale.explicit)  # we write only numbers
    if reading.trusted and not (reading.rows or typed_since):
        return []
    if doubts := list(_about_dates(reading)):
        return doubts
    return [] if reading.trusted and not typed_since else list(_about_margins(reading))


def _place(reading: Reading, role: str) -> str:
    """Return the header or the key under which a role was found."""
    rows = reading.rows
    return rows.table.column(rows.layout.columns(role)[0]) if rows else repr(role)


def _about_dates(reading: Reading) -> Iterator[str]:
    """Doubt due and release dates that look like calendar dates.

    In a table that we wrote it takes dates written as digits, or several within two years.
    """
    instance, scale = reading.instance, reading.scale
    total = _WIDE * instance.processing.sum(axis=1).max()
    for role in MOMENTS:
        values = None if role in scale.explicit else getattr(instance, role)
        found = values is not None and dates_among(values, total)
        if found and (not reading.trusted or found.kind == DIGITS or _are_close(found.dates)):
            yield (
                f"{'column ' * bool(reading.rows)}{_place(reading, role)} was read as times from "
                f"the start, far past the end of all work, but may hold {found.kind}: "
                f"{getattr(instance, role)[found.where][0]:.0f} would be "
                f"{found.dates[0].astype('M8[D]')}. {advice_on_start(scale.unit)}"
            )


def _are_close(dates: np.ndarray) -> bool:
    return bool(np.timedelta64(1, "h") <= np.ptp(dates) < np.timedelta64(730, "D"))


def _about_margins(reading: Reading) -> Iterator[str]:
    """Doubt times and due dates of which no order can miss any, or meet any, by a wide margin."""
    instance, rows, unit = reading.instance, reading.rows, reading.scale.unit
    if instance.due is None or instance.n_jobs < 2:
        return
    stated = {role for role in ("processing", "due") if _has_unit(reading, role)}
    confirmed = rows and "due" in rows.options.columns and meaning(_header(rows, "due"))
    p, finite = instance.processing, np.isfinite(instance.due)
    end = p.sum(axis=1) + (0 if instance.release is None else instance.release.max(axis=1))
    if len(stated) == 2 or confirmed or not finite.any() or not end.all():
        return
    with np.errstate(over="ignore"):
        ratios = (instance.due / end[:, None])[finite]
    dated = "due" in reading.scale.explicit
    if _are_day_fractions(p):
        loose = np.median(ratios) > _WIDE
    elif dated:  # only where all the work takes moments, as it does if hours are read as minutes
        brief = end.max() * FIXED.get(unit or "", np.inf) < FIXED["hours"] and np.ptp(p) > 0
        loose = brief and ratios.min() > _WIDE_ON_A_CALENDAR
    else:
        loose = ratios.min() > _WIDE or (ratios.min() >= 1 and np.median(ratios) > 2 * _WIDE)
    # Due dates that lie anywhere in the schedule are all this early only by a rare chance.
    early = min(1 / _WIDE, chance.WARN ** (1 / instance.n_jobs))
    ahead = (ratios.max() if dated else ratios.min()) > 0  # some real orders are overdue
    if loose:
        cause = "no order can be late" if ratios.min() >= 1 else "hardly a job can be late"
        units = ("days", "hours") if p.max() < 1 else ("hours", "minutes")
    elif ahead and ratios.max() < early and (instance.due < p)[finite].all():
        finer = "seconds" if dated and ratios.max() < 1 / _WIDE_ON_A_CALENDAR else "minutes"
        cause, units = "every job is late in every order", (finer, "hours")
    else:
        return
    in_unit = f" {unit}" if unit else ""
    yield (
        f"{cause}, by a wide margin: the times in {_place(reading, 'processing')} add up to "
        f"{end.max():.6g}{in_unit}, and {_place(reading, 'due')} runs from "
        f"{instance.due[finite].min():.6g} to {instance.due[finite].max():.6g}. "
        + (_advice_on_units(rows, units, stated) if rows else "Check that they have one unit")
    )


def _header(rows: JobRows, role: str) -> str:
    return rows.table.headers[rows.layout.columns(role)[0]]


def _has_unit(reading: Reading, role: str) -> bool:
    """Tell whether the file says what a role's numbers are: by a header, or as dates or spans."""
    rows = reading.rows
    in_header = rows is not None and rows.layout.columns(role)[0] in rows.layout.units
    return in_header or role in reading.scale.explicit


def _advice_on_units(rows: JobRows, units: tuple[str, str], stated: set[str]) -> str:
    def given(role: str, suffix: str = "") -> str | list[str]:
        texts = [rows.table.headers[at] + suffix for at in rows.layout.columns(role)]
        return texts if role in rows.layout.spread else texts[0]

    pairs = zip(("processing", "due"), units, strict=True)
    settings = {role: given(role, f" ({unit})") for role, unit in pairs if role not in stated}
    state = spelled(columns=settings, unit=rows.options.times.unit or "hours")
    confirm = f". If all is right, use {spelled(columns={'due': given('due')})}"
    known = meaning(_header(rows, "due")) is not None
    return f"If their units differ, state them, such as with {state}{confirm * known}"


def _are_day_fractions(times: Floats) -> bool:
    """Tell times such as 0.1666667, which are whole minutes in days and no short decimals."""
    if times.max() >= 2:
        return False
    minutes, thousandths = 1440 * times, 1000 * times
    whole = np.allclose(minutes, np.rint(minutes), 0, 0.01)
    return whole and not np.allclose(thousandths, np.rint(thousandths), 0, 1e-6)


def scaled_probabilities(masses: Floats, place: str) -> str | None:
    """Describe probabilities whose sum is neither 1 nor 100, unless they are odds such as 1 : 3."""
    total = float(masses.sum())
    rounding = min(0.0049 * len(masses), 0.025)  # as in 33%, 33% and 33%
    if min(abs(total - 1), abs(total / 100 - 1)) <= rounding:
        return None
    if masses.max() < 10 and not (masses % 1).any():
        return None
    shown = f"{100 * total:.6g}%" if masses.max() <= 1 else f"{total:.6g}"
    return f"the probabilities in {place} add up to {shown}, and were scaled to add up to 100%"
