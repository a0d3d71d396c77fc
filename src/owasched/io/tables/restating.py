"""What the cells came to mean, in plain words, so that a misread shows in the report."""

from collections.abc import Iterable, Sequence

import numpy as np

from owasched.io.tables.reading import Reading
from owasched.io.times.calendar import Calendar
from owasched.io.times.units import FIXED
from owasched.model.arrays import Floats

_SHORT = {"milliseconds": "ms", "seconds": "s", "minutes": "min", "hours": "h"}


def amount(values: Iterable[float] | float, unit: str | None = None) -> str:
    """Spell a time, or the range of several, as in "2 h" and "2 to 3.5 h"."""
    array = np.asarray(values)
    texts = [
        f"{x:,.0f}" if 1e3 <= abs(x) < 1e15 else f"{x:.4g}" for x in (array.min(), array.max())
    ]
    number = " to ".join(dict.fromkeys(texts))
    if unit is None:
        return number
    return f"{number} {_SHORT.get(unit, unit.removesuffix('s') if number == '1' else unit)}"


def restated(
    reading: Reading, unit: str | None, calendar: Calendar | None
) -> list[tuple[str, str]]:
    """Return labelled lines on one job, on the span of the whole plan, and on any setups."""
    words, instance = _Words(reading, unit, calendar), reading.instance
    lines = [("one job", words.job(0)), ("all jobs", words.span())]
    if instance.setup is not None or instance.first_setup is not None:
        lines.append(("setups", f"{reading.setups_from}: {words.setup()}"))
    return lines


class _Words:
    def __init__(self, reading: Reading, unit: str | None, calendar: Calendar | None) -> None:
        self._instance, self._estimated = reading.instance, reading.estimated
        self._setups_unit = reading.setups_unit
        self._unit, self._calendar = unit, calendar

    def job(self, job: int) -> str:
        instance, estimated = self._instance, self._estimated
        time = amount(instance.processing[:, job], self._unit)
        facts = [f"takes {estimated.time_of(job) if estimated else time}"]
        if instance.family is not None:
            facts.append(f"is of the family {instance.family[job]:.60}")
        if instance.release is not None and instance.release[:, job].any():
            facts.append(f"is released {self._moments(instance.release[:, job], begins=True)}")
        if instance.due is not None:
            due = self._due_dates(instance.due[:, [job]], [instance.job_names[job]])
            facts.append(f"is due {due}" if due else "has no due date")
        if (instance.weight != 1).any():
            facts.append(f"weighs {amount(instance.weight[:, job])}")
        *others, last = facts
        joint = "" if not others else " and " if len(others) == 1 else ", and "
        return f"{instance.job_names[job]:.60} {', '.join(others)}{joint}{last}"

    def span(self) -> str:
        instance = self._instance
        totals = instance.processing.sum(axis=1)
        shown = np.argsort(totals)
        if self._estimated:  # its scenarios are the low, likely and high times
            shown = shown[[len(shown) // 2]]
        about = "up to " if len(totals) == 2 else "about "
        text = f"take {about * bool(self._estimated)}{amount(totals[shown], self._unit)}"
        if instance._setups is not None:
            text += " without setups"
        if self._calendar is not None:
            end = self._earliest_end(int(shown[-1]))
            text += f", from {self._moments(np.zeros(1), begins=True)} until {self._moments(end)}"
            text += " or later" * (instance._setups is not None)
        if instance.due is not None and (due := self._due_dates(instance.due, instance.job_names)):
            text += f", and are due {due}"
        return text

    def setup(self) -> str:
        """Give one example: if possible a change that differs from the way back."""
        instance = self._instance
        families = list(dict.fromkeys(instance.family or instance.job_names))
        examples = []
        if isinstance(table := instance.setup, np.ndarray):
            a, b = divmod(int(np.argmax(2 * (table > table.T) + (table > 0))), len(table))
            if len(families) > 1 and table[0, 1] != table[1, 0]:
                a, b = 0, 1
            time = self._setup_time(table[a, b])
            examples.append(f"{families[a]:.60} to {families[b]:.60} takes {time}")
        elif table is not None:
            what = "each job is a family of its own, and " * (instance.family is None)
            change = (
                " to ".join(f"{name:.60}" for name in families[:2])
                if len(families) > 1
                else "a change"
            )
            examples.append(f"{what}{change} takes {self._setup_time(table)}")
        if instance.first_setup is not None:
            first = np.broadcast_to(instance.first_setup, len(families))
            time = self._setup_time(first.max())
            examples.append(f"to begin with {families[first.argmax()]:.60} takes {time}")
        return ", and ".join(examples)

    def _setup_time(self, time: float) -> str:
        """Spell a setup in its table's unit, or else a fraction of an hour in minutes."""
        unit = self._unit or ""
        own = self._setups_unit if self._setups_unit in FIXED else None
        own = own or ("minutes" if unit == "hours" and time % 1 else unit)
        if unit in FIXED and own in FIXED:
            return amount(time * FIXED[unit] / FIXED[own], own)
        return amount(time, self._unit)

    def _earliest_end(self, scenario: int) -> Floats:
        """Return when the work ends if the jobs run in the order of their releases."""
        times, release = self._instance.processing[scenario], self._instance.release
        starts = np.zeros_like(times) if release is None else release[scenario]
        backwards = np.argsort(-starts)
        return (starts[backwards] + np.cumsum(times[backwards])).max(keepdims=True)

    def _due_dates(self, due: Floats, jobs: Sequence[str]) -> str:
        """Spell the range of the due dates of `jobs`, or return "" for none."""
        ends = np.array([due.min(axis=0), np.where(np.isfinite(due), due, -np.inf).max(axis=0)])
        if not (finite := np.isfinite(ends)).any():
            return ""
        if self._calendar is None:
            return self._moments(ends[finite])
        # Dates outside working hours have the same time, so it is the dates that are compared.
        return self._dates(np.sort(self._calendar.deadlines(ends, jobs)[finite])[[0, -1]])

    def _moments(self, times: Floats, begins: bool = False) -> str:
        if self._calendar is None:
            spelled = amount(times, self._unit)
            return f"{spelled} after the start" if self._unit else f"at {spelled}"
        return self._dates(self._calendar.dates([times.min(), times.max()], begins=begins))

    def _dates(self, dates: np.ndarray) -> str:
        """Spell dates as in "Mon 1 Mar 16:00", with the year where it is not that of the start."""
        assert self._calendar is not None
        year = self._calendar.start.astype("M8[s]").item().year
        texts = (
            f"{date:%a} {date.day} {date:%b}{f' {date.year}' * (date.year != year)} {date:%H:%M}"
            if date
            else "centuries away"
            for date in dates.astype("M8[s]").tolist()
        )
        return " to ".join(dict.fromkeys(texts))
