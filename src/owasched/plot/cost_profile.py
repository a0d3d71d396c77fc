"""The scenario costs of several schedules, from the largest down."""

import textwrap
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.errors import InputError
from owasched.model.arrays import Floats, as_floats
from owasched.plot.canvas import HEIGHT, LINE, axes, finish, line_style
from owasched.plot.text import count, label, number, printable, span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEGEND_LETTERS, _LONGEST_LABEL = 24, 200
# The axis is at most this many times as tall as the most cautious schedule needs.
_MOST_STRETCH = 2.5


def sorted_costs(
    schedules: Mapping[str, Any],
    *,
    probability: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each schedule's scenario costs, worst first, as a criterion sees them.

    A line that would flatten the others leaves the picture at the top, and its label says how far.

    Parameters
    ----------
    schedules
        Maps a label to a `Result`, an `Evaluation` or K costs.
    probability
        The instance's probabilities. Where they are unequal, each cost is a step of that width.
    """
    if not isinstance(schedules, Mapping) or not schedules:
        raise InputError("schedules must map at least one label to a result or to K costs")
    lines = {
        str(name): as_floats(f"costs of {name!r}", getattr(found, "costs", found))
        for name, found in schedules.items()
    }
    k = next(iter(lines.values())).size
    for name, costs in lines.items():
        if not k or costs.shape != (k,):
            raise InputError(
                f"costs of {name!r} have shape {costs.shape}: each schedule needs one cost for "
                "each of the same scenarios"
            )
        if not np.isfinite(costs).all():
            raise InputError(f"costs of {name!r} must be finite")
    mass = np.ones(k) if probability is None else _checked_mass(probability, k)

    legend_lines = sum(_wrapped(name).count("\n") + 2 for name in lines)
    ax = axes(ax, height=max(HEIGHT, (legend_lines + 6) * LINE * 1.1))
    by_rank = not np.ptp(mass)
    bottom, top = _cost_range(lines.values())
    for series, (name, costs) in enumerate(lines.items()):
        worst_first = np.argsort(-costs, kind="stable")
        y = costs[worst_first]
        text = _wrapped(name) + (f"\n(rises to {number(y[0])})" if y[0] > top else "")
        style: dict[str, Any] = line_style(series, k) | {"label": text}
        if by_rank:
            ax.plot(np.arange(1, k + 1), y, **style)
        else:
            x = np.append(0, np.cumsum(mass[worst_first])) / mass.sum()
            style["marker"] = ""
            ax.step(x, np.append(y, y[-1]), where="post", **style)
    if by_rank:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    x_label = "rank of the scenario" if by_rank else "cumulative probability"
    worst = [costs.max() for costs in lines.values()]
    if max(worst) > top:
        ax.set_ylim(bottom - 0.05 * (top - bottom), top + 0.15 * (top - bottom))
    size = f"{count(len(lines), 'schedule')} in {count(k, 'scenario')}"
    title = f"Worst cost {span(min(worst), max(worst))}: {size}"
    return finish(ax, title, f"{x_label}, worst first", "cost", "schedule")


def _wrapped(name: str) -> str:
    lines = textwrap.wrap(printable(name, _LONGEST_LABEL), _LEGEND_LETTERS)
    return "\n".join(map(label, lines)) or " "


def _cost_range(lines: Collection[Floats]) -> tuple[float, float]:
    """The costs to show: all but peaks that dwarf the rest, and some of every line."""
    lows, peaks = np.array([(costs.min(), costs.max()) for costs in lines]).T
    bottom, needed = lows.min(), max(peaks.min(), lows.max())
    reach = bottom + _MOST_STRETCH * (needed - bottom) if needed > bottom else np.inf
    return bottom, max(needed, peaks[peaks <= reach].max())


def _checked_mass(probability: ArrayLike, k: int) -> Floats:
    mass = as_floats("probability", probability)
    if mass.shape != (k,) or not ((mass > 0) & np.isfinite(mass)).all():
        raise InputError(f"probability must be {k} positive numbers, one for each cost")
    return mass
