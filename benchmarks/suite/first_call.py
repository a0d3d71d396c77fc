"""What a new process pays: the import, loading kernels, and compiling them into an empty cache."""

import os
import subprocess
import sys
import tempfile
import time

from .base import require


def first_answer(
    objective: str, criterion: str = "average", n: int = 30, regret: bool = False
) -> str:
    """A program that solves one instance of everyday size."""
    request = f"ow.generate.standard({n}, 8), {objective!r}, {criterion!r}, regret={regret}"
    return f"import owasched as ow; ow.solve({request}, gap=0.01, time_limit=0.5)"


def _with_empty_cache(*arguments: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        env, started = os.environ | {"NUMBA_CACHE_DIR": cache}, time.perf_counter()
        subprocess.run([sys.executable, *arguments], env=env, capture_output=True, check=True)
        return time.perf_counter() - started


def timeraw_import() -> str:
    return "import owasched"


def timeraw_warm_cache() -> str:
    return first_answer("max_tardiness")


class FirstAnswer:
    param_names = ("objective",)
    params = (["max_tardiness", "weighted_completion", "total_tardiness", "late_jobs"],)
    unit, timeout = "seconds", 300

    def setup(self, objective: str) -> None:
        require(objective)

    def track_empty_cache(self, objective: str) -> float:
        return _with_empty_cache("-c", first_answer(objective))


class Warmup:
    unit, timeout = "seconds", 1200

    def track_empty_cache(self) -> float:
        return _with_empty_cache("-m", "owasched", "warmup")
