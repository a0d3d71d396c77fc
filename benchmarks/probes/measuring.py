"""The time and memory of a call."""

from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.answers import Record
from benchmarks.suite import memory


def once(call: Callable[[], Any]) -> tuple[float, Any]:
    started = perf_counter()
    outcome = call()
    return perf_counter() - started, outcome


def measure(call: Callable[[], Any], budget: float = 0.0) -> tuple[Record, Any]:
    """Repeat a call for `budget` seconds, and return the figures with its first outcome.

    `seconds` is the median wall time. `peak` is the process's memory during the first call, and
    `extra` its rise, both in MB.
    """
    memory.restart_peak()
    before = memory.peak()
    seconds, outcome = once(call)
    peak = memory.peak()
    times, end = [seconds], perf_counter() - seconds + budget
    while perf_counter() < end:
        times.append(once(call)[0])
    return {"seconds": median(times), "peak": peak / 1e6, "extra": (peak - before) / 1e6}, outcome
