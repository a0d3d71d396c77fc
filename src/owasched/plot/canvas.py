"""The axes and the look that all pictures share. Lengths are in points."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from owasched.extras import require
from owasched.model.arrays import Ints

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.transforms import Bbox

ON_TIME, LATE, ALARM, SETUP = "#bcd7ec", "#f29d5c", "#8c1d04", "#55606b"
INCH = 72.0
HEIGHT = 4.2 * INCH
FONT = 8.0
LINE = 1.25 * FONT
GAP = 10.0  # between columns of text

_TITLE_FONT = 10.0
_AROUND = 86.0  # above and below the axes: the title, the legend and the time axis
_KEY_SYMBOL = 3.2 * FONT  # the room beside the text of each entry of a legend
_LEAST_SHARE = 0.25  # of their size, which given axes keep however much text there is
_HINTING = 1.06  # text drawn in pixels can be this much wider than its outline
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


class Frame:
    """Axes for rows along time, with room around them for text.

    New axes get a figure that is large enough. Axes that the caller gave stay where they are if the
    text fits between them and their neighbours or the figure's edge, and otherwise shrink.

    Attributes
    ----------
    free
        The size of all the room there is for the axes and their text. It is infinite for new axes.
    """

    def __init__(self, ax: "Axes | None") -> None:
        self.given = ax
        self.free = Room(np.inf, np.inf)
        if ax is not None:
            self._points_per_pixel = INCH / ax.figure.dpi
            self._limits = _free_box(ax).get_points() * self._points_per_pixel
            self._box = ax.bbox.get_points() * self._points_per_pixel
            self.free = Room(*np.ptp(self._limits, axis=0))

    def place(self, wanted: Room, left: float, right: float) -> "tuple[Axes, float]":
        """Return the axes and their width, with these margins for text beside them."""
        if self.given is None:
            size = wanted.width + left + right + 2 * GAP, wanted.height + _AROUND
            self._height = wanted.height
            self._new = axes(None, *size)
            return self._new, wanted.width
        return self.given, self._leave(0, left + GAP, right + GAP / 2)

    def height(self, below: float, above: float) -> float:
        """Return the height of the placed axes, with these margins for text."""
        return self._height if self.given is None else self._leave(1, below, above)

    def grow(self, height: float) -> None:
        """Make a new figure taller, for more text than most pictures have."""
        if self.given is None:
            figure = self._new.figure.figure
            figure.set_figheight(figure.get_figheight() + height / INCH)

    def _leave(self, axis: int, before: float, after: float) -> float:
        """Leave margins along one axis of the page, and return the length that remains."""
        ax, (low, high) = self.given, self._box[:, axis]
        assert ax is not None
        least = _LEAST_SHARE * (high - low)
        low = min(max(low, self._limits[0, axis] + before), high - least)
        high = max(min(high, self._limits[1, axis] - after), low + least)
        moved = (low, high) != tuple(self._box[:, axis])
        self._box[:, axis] = low, high
        if moved and not ax.figure.figure.get_layout_engine():  # which would make room itself
            corners = ax.figure.transSubfigure.inverted().transform(
                self._box / self._points_per_pixel
            )
            in_layout = ax.get_in_layout()
            ax.set_position((*corners[0], *np.ptp(corners, axis=0)))
            ax.set_in_layout(in_layout)  # so that a later tight_layout still sees the text
        return high - low


def _free_box(ax: "Axes") -> "Bbox":
    """The pixels around `ax`, out to the figure's edges or to what its neighbours have drawn."""
    own, (left, bottom, right, top) = ax.bbox, ax.figure.bbox.extents
    for other in ax.figure.axes:
        if other is ax or (drawn := other.get_tightbbox()) is None:
            continue
        box = other.bbox
        if box.y0 < own.y1 and own.y0 < box.y1:
            left = max(left, drawn.x1) if box.x1 <= own.x0 else left
            right = min(right, drawn.x0) if box.x0 >= own.x1 else right
        if box.x0 < own.x1 and own.x0 < box.x1:
            bottom = max(bottom, drawn.y1) if box.y1 <= own.y0 else bottom
            top = min(top, drawn.y0) if box.y0 >= own.y1 else top
    return require("matplotlib.transforms", "plot").Bbox.from_extents(left, bottom, right, top)


def width_of(texts: Iterable[str], size: float = FONT) -> float:
    """The width of the widest of these lines of text."""
    measure = require("matplotlib.textpath", "plot").text_to_path.get_text_width_height_descent
    font = require("matplotlib.font_manager", "plot").FontProperties(size=size)
    return max((measure(text, font, False)[0] for text in texts), default=0.0)


def wrapped(text: str, width: float, size: float) -> list[str]:
    """Break text between words into lines of at most this width."""
    first, *words = text.split(" ")
    lines = [first]
    for word in words:
        if width_of([longer := f"{lines[-1]} {word}"], size) * _HINTING <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def spread(size: int, most: int) -> Ints:
    """At most `most` indices from the first to the last, evenly spaced."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.int64)


def title(
    ax: "Axes",
    text: str,
    keys: "Sequence[Artist]" = (),
    width: float = np.inf,
    overhang: float = 0.0,
) -> float:
    """Head the picture, with a legend between the title and the axes, and return their height.

    Both break into lines to fit the `width` of the axes, which they may pass by `overhang`.
    """
    legend_lines, lift = 0, 0.0
    if keys:
        widths = [width_of([str(key.get_label())]) + _KEY_SYMBOL for key in keys]
        if sum(widths) > width and overhang:
            lift = 1.5 * FONT  # to pass over the headings of the columns
        legend_lines = next(
            lines
            for lines in range(1, len(keys) + 1)
            if lines == len(keys) or _legend_width(widths, lines) <= width + overhang * bool(lift)
        )
        transforms = require("matplotlib.transforms", "plot")
        ax.legend(
            handles=keys,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            bbox_transform=transforms.offset_copy(
                ax.transAxes, ax.figure.figure, 0, lift, "points"
            ),
            ncols=-(-len(keys) // legend_lines),
            frameon=False,
            fontsize=FONT,
            borderaxespad=0.3,
            borderpad=0,
            columnspacing=1.2,
            handlelength=1.4,
            handletextpad=0.5,
        )
    elif ax.get_legend():  # a title that is written again keeps clear of the legend
        legend_lines = 1
    lines = [text] if np.isinf(width) else wrapped(text, width + overhang, _TITLE_FONT)
    pad = 8 + lift + 1.5 * FONT * max(legend_lines, bool(overhang))
    ax.set_title("\n".join(lines), loc="left", fontsize=_TITLE_FONT, pad=pad)
    return pad + 1.25 * _TITLE_FONT * len(lines)


def _legend_width(widths: list[float], lines: int) -> float:
    """The width of a legend whose entries fill columns of at most so many lines."""
    return sum(max(column) for column in np.array_split(widths, -(-len(widths) // lines)))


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
        # Without a layout engine, nothing makes room between these axes and the next.
        figure = ax.figure.figure
        inside = len(figure.axes) > 1 and figure.get_layout_engine() is None
        ax.legend(
            title=legend_title,
            alignment="left",
            loc="best" if inside else "upper left",
            bbox_to_anchor=None if inside else (1, 1),
            frameon=inside,
            fontsize="small",
            handlelength=3,
        )
    return ax
