"""Reports of a running search, to the terminal or to a callback."""

import math
import sys
from collections.abc import Callable

from owasched.host.clock import Timer, now
from owasched.result import Progress

Callback = Callable[[Progress], object]

_FASTEST = 0.1  # seconds between reports while the value or the bound moves
_SLOWEST = 0.5  # and while they do not, so that a callback can still stop the search


class Reporter:
    """Passes the state of a search to `callback`, and stops it if that returns a true value."""

    def __init__(self, callback: Callback, state: Callable[[], Progress], timer: Timer) -> None:
        self.callback = callback
        self.state = state
        self.timer = timer
        self.last = Progress(math.inf, 0.0, 1.0, 0.0)
        self.next_look = self.next_report = now()

    def tick(self) -> None:
        if now() < self.next_look:
            return
        self.next_look = now() + _FASTEST
        state = self.state()
        moved = (state.value, state.lower_bound) != (self.last.value, self.last.lower_bound)
        if moved or now() >= self.next_report:
            self.last, self.next_report = state, now() + _SLOWEST
            if self.callback(state):
                self.timer.stop()


class Display:
    """Shows progress on standard error: in place on a terminal, else a line for each change."""

    def __init__(self) -> None:
        self.in_place = sys.stderr.isatty()
        self.shown = ""

    def __call__(self, state: Progress) -> None:
        figures = (
            f"value {state.value:.10g}  bound {state.lower_bound:.10g}  gap {state.gap * 100:.3g}%"
        )
        line = f"{state.runtime:7.1f} s  {figures}"
        if self.in_place:
            print(f"\r{line:<78}", end="", file=sys.stderr, flush=True)
        elif figures != self.shown:
            print(line, file=sys.stderr, flush=True)
        self.shown = figures

    def close(self) -> None:
        if self.in_place and self.shown:
            print(file=sys.stderr, flush=True)
