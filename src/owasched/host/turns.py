"""Threads that take turns at Python, and run their kernels side by side.

The GIL alone does this badly. A thread that makes many brief NumPy calls releases the GIL and takes
it back before another thread can wake. That other thread may then wait a long time for the few
lines of Python that would start its kernel.
"""

import threading
from collections.abc import Callable

from owasched.host.clock import compiling


class _Aside(threading.local):
    """Put ``with aside:`` around a kernel, and the thread gives up its turn while that runs."""

    turn: "threading.Lock | None" = None

    def __enter__(self) -> None:
        if self.turn:
            self.turn.release()

    def __exit__(self, *_: object) -> None:
        if self.turn:
            with compiling():  # Waiting for a turn does not count towards a time limit.
                self.turn.acquire()


aside = _Aside()


def in_turns(work: Callable[[int], None]) -> Callable[[int], None]:
    """Return `work` for threads that run it one at a time, except where it steps `aside`."""
    turn = threading.Lock()

    def take_turn(thread_number: int) -> None:
        with turn:
            aside.turn = turn
            try:
                work(thread_number)
            finally:
                aside.turn = None

    return take_turn
