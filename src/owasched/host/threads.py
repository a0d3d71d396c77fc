"""How many threads a solve may use, and how work is spread over them safely."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from owasched.host.clock import on_this_clock

_Item = TypeVar("_Item")
_Out = TypeVar("_Out")

_forked = False


def _note_fork() -> None:
    global _forked
    _forked = True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def _layer() -> Any:
    """Numba's threading module if its layer is running. Asking must not start it."""
    module = sys.modules.get("numba.np.ufunc.parallel")
    return module if getattr(module, "_is_initialized", False) else None


def _in_worker_process() -> bool:
    process = sys.modules.get("multiprocessing.process")
    return _forked or (process is not None and process.parent_process() is not None)


def cores() -> int:
    """The number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(asked: int | None) -> int:
    """The threads to use: all cores by default, but one where the host is parallel already."""
    if asked is not None:
        return min(asked, cores())
    if threading.current_thread() is not threading.main_thread() or _in_worker_process():
        return 1
    if layer := _layer():
        return min(cores(), layer.get_num_threads())
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(cores(), int(limit))) if limit.isdigit() else cores()


def thread_map(
    function: Callable[[_Item], _Out], items: Iterable[_Item], threads: int
) -> list[_Out]:
    """Return ``[function(item) for item in items]``, computed on up to `threads` threads.

    Kernels release the GIL, so plain threads run them in parallel. This does not start Numba's
    threading layer, not every kind of which survives a fork or two callers at once.
    """
    work = list(items)
    results: list[Any] = [None] * len(work)
    errors: list[BaseException] = []
    # Without the GIL, two threads that share an iterator can get the same item. A deque is safe.
    todo = deque(range(len(work)))

    def drain() -> None:
        try:
            while not errors:
                try:
                    at = todo.popleft()
                except IndexError:
                    return
                results[at] = function(work[at])
        except BaseException as error:
            errors.append(error)

    others = [threading.Thread(target=on_this_clock(drain), daemon=True) for _ in work[1:threads]]
    for thread in others:
        thread.start()
    drain()
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]
    return results
