"""When the jobs of an order run, as numbers, dates and tables. Reports and plots read it here."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.errors import InputError
from owasched.extras import require
from owasched.instance import Instance
from owasched.kernels.general.costs import is_late
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.precedence import checked_order
from owasched.model.timing import finish_times

if TYPE_CHECKING:
    import pandas

    from owasched.io.times.calendar import Calendar
    from owasched.sampling.results import Validation


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When each job runs in each scenario, as `schedule` returns it.

    Attributes
    ----------
    instance
        The instance that is scheduled.
    order
        0-based job indices, first job first. All other arrays go by job index.
    start, finish
        K×n: when each job begins, after any setup, and when it ends.
    tardiness
        K×n: how long after its due date each job ends, and 0 where it is not late.
    setup
        n: the setup before each job, which begins as soon as the job before it ends.
    """

    instance: Instance
    order: Ints
    start: Floats
    finish: Floats
    tardiness: Floats
    setup: Floats

    def to_frame(self) -> "pandas.DataFrame":
        """Return the table that ``owasched solve --output`` writes. This needs pandas.

        It has a row for each job in each scenario, in the order of the schedule. The columns are
        ``scenario``, ``position`` (from 1), ``job``, ``start``, ``finish`` and ``weight``. Where
        the instance has the data, it also has ``family``, ``setup``, ``due``, ``tardiness``,
        ``weighted_tardiness`` and ``release``.
        """
        return require("pandas", "pandas").DataFrame(schedule_columns(self.instance, self.order))

    def __repr__(self) -> str:
        k, n = self.finish.shape
        ends = self.finish[:, self.order[-1]]
        span = " to ".join(dict.fromkeys(f"{end:.10g}" for end in (ends.min(), ends.max())))
        return f"<Schedule: {n} jobs, {k} scenarios, ends at {span}>"


def schedule(instance: Instance, order: Iterable[Any]) -> Schedule:
    """Work out when each job starts and finishes in each scenario.

    A job starts once the job before it has ended and its own setup is done, or at its release if
    that is later.

    Parameters
    ----------
    instance
        An `Instance`. For estimates, `validate` gives these times as quantiles.
    order
        A feasible order as job indices or names, such as the ``order`` of a `Result`.

    Returns
    -------
    Schedule
        Its `start` and `finish` are K×n, by job index.

    Examples
    --------
    >>> import owasched as ow
    >>> instance = ow.Instance([[4, 3], [6, 3]], job_names=["cut", "weld"], setup=1)
    >>> times = ow.schedule(instance, ["weld", "cut"])
    >>> times.start.tolist(), times.finish.tolist()
    ([[4.0, 0.0], [4.0, 0.0]], [[8.0, 3.0], [10.0, 3.0]])
    """
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        hint = ". For estimates, use start(q) and finish(q) of what validate returns"
        raise InputError(f"instance must be an Instance, not {kind}{hint * (kind == 'Estimates')}")
    jobs = checked_order(order, instance.n_jobs, instance.precedence, lambda: instance.job_names)
    times, position = Timetable.of(instance, jobs), np.argsort(jobs)
    setup = np.zeros(len(jobs)) if times.setup is None else times.setup[0]
    arrays = (times.start, times.finish, times.tardiness, setup)
    return Schedule(instance, frozen(jobs.copy()), *(frozen(x.take(position, -1)) for x in arrays))


class Timetable(NamedTuple):
    """Arrays with a row for each scenario and a column for each position in the order.

    `setup` is the time that the setup before a job takes, or None where there are no setups.
    `jobs` has the names, by position.
    """

    start: Floats
    finish: Floats
    weight: Floats
    due: Floats | None
    release: Floats | None
    tardiness: Floats
    setup: Floats | None
    jobs: list[str]

    @classmethod
    def of(cls, instance: Instance, order: Ints, scenarios: Any = slice(None)) -> "Timetable":
        """The timetable of a feasible order in some of the scenarios: a slice, or their indices."""
        processing, weight, due, release = (
            table if table is None else table[scenarios]
            for table in (instance.processing, instance.weight, instance.due, instance.release)
        )
        assert processing is not None and weight is not None
        setup = None if instance._setups is None else instance._setups.along(order)
        rough = finish_times(processing, release, order, instance._setups)
        due, release = (table if table is None else table[:, order] for table in (due, release))
        start, finish = _without_drift(rough, processing[:, order], setup, release)
        tardiness = np.zeros_like(finish)
        if due is not None:
            np.subtract(finish, due, out=tardiness, where=is_late(finish, due, len(order)))
        if setup is not None:
            setup = np.broadcast_to(setup, start.shape)
        names = [instance.job_names[job] for job in order.tolist()]
        return cls(start, finish, weight[:, order], due, release, tardiness, setup, names)

    @property
    def machine_free(self) -> Floats:
        """When the job before ends, which is when a setup begins."""
        return _previous(self.finish)

    def dates(self, calendar: "Calendar", seconds: bool = False) -> dict[str, list[str]]:
        """Return the dates of those columns that are moments, row after row."""
        # A job that takes no time ends when it starts, also where that is after a break.
        instant = self.finish == self.start
        dates = {
            "start": calendar.texts(self.start, begins=True, seconds=seconds),
            "finish": calendar.texts(self.finish, begins=instant, seconds=seconds),
        }
        if self.due is not None:
            dates["due"] = calendar.deadline_texts(self.due, self.jobs, seconds)
        if self.release is not None:
            dates["release"] = calendar.texts(self.release, begins=True, seconds=seconds)
        return dates


def _without_drift(
    finish: Floats, processing: Floats, setup: Floats | None, release: Floats | None
) -> tuple[Floats, Floats]:
    """Return the start and finish times, less the rounding that a running sum gathers.

    Times of 0.1, 0.7 and 0.2 should end at 1, and not at 0.9999999999999999. So the rounding error
    of each addition behind `finish` is found exactly, and their running total is added back.
    """
    ready, setup_error = _two_sum(_previous(finish), 0.0 if setup is None else setup)
    start = ready if release is None else np.maximum(ready, release)
    _, work_error = _two_sum(start, processing)
    # Moments alternate from here on: the first job's start, its finish, the second job's start…
    moments = np.stack([start, finish], axis=2).reshape(len(finish), -1)
    drift = np.stack([setup_error, work_error], axis=2).reshape(moments.shape).cumsum(axis=1)
    if release is not None:
        # A job that starts at its release starts exactly then, so the total begins again there.
        restart = np.zeros(moments.shape, np.int64)
        restart[:, ::2] = (release >= ready) * np.arange(0, moments.shape[1], 2)
        drift -= np.take_along_axis(drift, np.maximum.accumulate(restart, axis=1), axis=1)
    moments += drift
    if release is not None:
        np.maximum(moments[:, ::2], release, out=moments[:, ::2])
    np.maximum.accumulate(moments, axis=1, out=moments)  # no correction may undo the order
    return moments[:, ::2], moments[:, 1::2]


def _previous(finish: Floats) -> Floats:
    return np.hstack([np.zeros((len(finish), 1)), finish[:, :-1]])


def _two_sum(a: Floats, b: Floats | float) -> tuple[Floats, Floats]:
    """Knuth's TwoSum: the rounded a + b, and exactly what the rounding lost."""
    total = a + b
    part_of_b = total - a
    return total, (a - (total - part_of_b)) + (b - part_of_b)


def schedule_columns(
    instance: Instance,
    order: Ints,
    scenarios: slice = slice(None),
    calendar: "Calendar | None" = None,
    seconds: bool = False,
) -> dict[str, Any]:
    """The table of a schedule, with a row for each job in each of the `scenarios`.

    A calendar adds columns of dates, which always show their `seconds` if that is asked.
    """
    times = Timetable.of(instance, order, scenarios)
    k, n = times.start.shape
    columns = {
        "scenario": np.repeat(np.array(instance.scenario_names[scenarios], object), n).tolist(),
        "position": np.tile(np.arange(1, n + 1), k),
        "job": times.jobs * k,
    }
    if instance.family is not None:
        columns["family"] = [instance.family[job] for job in order.tolist()] * k
    numbers = {} if times.setup is None else {"setup": times.setup}
    numbers |= {"start": times.start, "finish": times.finish, "weight": times.weight}
    if times.due is not None:
        numbers |= {"due": times.due, "tardiness": times.tardiness}
        numbers["weighted_tardiness"] = times.weight * times.tardiness
    if times.release is not None:
        numbers["release"] = times.release
    columns |= {name: values.ravel() for name, values in numbers.items()}
    if calendar:
        columns |= {f"{name}_date": dates for name, dates in times.dates(calendar, seconds).items()}
    return columns


def validation_columns(
    validation: "Validation", calendar: "Calendar | None" = None
) -> dict[str, Any]:
    """The table of a validation, with a row for each job. A calendar adds columns of dates."""
    columns = validation._columns()
    for name in ("finish_50", "finish_90", "due"):
        if calendar and name in columns:
            columns[f"{name}_date"] = promise_dates(calendar, name, columns[name], columns["job"])
    return columns


def promise_dates(
    calendar: "Calendar", column: str, times: Floats, jobs: list[str] | None = None
) -> list[str]:
    """Spell the times of these `jobs` as dates. The `column` is "due", or holds finish times.

    A finish time is rounded up to the minute, so that a promise still holds. A due date is shown
    as it was typed.
    """
    if column == "due":
        return calendar.deadline_texts(times, jobs or [""])
    if calendar.unit != "seconds":
        minutes = (calendar.hours.seconds_in(calendar.unit) or 0) / 60
        times = np.ceil(np.round(times * minutes, 6)) / minutes
    return calendar.texts(times)
