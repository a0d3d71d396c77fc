"""What holds for every engine: time limits are kept, and nothing gets slower."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Section
from benchmarks.sections import kinds
from benchmarks.sections.kinds import COMPLETION, LATE_JOBS, TARDINESS, TOTAL_TARDINESS, solve

_NOISE = 1.15  # the ratio by which two timings of the same code may differ


def sections() -> Iterator[Section]:
    yield Section("solver.limits", [*_limits()])
    yield Section("solver.baseline", [*_against_baseline()])


def _limits() -> Iterator[Row]:
    for objective, criterion, n, k, limit in [
        (TARDINESS, "max", 1_000_000, 16, 0.2),
        (TARDINESS, "average", 1_000_000, 16, 1),
        (TARDINESS, "hurwicz:0.5", 100_000, 20, 1),
        (TARDINESS, "median", 1000, 100, 1),
        (TARDINESS, "average", 30, 100_000, 1),
        (COMPLETION, "linear", 1_000_000, 16, 1),
        (COMPLETION, "max", 100_000, 20, 1),
        (COMPLETION, "max", 2000, 20, 1),
        (COMPLETION, "median", 100, 10, 1),
        (COMPLETION, "median", 30, 100_000, 1),
        (TOTAL_TARDINESS, "max", 100_000, 20, 1),
        (LATE_JOBS, "cvar:0.9", 30, 100_000, 1),
    ]:
        run = replace(solve(objective, criterion, n, k, limit, 1.1 + n * k / 1e7), seeds=1)
        yield kinds.duration(f"return from {words.work(run.options)}", run, limit + 0.5)


def _against_baseline() -> Iterator[Row]:
    def judge(ours: Records, release: Records) -> Finding:
        ratio = median(kinds.speed_ratios(release, ours))
        measured = f"{words.outcome(ours)}: {ratio:.2f}× the time"
        met = ratio <= _NOISE and sum(ours.all("proved")) >= sum(release.all("proved"))
        return Finding(measured, f"the baseline {words.outcome(release)}", "no slower", met)

    for objective, criterion, n, k in [
        (TARDINESS, "max", 20, 5),
        (TARDINESS, "max", 20_000, 32),
        (TARDINESS, "hurwicz:0.5", 300, 10),
        (TARDINESS, "average", 40, 10),
        (TARDINESS, "median", 100, 10),
        (TARDINESS, "linear", 60, 10),
        (COMPLETION, "max", 40, 10),
        (COMPLETION, "linear", 100, 10),
        (COMPLETION, "median", 30, 8),
        (COMPLETION, "hurwicz:0.5", 40, 10),
    ]:
        run = solve(objective, criterion, n, k, 5, 0.15)
        work = f"{words.work(run.options)}, against the baseline"
        yield Row(work, [run, kinds.baseline(run)], judge)
