"""The scenario costs of several schedules, from the largest down."""

import textwrap
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import owasched as ow
from owasched.errors import InputError
from owasched.model.arrays import Floats, as_floats
from owasched.plot.canvas import HEIGHT, LINE, axes, finish, line_style, spread
from owasched.plot.text import count, label, number, printable, rounded, span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEGEND_LETTERS, _LONGEST_LABEL = 24, 200
# The axis is at most this many times as tall as the most cautious schedule needs.
_MOST_STRETCH = 2.5
_MOST_STEPS = 2000  # in the line of a sampled plan, which has far more costs than pixels


class _Line(NamedTuple):
    """One schedule's costs, worst first, and the probability of each."""

    costs: Floats
    mass: Floats
    sampled: bool


def sorted_costs(
    schedules: "Mapping[str, Any] | ow.Comparison | ow.SampledResult | ow.Validation",
    *,
    probability: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each schedule's scenario costs, worst first, as a criterion sees them.

    A line that would flatten the others leaves the picture at the top, and its label says how far.

    Parameters
    ----------
    schedules
        Maps a label to a `Result`, an `Evaluation`, K costs, a `SampledResult` or a `Validation`.
        The last two are drawn with their costs on fresh scenarios, and one of them may be given
        without a label. Or a `Comparison`, which gives a line for each distinct schedule.
    probability
        The instance's probabilities. Where they are unequal, each cost is a step of that width. A
        validation or a comparison has its own.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import owasched as ow
    >>> ax = ow.plot.sorted_costs({"cautious": [5, 6, 4], "bold": [1, 9, 2]})
    >>> ax.get_title("left")
    'Worst cost 6 to 9: 2 schedules in 3 scenarios'
    """
    lines = _lines(schedules, probability)
    legend_lines = sum(_wrapped(name).count("\n") + 2 for name in lines)
    ax = axes(ax, height=max(HEIGHT, (legend_lines + 6) * LINE * 1.1))
    sampled = any(line.sampled for line in lines.values())
    spell = rounded if sampled else number
    by_rank = not (sampled or any(np.ptp(line.mass) for line in lines.values()))
    bottom, top = _cost_range([line.costs for line in lines.values()])
    for series, (name, (y, mass, _)) in enumerate(lines.items()):
        text = _wrapped(name) + (f"\n(rises to {spell(y[0])})" if y[0] > top else "")
        style: dict[str, Any] = line_style(series, len(y)) | {"label": text}
        if by_rank:
            ax.plot(np.arange(1, len(y) + 1), y, **style)
        else:
            x = np.append(0, np.cumsum(mass)) / mass.sum()
            shown = spread(len(x), _MOST_STEPS if sampled else len(x))
            style["marker"] = ""
            ax.step(x[shown], np.append(y, y[-1])[shown], where="post", **style)
    if by_rank:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    x_label = "rank of the scenario" if by_rank else "cumulative probability"
    worst = [line.costs[0] for line in lines.values()]
    if max(worst) > top:
        ax.set_ylim(bottom - 0.05 * (top - bottom), top + 0.15 * (top - bottom))
    sizes = {len(line.costs) for line in lines.values()}
    size = f"{'up to ' * (len(sizes) > 1)}{count(max(sizes), 'scenario')}"
    title = f"Worst cost {span(min(worst), max(worst), spell)}: {count(len(lines), 'schedule')}"
    y_label = schedules.objective if isinstance(schedules, ow.Comparison) else "cost"
    return finish(ax, f"{title} in {size}", f"{x_label}, worst first", y_label, "schedule")


def _lines(schedules: object, probability: ArrayLike | None) -> dict[str, _Line]:
    """Check what `sorted_costs` was given, and return the line for each label."""
    if isinstance(schedules, ow.Comparison):
        _refuse_probability(probability)
        costs = {", ".join(names): schedules.costs[names[0]] for names in schedules.groups}
        own = schedules.probability
        return {name: _line(values, own, sampled=own is None) for name, values in costs.items()}
    if checked := _validation(schedules):
        schedules = {checked.criterion: checked}
    if not isinstance(schedules, Mapping) or not schedules:
        raise InputError("schedules must map at least one label to a result or to K costs")
    lines, k = {}, None
    for name, found in schedules.items():
        if checked := _validation(found):
            lines[str(name)] = _line(*checked._scored(), sampled=True)
            continue
        values = as_floats(f"costs of {name!r}", getattr(found, "costs", found))
        k = k or values.size
        if not k or values.shape != (k,):
            raise InputError(
                f"costs of {name!r} have shape {values.shape}: each schedule needs one cost for "
                "each of the same scenarios"
            )
        if not np.isfinite(values).all():
            raise InputError(f"costs of {name!r} must be finite")
        mass = None if probability is None else _checked_mass(probability, k)
        lines[str(name)] = _line(values, mass, sampled=False)
    if k is None:
        _refuse_probability(probability)
    return lines


def _validation(found: object) -> "ow.Validation | None":
    checked = found.validation if isinstance(found, ow.SampledResult) else found
    return checked if isinstance(checked, ow.Validation) else None


def _refuse_probability(probability: ArrayLike | None) -> None:
    if probability is not None:
        raise InputError("these schedules have their own probabilities: leave probability out")


def _line(costs: Floats, mass: Floats | None, sampled: bool) -> _Line:
    worst_first = np.argsort(-costs, kind="stable")
    mass = np.ones(len(costs)) if mass is None else mass[worst_first]
    return _Line(costs[worst_first], mass, sampled)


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
