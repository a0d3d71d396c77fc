"""A progress bar for a known number of steps."""

import sys
import time
from datetime import timedelta

_WIDTH = 24


class Bar:
    """Shows progress on standard error: in place on a terminal, else a line every few seconds."""

    def __init__(self, total: int, done: int = 0, *, shown: bool) -> None:
        self.total, self.done, self.done_before = total, done, done
        self.shown = shown and sys.stderr is not None
        self.in_place = self.shown and sys.stderr.isatty()
        self.started = self.due = time.monotonic()

    def __enter__(self) -> "Bar":
        self.advance(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self.shown:
            self._draw("\n")

    def advance(self, steps: int = 1) -> None:
        self.done += steps
        if self.shown and time.monotonic() >= self.due and self.done < self.total:
            self.due = time.monotonic() + (0.1 if self.in_place else 5.0)
            self._draw("" if self.in_place else "\n")

    def _draw(self, end: str) -> None:
        filled = _WIDTH * self.done // self.total if self.total else _WIDTH
        spent = time.monotonic() - self.started
        line = f"[{'#' * filled:<{_WIDTH}}] {self.done}/{self.total}  {_span(spent)}"
        if self.done_before < self.done < self.total:
            left = spent * (self.total - self.done) / (self.done - self.done_before)
            line += f", {_span(left)} left"
        print(f"\r{line:<78}" if self.in_place else line, end=end, file=sys.stderr, flush=True)


def _span(seconds: float) -> timedelta:
    return timedelta(seconds=round(seconds))
