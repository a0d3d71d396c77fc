"""When the jobs of an order run, as numbers and as dates. Reports and pictures read it here."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.instance import Instance
from owasched.kernels.general.costs import is_late
from owasched.model.arrays import Floats, Ints
from owasched.model.timing import finish_times

if TYPE_CHECKING:
    from owasched.io.times.calendar import Calendar


class Timetable(NamedTuple):
    """Arrays with a row for each scenario and a column for each position in the order."""

    start: Floats
    finish: Floats
    weight: Floats
    due: Floats | None
    release: Floats | None
    tardiness: Floats

    @classmethod
    def of(cls, instance: Instance, order: Ints, scenarios: Any = slice(None)) -> "Timetable":
        due, release = (a if a is None else a[scenarios] for a in (instance.due, instance.release))
        # Summed in extended precision, so that times of 0.1 and 0.7 and 0.2 end at 1.
        processing = instance.processing[scenarios].astype(np.longdouble)
        finish = finish_times(processing, release, order).astype(float)  # type: ignore[arg-type]
        start = np.hstack([np.zeros((len(finish), 1)), finish[:, :-1]])
        tardiness = np.zeros_like(finish)
        if release is not None:
            release = release[:, order]
            start = np.maximum(start, release)
        if due is not None:
            due = due[:, order]
            np.subtract(finish, due, out=tardiness, where=is_late(finish, due, len(order)))
        return cls(start, finish, instance.weight[scenarios][:, order], due, release, tardiness)

    def dates(self, calendar: "Calendar", seconds: bool = False) -> dict[str, list[str]]:
        """Return the dates of those columns that are moments, row after row."""
        moments = {name: getattr(self, name) for name in ("start", "finish", "due", "release")}
        # A job that takes no time ends when it starts, also where that is after a break.
        resumes = {"start": True, "finish": self.finish == self.start, "release": True}
        return {
            name: calendar.texts(times, begins=resumes.get(name, False), seconds=seconds)
            for name, times in moments.items()
            if times is not None
        }


def promise_dates(calendar: "Calendar", column: str, times: Floats) -> list[str]:
    """Finish times are rounded up to the minute, so that a promise still holds. "due" is not."""
    if column != "due" and calendar.unit != "seconds":
        minutes = (calendar.hours.seconds_in(calendar.unit) or 0) / 60
        times = np.ceil(np.round(times * minutes, 6)) / minutes
    return calendar.texts(times)
