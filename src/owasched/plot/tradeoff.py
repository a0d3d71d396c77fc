"""The trade-off between the best and the worst case of maximum weighted tardiness."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import owasched as ow
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.plot.canvas import axes, finish, line_style, spread
from owasched.plot.patience import Patience
from owasched.plot.text import count, label, number, span
from owasched.runtime.progress import Callback
from owasched.solver import new_run, regret_baseline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 10  # lines in a legend
_MOST_STAIRCASES = 40  # by default: each is a search of its own, and more only make a blur


class _Stair(NamedTuple):
    name: str
    t: list[float]
    worst: list[float]
    whole: bool


def staircase(
    instance: Instance,
    scenarios: int | str | Iterable[int | str] | None = None,
    *,
    regret: bool = False,
    time_limit: float | None = None,
    progress: bool | Callback = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw Ψ_k(t), the least worst-case cost when scenario k may cost at most t.

    Parameters
    ----------
    instance
        It needs due dates, and can have neither release dates nor setups.
    scenarios
        One index or name, or several. The default is all, or of more than 40, ten that are evenly
        ranked by their own optimum. Of more than ten, the five that reach the least costs are named
        and the others are grey.
    regret
        Measure each cost from that scenario's own optimum.
    time_limit, progress
        As for `solve`, for all staircases together. What was found by a stop is drawn, with a
        warning. After Ctrl-C the axes are the ``result`` of the `KeyboardInterrupt`.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    _check("staircase", instance, regret)
    patience, k = Patience(time_limit, progress), instance.n_scenarios
    which = ""
    if scenarios is None and k > _MOST_STAIRCASES:
        run = new_run(instance, "max_tardiness", "max", True, patience.timer.remaining)
        chosen = np.argsort(regret_baseline(run)[0], kind="stable")[spread(k, _MOST_NAMED)].tolist()
        which = f"\n{_MOST_NAMED} of {count(k, 'scenario')}, evenly ranked by their own optimum"
    elif scenarios is None:
        chosen = [*range(k)]
    elif isinstance(scenarios, str) or not isinstance(scenarios, Iterable):
        chosen = [scenarios]
    elif not (chosen := [*scenarios]):
        raise InputError("scenarios is empty: name at least one")
    stairs = []
    for scenario in chosen:
        steps, whole = patience.ask(ow.staircase, instance, scenario, regret=regret)
        if steps:
            name = scenario if isinstance(scenario, str) else instance.scenario_names[scenario]
            stairs.append(_Stair(name, [s.t for s in steps], [s.worst for s in steps], whole))

    ax, cost = axes(ax), "regret" if regret else "cost"
    title = "Nothing was found"
    if stairs:
        _draw_stairs(ax, stairs)
        least, most = min(s.worst[-1] for s in stairs), max(s.worst[0] for s in stairs)
        title = f"Worst {cost} {number(least)}"
        if most > least:
            title += f", or up to {number(most)} to favour one scenario"
    if not patience.complete:
        title += f"\nStopped early: {sum(s.whole for s in stairs)} of {len(chosen)} are complete"
    x, y = f"t: the most {cost} allowed in scenario k", f"Ψ: least worst-case {cost}"
    return patience.deliver(finish(ax, title + which, x, y, "scenario k"))


def _check(name: str, instance: Instance, regret: bool) -> None:
    """Refuse at once what the searches would, since there may be no time left to ask them."""
    from owasched.engines.max_tardiness.questions.frame import Inquiry

    Inquiry(name, instance, regret)


def _draw_stairs(ax: "Axes", stairs: list[_Stair]) -> None:
    """A whole staircase runs on to the right. Any other ends at its last known corner."""
    named = len(stairs)
    if named > _MOST_NAMED:
        stairs = sorted(stairs, key=lambda stair: stair.t[0])
        named = _MOST_NAMED // 2
    first, last = min(s.t[0] for s in stairs), max(s.t[-1] for s in stairs)
    end = last + (0.08 * (last - first) or 0.08 * last or 1.0)
    style: dict[str, Any]
    for series, (name, t, worst, whole) in enumerate(stairs):
        if series < named:
            style = line_style(series, len(t)) | {"label": label(name), "markevery": slice(-1)}
        else:
            others = f"{len(stairs) - named} others" if series == named else None
            style = {"color": "0.75", "linewidth": 0.6, "zorder": 1, "label": others}
        ax.step([*t, end if whole else t[-1]], [*worst, worst[-1]], where="post", **style)


def hurwicz(
    instance: Instance,
    *,
    regret: bool = False,
    time_limit: float | None = None,
    progress: bool | Callback = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the optimal Hurwicz value against alpha, with a segment for each best schedule.

    The ten widest segments have a colour, and a dotted line for their schedule's value elsewhere.

    Parameters
    ----------
    instance, regret, time_limit, progress, ax
        As for `staircase`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    _check("hurwicz", instance, regret)
    patience = Patience(time_limit, progress)
    intervals, _ = patience.ask(ow.hurwicz_intervals, instance, regret=regret)
    ax, cost = axes(ax), "regret" if regret else "value"
    ax.set_xlim(0, 1)
    title, reached = "Nothing was found", 0.0
    if intervals:
        low, high = _draw_intervals(ax, intervals)
        reached = intervals[-1].high
        title = f"Optimal {cost} {span(low, high)}, with {count(len(intervals), 'schedule')}"
    if not patience.complete:
        ax.axvspan(reached, 1, color="0.93", zorder=0)
        title += f"\nStopped early, at alpha = {reached:.3g}"
    x, y = "alpha: the weight of the worst case", f"optimal Hurwicz {cost}"
    return patience.deliver(finish(ax, title, x, y, "alpha: best, worst case"))


def _draw_intervals(ax: "Axes", intervals: list[ow.HurwiczInterval]) -> tuple[float, float]:
    """Return the first and the last value drawn."""
    widest = sorted(intervals, key=lambda piece: piece.low - piece.high)[:_MOST_NAMED]
    named = sorted(piece.low for piece in widest)
    for piece in intervals:
        ends, costs = [piece.low, piece.high], [piece.best, piece.worst]
        colour, text = "black", None
        if piece.low in named:
            colour = f"C{named.index(piece.low)}"
            text = f"{piece.low:.3f} to {piece.high:.3f}: {piece.best:.6g}, {piece.worst:.6g}"
            ax.plot([0, 1], costs, ":", color=colour, linewidth=1, zorder=1)
        values = np.interp(ends, [0, 1], costs)
        ax.plot(ends, values, ".-", color=colour, linewidth=2.5, clip_on=False, label=text)
    low, high = intervals[0].best, float(values[-1])
    margin = 0.1 * (high - low) or 0.1 * high or 1.0
    ax.set_ylim(max(low - margin, 0), high + 2 * margin)
    return low, high
