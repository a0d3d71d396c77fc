"""Several searches for one picture, under one time limit and one display of progress."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from owasched.errors import real_number
from owasched.host.clock import Timer, now
from owasched.result import Progress
from owasched.runtime.progress import Callback, Display, asks_to_stop, check_progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Patience:
    """Keeps what a stopped search had found, so that it can still be drawn."""

    def __init__(self, time_limit: float | None, progress: bool | Callback) -> None:
        check_progress(progress)
        seconds = math.inf if time_limit is None else real_number("time_limit", time_limit)
        self.timer, self.complete = Timer(seconds), True
        self._display = Display() if progress and not callable(progress) else None
        self._callback = progress if callable(progress) else self._display
        self._started = now()
        self._interrupt: KeyboardInterrupt | None = None

    def ask(
        self, question: Callable[..., list], *arguments: Any, **options: Any
    ) -> tuple[list, bool]:
        """Give a search the time that is left. Return its parts, and whether they are all."""
        found: list = []
        try:
            if seconds := self.timer.remaining:
                options |= {"time_limit": seconds, "progress": self._report}
                return question(*arguments, **options), True
        except (TimeoutError, KeyboardInterrupt) as stop:
            found = getattr(stop, "result", [])
            if isinstance(stop, KeyboardInterrupt):
                self._interrupt = stop
                self.timer.stop()
        self.complete = False
        return found, False

    def _report(self, state: Progress) -> bool:
        state = replace(state, runtime=now() - self._started)
        if self._callback and asks_to_stop(self._callback(state)):
            self.timer.stop()
            return True
        return False

    def deliver(self, ax: "Axes") -> "Axes":
        """Return the finished picture, or pass on Ctrl-C with it as the ``result``."""
        if self._display:
            self._display.close()
        if self._interrupt:
            self._interrupt.result = ax  # type: ignore[attr-defined]
            raise self._interrupt
        if not self.complete:
            message = "the search was stopped early, and the picture shows only what it had found"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        return ax
