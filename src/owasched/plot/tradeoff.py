"""The trade-off between the best and the worst case of maximum weighted tardiness."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

import owasched as ow
from owasched.engines.table import find_engine
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.plot.canvas import axes, finish, line_style
from owasched.plot.text import label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 10  # lines in a legend


def staircase(
    instance: Instance,
    scenarios: int | str | Iterable[int | str] | None = None,
    *,
    regret: bool = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw Ψ_k(t), the least worst-case cost when scenario k may cost at most t.

    `scenarios` is one index or name, or several. The default is all. Of more than ten, the five
    that reach the least costs are named and the others are grey.
    """
    find_engine("max_tardiness").objective.check(instance)
    if scenarios is None:
        scenarios = range(instance.n_scenarios)
    elif isinstance(scenarios, str) or not isinstance(scenarios, Iterable):
        scenarios = [scenarios]
    stairs = []
    for scenario in scenarios:
        steps = ow.staircase(instance, scenario, regret=regret)
        name = scenario if isinstance(scenario, str) else instance.scenario_names[scenario]
        stairs.append((name, [step.t for step in steps], [step.worst for step in steps]))
    if not stairs:
        raise InputError("scenarios is empty: name at least one")

    named = len(stairs)
    if named > _MOST_NAMED:
        stairs.sort(key=lambda stair: stair[1][0])
        named = _MOST_NAMED // 2
    first, last = min(t[0] for _, t, _ in stairs), max(t[-1] for _, t, _ in stairs)
    end = last + (0.08 * (last - first) or 0.08 * last or 1.0)

    ax = axes(ax)
    for series, (name, t, worst) in enumerate(stairs):
        if series < named:
            style = line_style(series, len(t)) | {"label": label(name), "markevery": slice(-1)}
        else:
            others = f"{len(stairs) - named} others" if series == named else None
            style = {"color": "0.75", "linewidth": 0.6, "zorder": 1, "label": others}
        ax.step([*t, end], [*worst, worst[-1]], where="post", **style)
    cost = "regret" if regret else "cost"
    return finish(
        ax,
        "",
        f"t: the most {cost} allowed in scenario k",
        f"Ψ: least worst-case {cost}",
        "scenario k",
    )


def hurwicz(instance: Instance, *, regret: bool = False, ax: "Axes | None" = None) -> "Axes":
    """Draw the optimal Hurwicz value against alpha, with a segment for each best schedule.

    The ten widest segments have a colour, and a dotted line for their schedule's value elsewhere.
    """
    intervals = ow.hurwicz_intervals(instance, regret=regret)
    ax = axes(ax)
    widest = sorted(intervals, key=lambda piece: piece.low - piece.high)[:_MOST_NAMED]
    named = sorted(piece.low for piece in widest)
    for piece in intervals:
        ends, costs = [piece.low, piece.high], [piece.best, piece.worst]
        colour, text = "black", None
        if piece.low in named:
            colour = f"C{named.index(piece.low)}"
            text = f"{piece.low:.2f} to {piece.high:.2f}: {piece.best:.6g}, {piece.worst:.6g}"
            ax.plot([0, 1], costs, ":", color=colour, linewidth=1, zorder=1)
        values = np.interp(ends, [0, 1], costs)
        ax.plot(ends, values, ".-", color=colour, linewidth=2.5, clip_on=False, label=text)
    low, high = intervals[0].best, intervals[-1].worst
    margin = 0.1 * (high - low) or 0.1 * high or 1.0
    ax.set(xlim=(0, 1), ylim=(max(low - margin, 0), high + 2 * margin))
    value = "optimal Hurwicz regret" if regret else "optimal Hurwicz value"
    return finish(ax, "", "alpha: the weight of the worst case", value, "alpha: best, worst case")
