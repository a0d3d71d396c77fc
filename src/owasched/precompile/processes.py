"""Further processes that fill the kernel cache, and never outlive the one that started them."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from owasched.precompile.steps import all_steps

_HELP = """
import json, sys
sys.path[:] = json.loads(sys.argv[1])
from owasched.precompile.processes import work_backwards
work_backwards(float(sys.argv[2]))
"""


@contextmanager
def other_process(share: float) -> Iterator[None]:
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
    steps = all_steps()
    for step in reversed(steps[: round(share * len(steps))]):
        step()
