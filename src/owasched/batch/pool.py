"""Independent tasks on this machine's cores.

Threads are enough, because kernels release the GIL. Unlike processes, they work in a script
without a main guard, in a notebook and in a daemon process.
"""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from owasched.errors import whole_number
from owasched.host.clock import Timer, detach
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count, thread_map
from owasched.host.turns import in_turns

# A task does one item, and ends early if the timer is stopped.
Task = Callable[[Any, Timer], Any]
# A collector takes an item and its outcome: what the task returned or the exception it raised.
Collector = Callable[[Any, Any], None]

_END = object()
# Tasks this brief are mostly Python, and threads that share them only fight over the GIL. So
# after such a task every thread but the first stands back for a while.
_BRIEF_SECONDS, _REST_SECONDS = 2e-4, 2e-3


def checked_threads(threads: int | None) -> int:
    """The number of threads that a batch may use."""
    return thread_count(None if threads is None else whole_number("threads", threads, 1))


def attempt(task: Task, item: Any, timer: Timer) -> Any:
    try:
        return task(item, timer)
    except Exception as error:
        return error


def run_on_threads(
    task: Task, items: Iterable[Any], collect: Collector, threads: int, *, turns: bool = False
) -> None:
    """Do `task` for every item, and collect the outcomes one at a time, in any order.

    Items are drawn only as threads fall idle. After Ctrl-C or an error in `collect`, the tasks in
    flight are stopped and nothing more is collected: their outcomes would be cut short.
    With `turns`, the threads work one at a time, except where the task steps `aside`.
    """
    todo, timer, lock = iter(items), Timer(), threading.Lock()
    errors: list[BaseException] = []

    def drain(thread: int) -> None:
        detach()  # one thread's wait for the compiler must not stop another's time limit
        item = outcome = _END
        try:
            while True:
                with lock:
                    if timer.flag[0]:
                        return
                    if item is not _END:
                        collect(item, outcome)
                    if (item := next(todo, _END)) is _END:
                        return
                begun = time.perf_counter()
                outcome = attempt(task, item, timer)
                if thread and time.perf_counter() - begun < _BRIEF_SECONDS:
                    time.sleep(_REST_SECONDS)
        except BaseException as error:
            errors.append(error)
            timer.stop()

    def work() -> None:
        thread_map(in_turns(drain) if turns else drain, range(threads), threads)

    try:
        supervise(work, timer, None)
    finally:
        timer.stop()
    if errors:
        raise errors[0]


def run_on_slices(task: Task, slices: Sequence[slice], threads: int) -> None:
    """Do `task` for every slice, and raise its first error."""

    def check(_: slice, outcome: Exception | None) -> None:
        if outcome is not None:
            raise outcome

    run_on_threads(task, slices, check, threads if len(slices) > 1 else 1)
