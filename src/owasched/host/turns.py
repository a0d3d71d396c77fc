"""Threads that take turns at Python, and run their kernels side by side.

The GIL alone does this badly. A thread that makes many brief NumPy calls drops it and has it back
before another can wake, so that one may wait for long with its kernel nearly ready to start.
"""

import threading
from collections.abc import Callable

from owasched.host.clock import compiling


class _Aside(threading.local):
    """A block, around a kernel, for which this thread gives up its turn if it has one."""

    turn: "threading.Lock | None" = None

    def __enter__(self) -> None:
        if self.turn:
            self.turn.release()

    def __exit__(self, *_: object) -> None:
        if self.turn:
            with compiling():  # like the wait for the compiler, this one is no part of a solve
                self.turn.acquire()


aside = _Aside()


def in_turns(work: Callable[[int], None]) -> Callable[[int], None]:
    """Return `work` for threads that run it one at a time, except where it steps `aside`."""
    turn = threading.Lock()

    def take_turn(lane: int) -> None:
        with turn:
            aside.turn = turn
            try:
                work(lane)
            finally:
                aside.turn = None

    return take_turn
