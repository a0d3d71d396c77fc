"""Warnings about numbers that are valid but unlikely: dates, mixed units and probabilities."""

import numpy as np

from owasched.instance import Instance
from owasched.io.account import spelled
from owasched.io.options import TableOptions
from owasched.io.tables import chance
from owasched.io.tables.header import meaning
from owasched.io.tables.layout import Layout
from owasched.io.tables.table import Table
from owasched.io.times.dates import DIGITS, dates_among
from owasched.io.times.scale import MOMENTS, Scale, advice_on_start
from owasched.model.arrays import Floats

_WIDE = 5  # times and due dates that are this many times apart may be in different units


def about_dates(
    instance: Instance, scale: Scale, places: dict[str, str], notes: list[str], sure: bool = False
) -> bool:
    """Doubt due and release dates that look like calendar dates. Return whether any do.

    To be `sure`, it takes dates written as digits, or several that lie within two years.
    """
    total = _WIDE * instance.processing.sum(axis=1).max()
    before = len(notes)
    for role in MOMENTS:
        values = None if role in scale.explicit else getattr(instance, role)
        found = values is not None and dates_among(values, total)
        if found and (not sure or found.kind == DIGITS or _are_close(found.dates)):
            notes.append(
                f"{places[role]} was read as times from the start, far past the end of all work, "
                f"but may hold {found.kind}: {getattr(instance, role)[found.where][0]:.0f} would "
                f"be {found.dates[0].astype('M8[D]')}. {advice_on_start(scale.unit)}"
            )
    return len(notes) > before


def _are_close(dates: np.ndarray) -> bool:
    return bool(np.timedelta64(1, "h") <= np.ptp(dates) < np.timedelta64(730, "D"))


def about_margins(
    table: Table, layout: Layout, instance: Instance, options: TableOptions, notes: list[str]
) -> None:
    """Doubt times and due dates of which no order can miss any, or meet any, by a wide margin."""
    if instance.due is None or instance.n_jobs < 2:
        return
    time, due = layout.columns("processing")[0], layout.columns("due")[0]
    name, due_name = table.headers[time], table.headers[due]
    p, finite = instance.processing, np.isfinite(instance.due)
    end = p.sum(axis=1) + (0 if instance.release is None else instance.release.max(axis=1))
    if {time, due} <= layout.units.keys() or not finite.any() or not end.all():
        return
    if "due" in options.columns and meaning(due_name):
        return
    with np.errstate(over="ignore"):
        ratios = (instance.due / end[:, None])[finite]
    # Due dates that lie anywhere in the schedule are all this early only by a rare chance.
    early = min(1 / _WIDE, chance.WARN ** (1 / instance.n_jobs))
    if ratios.min() > _WIDE or (
        (ratios.min() >= 1 or _are_day_fractions(p))
        and np.median(ratios) > _WIDE * (1 if _are_day_fractions(p) else 2)
    ):
        cause = "no order can be late" if ratios.min() >= 1 else "hardly a job can be late"
        units = ("days", "hours") if p.max() < 1 else ("hours", "minutes")
    elif ratios.min() > 0 and ratios.max() < early and (instance.due < p)[finite].all():
        cause, units = "every job is late in every order", ("minutes", "hours")
    else:
        return
    settings = {}
    for role, unit in zip(("processing", "due"), units, strict=True):
        columns = layout.columns(role)
        if columns[0] not in layout.units:
            texts = [f"{table.headers[at]} ({unit})" for at in columns]
            settings[role] = texts if role in layout.spread else texts[0]
    dues = [table.headers[at] for at in layout.columns("due")]
    confirm = spelled(columns={"due": dues if "due" in layout.spread else due_name})
    notes.append(
        f"{cause}, by a wide margin: the times in {name!r} add up to {end.max():.6g}, and "
        f"{due_name!r} runs from {instance.due[finite].min():.6g} to "
        f"{instance.due[finite].max():.6g}. If their units differ, state them, such as with "
        f"{spelled(columns=settings, unit=options.times.unit or 'hours')}"
        + f". If all is right, use {confirm}"
        * bool(meaning(due_name))
    )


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
