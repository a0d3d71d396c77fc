"""The scenario costs of several schedules, from the largest down."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.errors import InputError
from owasched.model.arrays import Floats, as_floats
from owasched.plot.canvas import axes, finish, line_style
from owasched.plot.text import label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def sorted_costs(
    schedules: Mapping[str, Any],
    *,
    probability: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each schedule's scenario costs, worst first, as a criterion sees them.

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
    mass = np.ones(k) if probability is None else _checked_mass(probability, k)

    ax = axes(ax)
    by_rank = not np.ptp(mass)
    for series, (name, costs) in enumerate(lines.items()):
        worst_first = np.argsort(-costs, kind="stable")
        y, style = costs[worst_first], line_style(series, k) | {"label": label(name, 36)}
        if by_rank:
            ax.plot(np.arange(1, k + 1), y, **style)
        else:
            x = np.append(0, np.cumsum(mass[worst_first])) / mass.sum()
            ax.step(x, np.append(y, y[-1]), where="post", **(style | {"marker": ""}))
    if by_rank:
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    x_label = "rank of the scenario" if by_rank else "cumulative probability"
    return finish(ax, f"{x_label}, worst first", "cost", "schedule")


def _checked_mass(probability: ArrayLike, k: int) -> Floats:
    mass = as_floats("probability", probability)
    if mass.shape != (k,) or not ((mass > 0) & np.isfinite(mass)).all():
        raise InputError(f"probability must be {k} positive numbers, one for each cost")
    return mass
