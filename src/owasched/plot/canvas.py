"""The axes and the look that all pictures share."""

from typing import TYPE_CHECKING, Any

from owasched.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP"
_DASHES = ("-", "--", "-.", ":")
_MARKED_POINTS = 30


def axes(ax: "Axes | None", width: float = 7.5, height: float = 4.2) -> "Axes":
    """Return `ax`, or the axes of a new figure of this many inches."""
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot")
        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def line_style(series: int, points: int) -> dict[str, Any]:
    """A look that tells a line from the others without colour, and where it lies on one."""
    return {
        "color": f"C{series % 10}",
        "linestyle": _DASHES[series % len(_DASHES)],
        "marker": _MARKERS[series % len(_MARKERS)] if points <= _MARKED_POINTS else "",
        "fillstyle": "none",
    }


def finish(ax: "Axes", x: str, y: str, legend_title: str) -> "Axes":
    """Name the axes of a line chart, and put its legend where it hides nothing."""
    ax.set(xlabel=x, ylabel=y)
    ax.grid(alpha=0.25)
    ax.legend(
        title=legend_title,
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize="small",
        handlelength=3,
    )
    return ax
