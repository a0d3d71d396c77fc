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
_INNER, _INNER_LATE = "#6fa8d6", "#e06f1c"
_MEDIAN: dict[str, Any] = {"color": "#12304a", "marker": "|", "ls": "", "markeredgewidth": 1.3}
_ROW, _TIGHT_ROW = 22.0, 11.0  # points
_MOST_ROWS = 80  # that a new figure grows for
_DUE_REACH = 1.3  # the axis stretches by this much at most to show a due date
# In axes that the caller gave, the names and the columns take at most these shares of the width.
_NAMES_SHARE, _COLUMNS_SHARE = 0.25, 0.45
_SHORTEST_NAME = 6  # letters


class _Rows(NamedTuple):
    """All by position in the order. `finish` has a row for each of `_LEVELS`."""

    names: list[str]
    finish: Floats
    due: Floats | None
    late: Floats | None
    title: str
    setup: Floats | None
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
    closed: Any = None,
    timezone: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a row for each job in order: when it finishes, its due date and its chance to be late.

    Columns beside the rows give the figures, and the setup before each job if there are setups.
    Where not every row has room for text, those most often late get it.

    Parameters
    ----------
    source
        A `SampledResult` or a `Validation`, or an `Instance` to go with `order`.
    order, objective, criterion
        Only for an instance, and as for `gantt`.
    start, unit, working_hours, closed, timezone
        As for `read`. With them all times are shown as dates.
    ax
        The axes to draw on. They shrink if the text needs their room, and narrow ones get shorter
        names and fewer columns. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import owasched as ow
    >>> estimates = ow.Estimates(ow.PERT([2, 1], [3, 2], [7, 4]), due=[7, 3])
    >>> ax = ow.plot.finish_times(ow.validate(estimates, [1, 0], "late_jobs"))
    >>> [name.get_text() for name in ax.get_yticklabels()]
    ['J2', 'J1']
    """
    calendar = calendar_of(start, unit, working_hours, closed, timezone)
    if isinstance(source, Instance):
        rows = _of_instance(source, order, objective, "max" if criterion is None else criterion)
    else:
        rows = _of_validation(source, order=order, objective=objective, criterion=criterion)
    n, frame = len(rows.names), canvas.Frame(ax)
    height = max(min(n * _ROW, 6 * INCH), min(n, _MOST_ROWS) * _TIGHT_ROW)
    if ax is not None:
        height = ax.bbox.height * INCH / ax.figure.dpi
    written = _written(rows, range(n), height)
    names = _names(rows, written, frame.free.width * _NAMES_SHARE)
    columns = _columns(rows, written, calendar, frame.free.width * _COLUMNS_SHARE)
    edges = np.cumsum([_column_width(head, cells) for head, cells in columns.items()])
    left = width_of(names.values()) + 2 * GAP  # with room to say that only some jobs are named
    ax, width = frame.place(Room(6.2 * INCH, height), left, edges[-1])

    end = float(rows.finish.max()) or 1.0
    if rows.due is not None:
        end = rows.due.max(where=rows.due <= _DUE_REACH * end, initial=end)
    end *= 1.02
    below = time_axis(ax, end, width, calendar)
    height = frame.height(below, canvas.title(ax, rows.title, _keys(rows), width, edges[-1]))
    written = _written(rows, written, height)  # fewer, if the axes have shrunk
    thickness = min(0.55 * height / n, 12.0)
    _draw_bands(ax, rows, thickness)
    _draw_due(ax, rows, thickness, end)
    risky = [] if rows.late is None else np.flatnonzero(rows.late > _LEVELS[1] + 1e-9).tolist()
    for edge, (head, cells) in zip(edges, columns.items(), strict=True):
        alarms = risky if head == "late" else ()
        canvas.column(ax, edge, head, {at: cells[at] for at in written}, alarms)
    ax.set_yticks(written, [names[at] for at in written])
    ax.tick_params(axis="y", length=0, labelsize=FONT)
    ax.set_ylim(n - 0.5 + n / 200, -0.5 - n / 200)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    if len(written) < n:
        which = "" if rows.late is None else ", those most often late first"
        note = f"{count(n, 'job')} in order; {len(written)} named{which}"
        if width_of([note], FONT + 1) > height:
            note = f"{len(written)} of {n:,} named"
        ax.set_ylabel(note, fontsize=FONT + 1)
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
    names = [instance.job_names[job] for job in jobs.tolist()]
    setup = None if instance._setups is None else instance._setups.along(jobs)
    rows = _Rows(names, finish, None, None, title, setup)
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
    by_job = found.due, found.late_probability, found._setup
    due, late, setup = (values if values is None else values[jobs] for values in by_job)
    finish = np.array([found.finish(q)[jobs] for q in _LEVELS])
    names = [found.job_names[job] for job in jobs.tolist()]
    return _Rows(names, finish, due, late, validated_title(found), setup)


def _written(rows: _Rows, candidates: Iterable[int], height: float) -> list[int]:
    """The positions that get text in axes of this height, taking first those most often late."""
    n, late = len(rows.names), rows.late
    apart, free, chosen = int(np.ceil(n * LINE / height)), np.ones(n, bool), []
    for at in candidates if late is None else sorted(candidates, key=lambda at: -late[at]):
        if free[at]:
            chosen.append(at)
            free[max(at - apart + 1, 0) : at + apart] = False
    return sorted(chosen)


def _names(rows: _Rows, written: list[int], width: float) -> dict[int, str]:
    """The name at each position, cut short if it must be to fit the width."""
    letters = LONGEST_NAME
    while True:
        names = {at: label(rows.names[at], letters) for at in written}
        if letters <= _SHORTEST_NAME or np.isinf(width) or width_of(names.values()) <= width:
            return names
        letters = min(letters, max(map(len, names.values()))) * 7 // 8


def _columns(
    rows: _Rows, written: list[int], calendar: "Calendar | None", width: float
) -> dict[str, dict[int, str]]:
    """Map each heading to its text at each position. Columns that do not fit the width go."""

    def spelled(name: str, times: Floats) -> list[str]:
        spell, jobs = number if name == "due" else rounded, [rows.names[at] for at in written]
        texts = promise_dates(calendar, name, times, jobs) if calendar else map(spell, times)
        return [text if text not in ("", "inf") else "-" for text in texts]

    promise = f"promise ({_PROMISE:.0%})"
    texts = {} if rows.setup is None else {"setup": [*map(rounded, rows.setup[written])]}
    texts[promise] = spelled("finish", rows.finish[_LEVELS.index(_PROMISE), written])
    if rows.due is not None and rows.late is not None:
        texts[rows.due_name] = spelled("due", rows.due[written])
        texts["late"] = [*map(chance, rows.late[written])]
    columns = {head: dict(zip(written, cells, strict=True)) for head, cells in texts.items()}
    for spare in (rows.due_name, "setup", promise) if np.isfinite(width) else ():
        if len(columns) > 1 and sum(map(_column_width, columns, columns.values())) > width:
            columns.pop(spare, None)
    return columns


def _column_width(heading: str, cells: dict[int, str]) -> float:
    return GAP + width_of([heading, *cells.values()])


def _keys(rows: _Rows) -> "list[Artist]":
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    keys = [
        Line2D([], [], markersize=8, label="median finish", **_MEDIAN),
        Patch(color=_INNER, label="10% to 90%"),
        Patch(color=ON_TIME, label="1% to 99%"),
    ]
    if rows.due is not None:
        keys.append(Line2D([], [], color=ALARM, ls="", marker="D", ms=5, label=rows.due_name))
        keys.append(Patch(color=LATE, label="past it"))
    return keys


def _draw_bands(ax: "Axes", rows: _Rows, thickness: float) -> None:
    """A band inside a wider one for each job, both orange past its due date, and the median."""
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
    ax.plot(median, y, markersize=max(thickness, 1.5), clip_on=False, **_MEDIAN)


def _draw_due(ax: "Axes", rows: _Rows, thickness: float, end: float) -> None:
    """A diamond for each due date, or an arrow at the edge for one that is off the axis."""
    if (due := rows.due) is None:
        return
    look: dict[str, Any] = {"color": ALARM, "ls": "", "markersize": np.clip(thickness / 2, 2, 5)}
    beyond = (due > end) & np.isfinite(due)
    for marker, where in (("D", (due >= 0) & (due <= end)), ("<", due < 0), (">", beyond)):
        x, y = np.clip(due[where], 0, end), np.flatnonzero(where)
        ax.plot(x, y, marker=marker, clip_on=False, in_layout=False, **look)
