"""Further processes that fill the kernel cache, and never outlive the call that started them.

Numba compiles one kernel at a time in a process, so only another process can use another core.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from owasched.host.notice import notice

_PROGRAM = """
import sys
steps, sys.path[:] = sys.argv[1].split(), sys.argv[2:]
from owasched.host.compilers import take_steps
take_steps(steps)
"""


def name_of(step: Callable[[], None]) -> str:
    return f"{step.__module__}:{step.__name__}"


def take_steps(steps: Sequence[str]) -> None:
    """The work of a further process: call each ``module:function``."""
    from pkgutil import resolve_name

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    for step in steps:
        resolve_name(step)()


def _search_path() -> list[str]:
    """`sys.path` less its relative entries: the working folder may have changed since import."""
    folders = [folder for folder in map(str, sys.path) if os.path.isabs(folder)]
    home = os.path.dirname(__file__.rpartition("owasched")[0])
    return folders if home in folders else [home, *folders]


@contextmanager
def other_process(steps: Sequence[str]) -> Iterator[None]:
    """Within this block another process takes the `steps`, if one can be started."""
    import subprocess

    import numba

    # In an embedded or frozen interpreter, the executable is the host program.
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    flags = ["-E"] * sys.flags.ignore_environment + ["-s"] * sys.flags.no_user_site
    process = None
    if is_python and not (getattr(sys, "frozen", False) or numba.config.DISABLE_JIT):
        with suppress(Exception):  # a host may forbid it, and this process can do all alone
            process = subprocess.Popen(
                [sys.executable, *flags, "-c", _PROGRAM, " ".join(steps), *_search_path()],
                env=os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR},
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    try:
        yield
    finally:
        if process:
            process.kill()
            process.communicate()


class Ahead(ExitStack):
    """Has another process compile what a solve is likely to need later.

    Whenever the solve has had to compile, `steps` is asked, until it names some.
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
