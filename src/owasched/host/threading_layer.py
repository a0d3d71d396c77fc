"""When a ``prange`` kernel may run on Numba's threading layer.

Starting that layer changes the whole process: with GNU OpenMP, a forked child then dies in its
first parallel kernel. So owasched starts it only in a process of its own. In a host it uses a
layer that the host has started, and only where Numba's documentation says that this is safe.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from owasched.host.clock import compiling

# The third layer, workqueue, aborts the process if two threads call it at once.
_THREAD_SAFE = ("tbb", "omp")
_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC, among the flags in Linux's /proc/self/stat

_importing_process = os.getpid()
_own_process = False
_workqueue = threading.Lock()


def allow_start() -> None:
    """Declare that this process is owasched's own, so that it may start the layer at need."""
    global _own_process
    _own_process = True


def _is_forked() -> bool:
    """Whether this process is a forked child. The fork may have come before our import."""
    if os.getpid() != _importing_process:
        return True
    if sys.platform != "linux":
        return False  # only Linux has a layer that a fork breaks
    try:
        with open("/proc/self/stat", "rb") as file:
            return bool(int(file.read().rpartition(b")")[2].split()[6]) & _FORKED_WITHOUT_EXEC)
    except (OSError, ValueError, IndexError):
        return True


def _usable_layer(threads: int) -> str | None:
    """The name of a running layer that can safely give us `threads` threads, or None."""
    import numba

    if numba.config.DISABLE_JIT or not 1 < threads <= numba.config.NUMBA_NUM_THREADS:
        return None
    with suppress(ValueError):  # Numba has not started a layer, or cannot load one
        if _own_process:
            with compiling():
                numba.get_num_threads()  # starts the layer
        name = numba.threading_layer()
        # A host may call workqueue at any moment: from a thread, a callback or a signal handler.
        if (name in _THREAD_SAFE or _own_process) and not _is_forked():
            return name
    return None


@contextmanager
def prange_threads(threads: int) -> Iterator[bool]:
    """Yield whether this thread may call ``prange`` kernels. They then get `threads` threads."""
    import numba

    name = _usable_layer(threads)
    with ExitStack() as stack:
        allowed = name in _THREAD_SAFE
        if name and not allowed and (allowed := _workqueue.acquire(blocking=False)):
            stack.callback(_workqueue.release)
        if allowed:  # Numba keeps this setting for each calling thread
            stack.callback(numba.set_num_threads, numba.get_num_threads())
            numba.set_num_threads(threads)
        yield allowed
