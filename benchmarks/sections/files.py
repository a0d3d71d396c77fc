"""Reading."""

from collections.abc import Iterator

from benchmarks.harness.table import Run, Section
from benchmarks.sections.kinds import duration


def sections() -> Iterator[Section]:
    run = Run("read_csv", {"n": 100_000, "k": 10}, 4, seeds=1)
    row = duration("`read`, a CSV of 1,000,000 rows", run, 3, shown=True)
    yield Section("files", [row], "Around the solver")
