"""Telling the user why a first call takes seconds."""

import os
import sys
import threading
import time

_WIDTH = 78  # This line takes the place of a solve's line of progress, which is so wide.
_KEPT = "owasched: compiling kernels; later runs reuse them"
_NOT_KEPT = (
    "owasched: compiling kernels, as every run will: no cache folder can be written. "
    "Set NUMBA_CACHE_DIR to one that can."
)


class _Notice:
    """Prints one message in each process, and on a terminal a count of kernels that clears itself.

    It is entered around each load or compile, under the compiler's lock. A thread that waits for
    the compiling one calls `tick`.

    Attributes
    ----------
    count
        The compiles that have been announced.
    misses
        The kernels that were missing from a cache which can keep them.
    silent
        Set while something else shows the progress.
    """

    def __init__(self) -> None:
        self.count = self.depth = self.misses = 0
        self.shown = ""
        self.silent = False
        self._since = 0.0
        self.renew_lock()

    def renew_lock(self) -> None:
        self._drawing = threading.Lock()

    def __enter__(self) -> None:
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1
        if self.shown and not self.depth:
            with self._drawing:
                self._draw("")

    def compiling(self, kept: bool = True) -> None:
        """Announce a compile. `kept` says whether the cache can keep its result."""
        self.misses += kept
        if (self.silent and kept) or sys.stderr is None:
            return
        on_terminal = sys.stderr.isatty()
        with self._drawing:
            if not self.count:
                if on_terminal:
                    self._draw("")
                print(_KEPT if kept else _NOT_KEPT, file=sys.stderr, flush=True)
            self.count += 1
            if on_terminal and not self.silent:
                self._since = time.perf_counter()
                self._draw(self._line())

    def tick(self) -> None:
        """Count the seconds of a long compile."""
        with self._drawing:
            if self.shown and (line := self._line()) != self.shown:
                self._draw(line)

    def _line(self) -> str:
        seconds = int(time.perf_counter() - self._since)
        return f"compiling kernel {self.count}" + (f", {seconds} s" if seconds else "")

    def _draw(self, line: str) -> None:
        from shutil import get_terminal_size

        self.shown, width = line, min(_WIDTH, get_terminal_size().columns - 1)
        print(f"\r{' ' * width}\r{line}", end="", file=sys.stderr, flush=True)


notice = _Notice()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=notice.renew_lock)
