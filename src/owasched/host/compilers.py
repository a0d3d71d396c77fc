"""Helper processes that fill the kernel cache, and never outlive the call that started them.

Numba compiles one kernel at a time in a process, so only another process can use another core.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from owasched.host.imports import load
from owasched.host.notice import notice

_PROGRAM = """
import sys
parent, steps, sys.path[:] = int(sys.argv[1]), sys.argv[2].split(), sys.argv[3:]
from owasched.host.compilers import take_steps
take_steps(steps, parent)
"""
_POLL_SECONDS = 0.1


def name_of(step: Callable[[], None]) -> str:
    """The name by which a helper process finds `step`."""
    return f"{step.__module__}:{step.__name__}"


def take_steps(steps: Sequence[str], parent: int) -> None:
    """The work of a helper: call each ``module:function``, while the process `parent` lives."""
    from pkgutil import resolve_name

    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    for step in steps:
        resolve_name(step)()


def _end_with(parent: int) -> None:
    """End this process once `parent` has ended, even if that was killed.

    Waiting for a pipe to close would be simpler. But on Windows, a thread that is blocked on
    standard input makes another hang while it loads BLAS (NumPy's issue 24290).
    """
    if sys.platform == "win32":
        import _winapi

        with suppress(OSError):  # The parent has ended already.
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
    os._exit(0)


def _search_path() -> list[str]:
    """`sys.path` without its relative entries: the working folder may have changed since import."""
    folders = [folder for folder in map(str, sys.path) if os.path.isabs(folder)]
    home = os.path.dirname(__file__.rpartition("owasched")[0])
    return folders if home in folders else [home, *folders]


@contextmanager
def other_process(steps: Sequence[str]) -> Iterator[Any]:
    """Within this block a helper takes the `steps`. The value is its `Popen`, or None if no helper
    can be started."""
    subprocess, config = load("subprocess"), load("numba").config
    # In an embedded or frozen interpreter, the executable is the host program.
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    flags = ["-E"] * sys.flags.ignore_environment + ["-s"] * sys.flags.no_user_site
    arguments = [str(os.getpid()), " ".join(steps), *_search_path()]
    process = None
    if is_python and not (getattr(sys, "frozen", False) or config.DISABLE_JIT):
        with suppress(Exception):  # A host may forbid it, and this process can do all alone.
            process = subprocess.Popen(
                [sys.executable, *flags, "-c", _PROGRAM, *arguments],
                env=os.environ | {"NUMBA_CACHE_DIR": config.CACHE_DIR},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    try:
        yield process
    finally:
        if process:
            process.kill()
            process.wait()


def in_other_process(steps: Sequence[str]) -> None:
    """Have a helper take the `steps`, and wait for it. If none can be started, nothing is done."""
    with other_process(steps) as process:
        while process and process.poll() is None:
            time.sleep(_POLL_SECONDS)  # Unlike `wait`, this lets Ctrl-C through on Windows too.


class Ahead(ExitStack):
    """Has a helper process compile what a solve is likely to need later.

    `steps` names that work. It is called after each compile of the solve, until it names some.
    """

    def __init__(self, steps: Callable[[], Sequence[str]]) -> None:
        super().__init__()
        self._steps, self._misses, self._started = steps, notice.misses, False

    def tick(self) -> None:
        if notice.misses > self._misses and not self._started:
            self._misses = notice.misses
            if steps := self._steps():
                self._started = True
                self.enter_context(other_process(steps))
