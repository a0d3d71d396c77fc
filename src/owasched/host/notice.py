"""Telling the user why a first call takes seconds."""

import sys


class _Notice:
    """One line for the process, and on a terminal a count of kernels that clears itself.

    It is entered around each load or compile, under the compiler's lock.
    """

    def __init__(self) -> None:
        self.count = self.depth = self.misses = 0
        self.shown = ""
        self.silent = False  # while something else shows the progress

    def __enter__(self) -> None:
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1
        if self.shown and not self.depth:
            print(f"\r{' ' * len(self.shown)}\r", end="", file=sys.stderr, flush=True)
            self.shown = ""

    def compiling(self) -> None:
        self.misses += 1
        if self.silent or sys.stderr is None:
            return
        if not self.count:
            print("owasched: compiling kernels; later runs reuse them", file=sys.stderr, flush=True)
        self.count += 1
        if sys.stderr.isatty():
            self.shown = f"compiling kernel {self.count}"
            print(f"\r{self.shown}", end="", file=sys.stderr, flush=True)


notice = _Notice()
