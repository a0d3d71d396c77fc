"""The text on the bars of a Gantt chart, and the key for names that do not fit."""

import textwrap
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from owasched.plot.canvas import FONT, GAP, INCH, LINE, Room, width_of
from owasched.plot.text import label, printable
from owasched.timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGEST_NAME = 48
_MOST_LINES = 3
_PADDING = 3.0  # points


def name_bars(ax: "Axes", times: Timetable, names: Sequence[str], scale: Room) -> bool:
    """Write each job's name, or else its position, and return whether that calls for a key.

    `names` go by position. `scale` is the size in points of a bar that takes one unit of time.
    """
    width = cache(lambda text: width_of([text]) + _PADDING)
    spellings = [_spellings(name, at) for at, name in enumerate(names)]
    named, numbered = set(), False
    for lane, row in enumerate(zip(times.start, times.finish, times.tardiness, strict=True)):
        for at, (start, finish, tardiness) in enumerate(zip(*row, strict=True)):
            bar = Room((finish - start) * scale.width, scale.height)
            if not (found := _fitting(spellings[at], bar, width)):
                continue
            lines, upright = found
            if lines == [f"#{at + 1}"]:
                numbered = True
            else:
                named.add(at)
            longer = [*lines, f"+{tardiness:.4g}"]
            if tardiness and _fits(longer, bar, upright, width):
                lines = longer
            ax.text(
                (start + finish) / 2,
                lane,
                "\n".join(lines),
                ha="center",
                va="center",
                rotation=90 * upright,
                fontsize=FONT,
                color="black",
                clip_on=True,
            )
    return numbered or len(named) < len(names)


def _spellings(name: str, at: int) -> list[list[str]]:
    """Ways to write a job in lines, the best first. No word is ever cut."""
    name, position = printable(name, LONGEST_NAME), f"#{at + 1}"
    ways = {1: [name]}
    for letters in range(len(name) - 1, len(name) // _MOST_LINES - 1, -1):
        lines = textwrap.wrap(name, max(letters, 1), break_long_words=False)
        if 1 < len(lines) <= _MOST_LINES:
            ways[len(lines)] = lines
    found = [[label(line, LONGEST_NAME) for line in lines] for lines in ways.values()]
    return [*found, [position]] if len(name) > len(position) + 1 else found


def _fitting(
    spellings: list[list[str]], bar: Room, width: Callable[[str], float]
) -> tuple[list[str], bool] | None:
    for lines in spellings:
        for upright in (False, True)[: 1 + (len(lines) == 1)]:
            if _fits(lines, bar, upright, width):
                return lines, upright
    return None


def _fits(lines: list[str], bar: Room, upright: bool, width: Callable[[str], float]) -> bool:
    along, across = bar[::-1] if upright else bar
    return FONT + (len(lines) - 1) * LINE <= across and max(map(width, lines)) <= along


def add_key(ax: "Axes", names: Sequence[str], width: float, grow: bool) -> None:
    """List the jobs in order under the time axis. With `grow` the figure makes room for them."""
    entries = [f"#{at + 1} {label(name, LONGEST_NAME)}" for at, name in enumerate(names)]
    step = width_of(entries) + GAP
    rows = -(-len(entries) // max(int(width / step), 1))
    under = ("axes fraction", ax.xaxis.label)
    look: dict[str, Any] = {"textcoords": "offset points", "va": "top", "fontsize": FONT}
    for place, first in enumerate(range(0, len(entries), rows)):
        ax.annotate(
            "\n".join(entries[first : first + rows]), (0, 0), (place * step, -6), under, **look
        )
    if grow:
        figure = ax.figure.figure
        figure.set_figheight(figure.get_figheight() + (rows * LINE + 6) / INCH)
