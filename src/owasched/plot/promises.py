"""The planner's picture: when each job finishes, when it is due, and its chance of being late."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import owasched as ow
from owasched.criteria import CriterionLike
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Floats
from owasched.plot import canvas
from owasched.plot.bar_names import LONGEST_NAME
from owasched.plot.canvas import ALARM, FONT, GAP, INCH, LATE, LINE, ON_TIME, Room, width_of
from owasched.plot.price import priced, validated_title
from owasched.plot.text import chance, count, label, number, rounded
from owasched.plot.time_axis import calendar_of, time_axis
from owasched.timetable import promise_dates

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from owasched.io.times.calendar import Calendar

_PROMISE = 0.9
_LEVELS = (0.01, 1 - _PROMISE, 0.5, _PROMISE, 0.99)
_INNER, _INK = "#6fa8d6", "#12304a"
_INNER_LATE = "#e06f1c"
_ROW, _TIGHT_ROW = 22.0, 11.0  # points
_MOST_ROWS = 80  # that a new figure grows for
_DUE_REACH = 1.3  # the axis stretches by this much at most to show a due date


class _Rows(NamedTuple):
    """All by position in the order. `finish` has a row for each of `_LEVELS`."""

    names: list[str]
    finish: Floats
    due: Floats | None
    late: Floats | None
    title: str
    due_name: str = "due"


def finish_times(
    source: "ow.SampledResult | ow.Validation | Instance",
    order: Iterable[Any] | None = None,
    *,
    objective: str | None = None,
    criterion: CriterionLike | None = None,
    start: Any = None,
    unit: str | None = None,
    working_hours: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a row for each job in order: when it finishes, its due date and its chance to be late.

    Where not every row has room for text, those most often late get it.

    Parameters
    ----------
    source
        A `SampledResult` or a `Validation`, or an `Instance` to go with `order`.
    order, objective, criterion
        Only for an instance, and as for `gantt`.
    start, unit, working_hours
        As for `read`. With them all times are shown as dates.
    """
    calendar = calendar_of(start, unit, working_hours)
    if isinstance(source, Instance):
        rows = _of_instance(source, order, objective, "max" if criterion is None else criterion)
    else:
        rows = _of_validation(source, order=order, objective=objective, criterion=criterion)
    n = len(rows.names)
    height = max(min(n * _ROW, 6 * INCH), min(n, _MOST_ROWS) * _TIGHT_ROW)
    if ax is not None:
        height = ax.bbox.height * INCH / ax.figure.dpi
    written = _written(rows, int(np.ceil(n * LINE / height)))
    left = [label(rows.names[at], LONGEST_NAME) for at in written]
    columns = _columns(rows, written, calendar)
    edges = np.cumsum([GAP + width_of([head, *cells]) for head, cells in columns.items()])
    ax, room = canvas.axes_between(ax, Room(6.2 * INCH, height), width_of(left) + edges[-1])

    end = float(rows.finish.max()) or 1.0
    if rows.due is not None:
        end = rows.due.max(where=rows.due <= _DUE_REACH * end, initial=end)
    end *= 1.02
    time_axis(ax, end, room.width, calendar)
    thickness = min(0.55 * height / n, 12.0)
    keys = _draw_bands(ax, rows, thickness) + _draw_due(ax, rows, thickness, end)
    risky = [] if rows.late is None else np.flatnonzero(rows.late > _LEVELS[1] + 1e-9).tolist()
    for edge, (head, cells) in zip(edges, columns.items(), strict=True):
        alarms = risky if head == "late" else ()
        canvas.column(ax, edge, head, dict(zip(written, cells, strict=True)), alarms)
    ax.set_yticks(written, left)
    ax.tick_params(axis="y", length=0, labelsize=FONT)
    ax.set_ylim(n - 0.5 + n / 200, -0.5 - n / 200)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    if len(written) < n:
        which = "" if rows.late is None else ", those most often late first"
        ax.set_ylabel(f"{count(n, 'job')} in order; {len(written)} named{which}", fontsize=FONT + 1)
    canvas.title(ax, rows.title, keys)
    return ax


def _of_instance(
    instance: Instance, order: Iterable[Any] | None, objective: str | None, criterion: CriterionLike
) -> _Rows:
    from owasched.sampling.finishes import exact_job_times

    if order is None:
        raise InputError("an instance needs an order to draw, such as that of a Result")
    jobs, _, _, title = priced(instance, order, objective, criterion)
    _, finishes, late = exact_job_times(instance, jobs)
    finish = np.array([finishes.quantile(q)[jobs] for q in _LEVELS])
    rows = _Rows([instance.job_names[job] for job in jobs.tolist()], finish, None, None, title)
    if instance.due is None or late is None:
        return rows
    if (instance.due == instance.due[0]).all():
        return rows._replace(due=instance.due[0, jobs], late=late[jobs])
    due = np.quantile(instance.due, 0.5, 0, method="inverted_cdf", weights=instance.probability)
    return rows._replace(due=due[jobs], late=late[jobs], due_name="median due")


def _of_validation(source: object, **unwanted: object) -> _Rows:
    found = source.validation if isinstance(source, ow.SampledResult) else source
    if not isinstance(found, ow.Validation):
        raise InputError(
            "source must be a SampledResult, a Validation, or an Instance with an order, not "
            f"{type(source).__name__}"
        )
    for name, value in unwanted.items():
        if value is not None:
            raise InputError(f"a {type(source).__name__} has its own {name}: leave {name} out")
    jobs = found.order
    due, late = (x if x is None else x[jobs] for x in (found.due, found.late_probability))
    finish = np.array([found.finish(q)[jobs] for q in _LEVELS])
    names = [found.job_names[job] for job in jobs.tolist()]
    return _Rows(names, finish, due, late, validated_title(found))


def _written(rows: _Rows, apart: int) -> list[int]:
    """Positions that lie at least `apart`, taking first the jobs that are most often late."""
    n = len(rows.names)
    free, chosen = np.ones(n, bool), []
    for at in range(n) if rows.late is None else np.argsort(-rows.late, kind="stable").tolist():
        if free[at]:
            chosen.append(at)
            free[max(at - apart + 1, 0) : at + apart] = False
    return sorted(chosen)


def _columns(rows: _Rows, written: list[int], calendar: "Calendar | None") -> dict[str, list[str]]:
    def spelled(name: str, times: Floats) -> list[str]:
        spell = number if name == "due" else rounded
        texts = promise_dates(calendar, name, times) if calendar else map(spell, times)
        return [text if text not in ("", "inf") else "-" for text in texts]

    promised = rows.finish[_LEVELS.index(_PROMISE), written]
    columns = {f"promise ({_PROMISE:.0%})": spelled("finish", promised)}
    if rows.due is not None and rows.late is not None:
        columns[rows.due_name] = spelled("due", rows.due[written])
        columns["late"] = [*map(chance, rows.late[written])]
    return columns


def _draw_bands(ax: "Axes", rows: _Rows, thickness: float) -> "list[Artist]":
    """A band inside a wider one for each job, both orange past its due date, and the median."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    earliest, early, median, promised, latest = rows.finish
    y, due = np.arange(len(median)), np.inf if rows.due is None else rows.due
    look: dict[str, Any] = {"linewidth": max(thickness, 1.0), "capstyle": "butt"}
    for low, high, colours in (
        (earliest, latest, (ON_TIME, LATE)),
        (early, promised, (_INNER, _INNER_LATE)),
    ):
        turn = np.clip(due, low, high)
        ax.hlines(y, low, turn, colours[0], **look)
        ax.hlines(y, turn, high, colours[1], **look)
    tick: dict[str, Any] = {"color": _INK, "marker": "|", "ls": "", "markeredgewidth": 1.3}
    ax.plot(median, y, markersize=max(thickness, 1.5), clip_on=False, **tick)
    return [
        Line2D([], [], markersize=8, label="median finish", **tick),
        Patch(color=_INNER, label="10% to 90%"),
        Patch(color=ON_TIME, label="1% to 99%"),
    ]


def _draw_due(ax: "Axes", rows: _Rows, thickness: float, end: float) -> "list[Artist]":
    """A diamond for each due date, or an arrow at the edge for one that is off the axis."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    if (due := rows.due) is None:
        return []
    look: dict[str, Any] = {"color": ALARM, "ls": "", "markersize": np.clip(thickness / 2, 2, 5)}
    beyond = (due > end) & np.isfinite(due)
    for marker, where in (("D", (due >= 0) & (due <= end)), ("<", due < 0), (">", beyond)):
        x, y = np.clip(due[where], 0, end), np.flatnonzero(where)
        ax.plot(x, y, marker=marker, clip_on=False, in_layout=False, **look)
    look["markersize"] = 5
    return [
        Line2D([], [], marker="D", label=rows.due_name, **look),
        Patch(color=LATE, label="past it"),
    ]
