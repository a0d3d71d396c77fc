"""The axes and the look that all pictures share. Lengths are in points."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.extras import require
from owasched.model.arrays import Ints

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

ON_TIME, LATE, ALARM = "#bcd7ec", "#f29d5c", "#8c1d04"
INCH = 72.0
HEIGHT = 4.2 * INCH
FONT = 8.0
LINE = 1.25 * FONT
GAP = 10.0  # between columns of text

_AROUND = 86.0  # above and below the axes: the title, the legend and the time axis
_MARKERS = "osD^vP"
_DASHES = ("-", "--", "-.", ":")
_MARKED_POINTS = 30


class Room(NamedTuple):
    width: float
    height: float


def axes(ax: "Axes | None", width: float = 8 * INCH, height: float = HEIGHT) -> "Axes":
    """Return `ax`, or the axes of a new figure of this size."""
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot")
        _, ax = pyplot.subplots(figsize=(width / INCH, height / INCH), layout="constrained")
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def axes_between(ax: "Axes | None", wanted: Room, margins: float) -> "tuple[Axes, Room]":
    """Return axes for rows along time, and their size. New ones get `margins` for text beside."""
    if ax is None:
        return axes(None, wanted.width + margins + 2 * GAP, wanted.height + _AROUND), wanted
    return ax, Room(*np.multiply(ax.bbox.size, INCH / ax.figure.dpi))


def width_of(texts: Iterable[str]) -> float:
    """The width of the widest of these lines of text."""
    measure = require("matplotlib.textpath", "plot").text_to_path.get_text_width_height_descent
    font = require("matplotlib.font_manager", "plot").FontProperties(size=FONT)
    return max((measure(text, font, False)[0] for text in texts), default=0.0)


def spread(size: int, most: int) -> Ints:
    """At most `most` indices from the first to the last, evenly spaced."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.int64)


def title(ax: "Axes", text: str, keys: "Sequence[Artist]" = ()) -> None:
    """Head the picture, with a legend of one line between the title and the axes."""
    if keys:
        ax.legend(
            handles=keys,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=len(keys),
            frameon=False,
            fontsize=FONT,
            borderaxespad=0.3,
            borderpad=0,
            columnspacing=1.2,
            handlelength=1.4,
            handletextpad=0.5,
        )
    ax.set_title(text, loc="left", fontsize="medium", pad=20 if ax.get_legend() else 8)


def column(
    ax: "Axes", right: float, heading: str, cells: dict[int, str], alarms: Iterable[int] = ()
) -> None:
    """Write text beside some rows, ending `right` of the axes. Rows in `alarms` stand out."""
    look: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "fontsize": FONT}
    ax.annotate(heading, (1, 1), (right, 5), "axes fraction", va="bottom", color="0.35", **look)
    loud = set(alarms)
    for row, text in cells.items():
        ink: dict[str, Any] = {"color": ALARM, "weight": "bold"} if row in loud else {}
        ax.annotate(
            text, (1, row), (right, 0), ("axes fraction", "data"), va="center", **look, **ink
        )


def line_style(series: int, points: int) -> dict[str, Any]:
    """A look that tells a line from the others without colour, and where it lies on one."""
    return {
        "color": f"C{series % 10}",
        "linestyle": _DASHES[series % len(_DASHES)],
        "marker": _MARKERS[series % len(_MARKERS)] if points <= _MARKED_POINTS else "",
        "fillstyle": "none",
    }


def finish(ax: "Axes", heading: str, x: str, y: str, legend_title: str) -> "Axes":
    """Name a line chart and its axes, and put its legend where it hides nothing."""
    title(ax, heading)
    ax.set(xlabel=x, ylabel=y)
    ax.grid(alpha=0.25)
    if ax.lines:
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
