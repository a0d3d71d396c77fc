"""Compiling every kernel ahead of time, on all cores.

Numba compiles one kernel at a time in a process. So other processes go through the same steps from
other places in the list, and this one finds their kernels in the cache when it gets there.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module

import numpy as np

from owasched.batch.bar import progress_bar
from owasched.batch.scoring import evaluate_many
from owasched.engines.table import OBJECTIVES
from owasched.host.clock import Timer
from owasched.host.notice import notice
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count
from owasched.instance import Instance

# Each has a module `warmup`, whose `steps()` reach all of the package's kernels.
_PACKAGES = (
    "engines.max_tardiness",
    "engines.weighted_completion",
    "sampling",
    "engines.general.time_indexed",
    "engines.general",
)
_MOST_PROCESSES = 4
_HELP = """
import json, sys
sys.path[:] = json.loads(sys.argv[1])
from owasched.precompile import work_backwards
work_backwards(float(sys.argv[2]))
"""


def warmup(*, progress: bool = False) -> None:
    """Compile all kernels into the on-disk cache, so that no later call waits for the compiler.

    `progress` shows a bar on standard error. Further processes share the work, and end with it.
    """
    with ExitStack() as stack:
        others = min(thread_count(None), _MOST_PROCESSES) - 1
        for number in range(others):
            with suppress(OSError):  # this process can do all of it alone
                stack.enter_context(_other_process(1 - number / others))
        steps = _steps()
        advance = stack.enter_context(progress_bar(len(steps), shown=progress))
        stack.callback(setattr, notice, "silent", notice.silent)
        notice.silent = progress
        for step in steps:
            _watched(step)
            advance()


def _steps() -> list[Callable[[], object]]:
    instance, orders = Instance([[1, 2], [2, 1]], [1, 1]), np.arange(2)[None]
    steps: list[Callable[[], object]] = [
        partial(evaluate_many, instance, orders, name, "average") for name in OBJECTIVES
    ]
    for package in _PACKAGES:
        steps += import_module(f"owasched.{package}.warmup").steps()
    return steps


def _watched(step: Callable[[], object]) -> None:
    """Take a step on a worker thread, so that Ctrl-C need not wait for the compiler."""

    def work() -> None:
        step()

    supervise(work, Timer(), None)


@contextmanager
def _other_process(share: float) -> Iterator[None]:
    import numba

    if not sys.executable or getattr(sys, "frozen", False) or numba.config.DISABLE_JIT:
        raise OSError("there is no interpreter to start, or nothing to compile")
    command = [sys.executable, "-c", _HELP, json.dumps(list(map(str, sys.path))), str(share)]
    settings = os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, env=settings, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
    ) as process:
        try:
            yield
        finally:
            process.kill()


def work_backwards(share: float) -> None:
    """In a helping process: take the first `share` of the steps, last first."""

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    steps = _steps()
    for step in reversed(steps[: round(share * len(steps))]):
        step()
