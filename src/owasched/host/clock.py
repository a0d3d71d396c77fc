"""Time limits and stop signals. Time spent compiling does not count."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from owasched.model.arrays import Ints


class _Compiler:
    """Adds up the time during which some thread was compiling or loading a kernel."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0
        self.state: tuple[float, float | None] = (0.0, None)  # seconds so far, busy since
        self.announced = False


_compiler = _Compiler()


def now() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    spent, since = _compiler.state
    return (time.perf_counter() if since is None else since) - spent


@contextmanager
def compiling() -> Iterator[None]:
    """Stop the clock."""
    with _compiler.lock:
        _compiler.depth += 1
        if _compiler.depth == 1:
            _compiler.state = (_compiler.state[0], time.perf_counter())
    try:
        yield
    finally:
        with _compiler.lock:
            _compiler.depth -= 1
            spent, since = _compiler.state
            if not _compiler.depth and since is not None:
                _compiler.state = (spent + time.perf_counter() - since, None)


def announce_compiling() -> None:
    """Say once in a process why the caller is waiting."""
    if not _compiler.announced and sys.stderr is not None:
        _compiler.announced = True
        print("owasched: compiling kernels; later runs reuse them", file=sys.stderr, flush=True)


class Timer:
    """A deadline, and the flag through which compiled code learns that it must stop.

    Kernels poll `flag` with `kernels.jit.stopped`. The supervising thread raises it by `tick`.
    """

    __slots__ = ("_children", "deadline", "flag")

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = now() + seconds
        self.flag: Ints = np.zeros(1, np.int64)
        self._children: list[Timer] = []

    @property
    def remaining(self) -> float:
        """Seconds left, which may be ``inf``."""
        return 0.0 if self.flag[0] else max(self.deadline - now(), 0.0)

    def stop(self) -> None:
        self.flag[0] = 1
        for child in tuple(self._children):
            child.stop()

    def tick(self) -> None:
        """Raise the flag of every timer here or below that has run out."""
        if not self.remaining:
            self.stop()
        for child in tuple(self._children):
            child.tick()

    @contextmanager
    def limited(self, seconds: float) -> Iterator["Timer"]:
        """A timer that runs out after `seconds` or with this one."""
        child = Timer(min(seconds, self.remaining))
        self._children.append(child)
        try:
            if not self.remaining:
                child.stop()
            yield child
        finally:
            self._children.remove(child)
