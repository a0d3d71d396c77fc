"""What a new process pays: the import, and compilation with an empty cache."""

import os
import subprocess
import sys
import tempfile
import time


def timeraw_import() -> str:
    return "import owasched"


def track_cold_compile(command: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "owasched", *command.split()],
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            capture_output=True,
            check=True,
        )
        return time.perf_counter() - started


track_cold_compile.params = ["solve --example workshop", "warmup"]
track_cold_compile.param_names = ["command"]
track_cold_compile.unit = "seconds"
track_cold_compile.timeout = 1200
