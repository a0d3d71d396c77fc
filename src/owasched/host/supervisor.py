"""Keeps the calling thread free for the clock, progress and Ctrl-C while a search runs.

Compiled code sees none of these. So the search runs on a worker thread and polls a flag, and the
caller raises that flag.
"""

import atexit
import threading
import time
from collections.abc import Callable

from owasched.host.clock import Timer, detach, now, on_this_clock
from owasched.host.notice import notice

_TICK = 0.01  # All three are in seconds.
_GRACE = 0.3  # how long a stopped search may take to hand in its last results
_EXIT_WAIT = 10.0  # how long the process waits at exit for a worker that was left running

_winding_down: list[threading.Thread] = []


def supervise(work: Callable[[], None], timer: Timer, on_tick: Callable[[], None] | None) -> None:
    """Run `work` until it ends or `timer` stops it, calling `on_tick` meanwhile.

    A worker that is inside a step it cannot leave (the compiler, a presolve) is left to end by
    itself, so the caller never waits for more than a moment past a stop.
    """
    errors: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    timer.tick()
    worker = threading.Thread(target=on_this_clock(guarded), name="owasched", daemon=True)
    try:
        worker.start()
        while not finished.wait(_TICK) and timer.remaining:
            timer.tick()
            notice.tick()
            if on_tick:
                on_tick()
        _wind_down(timer, finished, now)
    except BaseException:
        _wind_down(timer, finished, time.perf_counter)
        raise
    finally:
        if finished.is_set():
            worker.join()
        else:
            detach()
            _winding_down[:] = [*filter(threading.Thread.is_alive, _winding_down), worker]
    if errors:
        raise errors[0]


def _wind_down(timer: Timer, finished: threading.Event, seconds: Callable[[], float]) -> None:
    timer.stop()
    give_up = seconds() + _GRACE
    while not finished.wait(_TICK) and seconds() < give_up:
        pass


@atexit.register
def _wait_for_workers() -> None:
    # Native libraries are torn down after this, and must not be in use by then.
    for worker in _winding_down:
        if worker.is_alive():
            worker.join(_EXIT_WAIT)
