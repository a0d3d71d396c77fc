"""Importing on first use, in a way that Ctrl-C cannot leave half done.

Python raises KeyboardInterrupt in the main thread, wherever that happens to be. Numba does not
recover from one in the middle of its import or of a compile. So such work runs on a worker thread
while the main thread waits. Ctrl-C ends the wait, and the worker finishes by itself.

`forks.py` makes the same imports safe beside a fork.
"""

import inspect
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TypeVar

from owasched.host import clock
from owasched.host.forks import is_ours, stack_of
from owasched.host.supervisor import supervise

_Out = TypeVar("_Out")


@cache
def load(module: str) -> ModuleType:
    """Import the module with this full name, outside any time limit and safe from Ctrl-C."""
    run = uninterrupted if module.startswith("owasched.") else _off_the_main_thread
    with clock.compiling():
        return run(lambda: import_module(module))


def uninterrupted(work: Callable[[], _Out]) -> _Out:
    """Return ``work()``. Ctrl-C raises KeyboardInterrupt here, but lets the work run to its end."""
    # While one of our modules is being imported, this thread holds that module's lock. A worker
    # that needed the same module would wait for ever.
    stack = stack_of(inspect.currentframe())
    if any(is_ours(frame) and frame.f_code.co_name == "<module>" for frame in stack):
        return work()
    return _off_the_main_thread(work)


def _off_the_main_thread(work: Callable[[], _Out]) -> _Out:
    if threading.current_thread() is not threading.main_thread():
        return work()
    started, results = threading.Event(), []

    def on_worker() -> None:
        started.set()
        results.append(work())

    try:
        supervise(on_worker, clock.Timer(), None)
    except KeyboardInterrupt as interrupt:
        # A caller that has a schedule by now puts it here instead.
        interrupt.result = None  # type: ignore[attr-defined]
        raise
    except RuntimeError:
        if started.is_set():
            raise
        return work()  # No thread could be started, as happens while Python shuts down.
    return results[0]
