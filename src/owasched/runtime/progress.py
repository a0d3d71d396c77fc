"""Reports of a running search, to the terminal or to a callback."""

import inspect
import math
import sys
import warnings
from collections.abc import Callable

import numpy as np

from owasched.errors import InputError
from owasched.host.clock import Timer, now
from owasched.result import Progress, Result

Callback = Callable[[Progress], object]

_FASTEST = 0.1  # seconds between reports while the value or the bound moves
_SLOWEST = 0.5  # and while they do not, so that a callback can still stop the search

_NOT_ASYNC = "progress must be a plain function: nothing would await an async one"


def check_progress(progress: object) -> None:
    if not (callable(progress) or isinstance(progress, (bool, np.bool_)) or progress is None):
        raise InputError(f"progress must be True, False or a function, not {progress!r:.60}")
    if callable(progress):
        for function in (progress, type(progress).__call__):
            if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
                raise InputError(_NOT_ASYNC)


def last_progress(result: Result) -> Progress:
    return Progress(result.value, result.lower_bound, result.gap, result.runtime)


def refuse_awaitable(answer: object) -> None:
    """Catch an async callback that is hidden in a plain one."""
    if inspect.iscoroutine(answer):
        answer.close()
        raise InputError(_NOT_ASYNC)


def asks_to_stop(answer: object) -> bool:
    """Whether a callback's answer is true. One that may be an accident gets a warning."""
    refuse_awaitable(answer)
    if answer and not isinstance(answer, (bool, np.bool_)):
        warnings.warn(
            f"the search stops because the progress callback returned {answer!r:.60}. "
            "Return None to go on, or True to stop.",
            RuntimeWarning,
            stacklevel=2,
        )
    return bool(answer)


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
            if asks_to_stop(self.callback(state)):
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
