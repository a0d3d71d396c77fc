"""The speed of validation. `benchmarks.coverage` checks its statistics."""

from collections.abc import Iterator

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.sections.kinds import TOTAL_TARDINESS


def sections() -> Iterator[Section]:
    def judge(ours: Records) -> Finding:
        seconds, peak = ours.median(), max(ours.all("peak"))
        met = seconds <= 5 and peak < 500
        return Finding(f"{words.time(seconds)}, {peak:.0f} MB", "", "5 s, under 500 MB", met)

    options = {"objective": TOTAL_TARDINESS, "criterion": "cvar:0.9", "n": 100, "count": 10**6}
    run = Run("validate", options, 4, alone=True, toy={"count": 1000})
    work = "`validate`, three-point estimates of 100 jobs, 1,000,000 scenarios"
    yield Section("sampling", [Row(work, [run], judge, shown=True)], "Around the solver")
