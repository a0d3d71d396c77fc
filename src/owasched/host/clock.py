"""Time limits and stop signals. The time that a solve waits for the compiler does not count.

Each calling thread has a clock of its own, which the threads that work for it share.
"""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from owasched.model.arrays import Ints


class Clock:
    """A clock that stands still while one of its threads is compiling or loading a kernel."""

    def __init__(self, lost: float = 0.0) -> None:
        self._lock = threading.Lock()
        self._waiting = 0
        # The seconds spent paused, and when the present pause began. One tuple is read atomically.
        self._state: tuple[float, float | None] = (lost, None)

    def read(self) -> float:
        lost, since = self._state
        return (time.perf_counter() if since is None else since) - lost

    def pause(self) -> None:
        with self._lock:
            self._waiting += 1
            if self._waiting == 1:
                self._state = (self._state[0], time.perf_counter())

    def resume(self) -> None:
        with self._lock:
            self._waiting -= 1
            if not self._waiting:
                self._state = (time.perf_counter() - self.read(), None)


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.clock = Clock()


_own = _PerThread()


def now() -> float:
    """The reading of this thread's clock."""
    return _own.clock.read()


@contextmanager
def compiling() -> Iterator[None]:
    """Pause this thread's clock for this block."""
    clock = _own.clock
    clock.pause()
    try:
        yield
    finally:
        clock.resume()


def on_this_clock(work: Callable[[], None]) -> Callable[[], None]:
    """Return `work` as the target of a new thread that shares this thread's clock."""
    clock = _own.clock

    def target() -> None:
        _own.clock = clock
        work()

    return target


def detach() -> None:
    """Give this thread a new clock with the same reading, which no earlier worker can pause."""
    _own.clock = Clock(time.perf_counter() - now())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=detach)


class Timer:
    """A deadline, and the flag through which compiled code learns that it must stop.

    Kernels poll `flag` with `stopped`. The supervising thread raises it by `tick`.
    """

    __slots__ = ("_children", "_clock", "deadline", "flag")

    def __init__(self, seconds: float = math.inf) -> None:
        self._clock = _own.clock
        self.deadline = self._clock.read() + seconds
        self.flag: Ints = np.zeros(1, np.int64)
        self._children: list[Timer] = []

    @property
    def remaining(self) -> float:
        """Seconds left, which may be ``inf``."""
        return 0.0 if self.flag[0] else max(self.deadline - self._clock.read(), 0.0)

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

    def limited(self, seconds: float) -> AbstractContextManager["Timer"]:
        """A timer that runs out after `seconds` or with this one."""
        return self.including(Timer(min(seconds, self.remaining)))

    @contextmanager
    def including(self, child: "Timer") -> Iterator["Timer"]:
        """Within this block `child` ticks and stops with this timer."""
        self._children.append(child)
        try:
            if not self.remaining:
                child.stop()
            yield child
        finally:
            self._children.remove(child)
