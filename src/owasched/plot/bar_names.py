"""The text on the bars of a Gantt chart, and the key for names that do not fit."""

import textwrap
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from owasched.plot.canvas import FONT, GAP, LINE, Room, width_of
from owasched.plot.text import label, printable
from owasched.timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGEST_NAME = 48
_MOST_LINES = 3
_PADDING = 3.0  # points


def name_bars(ax: "Axes", times: Timetable, scale: Room) -> None:
    """Write on each bar its job's name, or else its position, or nothing if neither fits.

    `scale` is the size in points of a bar that takes one unit of time.
    """
    for row, at, lines, upright in _bar_texts(times, scale):
        ax.text(
            (times.start[row, at] + times.finish[row, at]) / 2,
            row,
            "\n".join(lines),
            ha="center",
            va="center",
            rotation=90 * upright,
            fontsize=FONT,
            color="black",
            clip_on=True,
        )


def needs_key(times: Timetable, scale: Room) -> bool:
    """Whether some bar shows only a position, or some job's name shows nowhere."""
    named = set()
    for _, at, lines, _ in _bar_texts(times, scale):
        if lines[0] == f"#{at + 1}":
            return True
        named.add(at)
    return len(named) < len(times.jobs)


def _bar_texts(times: Timetable, scale: Room) -> Iterator[tuple[int, int, list[str], bool]]:
    """Yield the row and position of each bar that has room for text, its lines, and if upright."""
    spellings = [_spellings(name, at) for at, name in enumerate(times.jobs)]
    for (row, at), length in np.ndenumerate(times.finish - times.start):
        bar = Room(length * scale.width, scale.height)
        if found := _fitting(spellings[at], bar):
            lines, upright = found
            longer = [*lines, f"+{times.tardiness[row, at]:.4g}"]
            if times.tardiness[row, at] and _fits(longer, bar, upright):
                lines = longer
            yield row, at, lines, upright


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


def _fitting(spellings: list[list[str]], bar: Room) -> tuple[list[str], bool] | None:
    for lines in spellings:
        for upright in (False, True)[: 1 + (len(lines) == 1)]:
            if _fits(lines, bar, upright):
                return lines, upright
    return None


def _fits(lines: list[str], bar: Room, upright: bool) -> bool:
    along, across = bar[::-1] if upright else bar
    return FONT + (len(lines) - 1) * LINE <= across and max(map(_width, lines)) + _PADDING <= along


@lru_cache(maxsize=1024)
def _width(text: str) -> float:
    return width_of([text])


def key_height(names: Sequence[str], width: float) -> float:
    """The height in points of the key that `add_key` writes."""
    return _key_layout(names, width)[2] * LINE + 6


def _key_layout(names: Sequence[str], width: float) -> tuple[list[str], float, int]:
    """The entries of a key, the width of each of its columns, and its number of rows."""
    entries = [f"#{at + 1} {label(name, LONGEST_NAME)}" for at, name in enumerate(names)]
    step = max(map(_width, entries)) + GAP
    return entries, step, -(-len(entries) // max(int(width / step), 1))


def add_key(ax: "Axes", names: Sequence[str], width: float) -> None:
    """List the jobs in order under the time axis."""
    entries, step, rows = _key_layout(names, width)
    under = ("axes fraction", ax.xaxis.label)
    look: dict[str, Any] = {"textcoords": "offset points", "va": "top", "fontsize": FONT}
    for place, first in enumerate(range(0, len(entries), rows)):
        ax.annotate(
            "\n".join(entries[first : first + rows]), (0, 0), (place * step, -6), under, **look
        )
