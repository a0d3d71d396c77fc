"""Release dates with certain times, which the time-indexed search proves."""

from collections.abc import Iterator
from itertools import product

from benchmarks.harness import words
from benchmarks.harness.table import Row, Section
from benchmarks.sections import kinds
from benchmarks.sections.kinds import COMPLETION, TOTAL_TARDINESS, solve

_FAMILY = {"uncertain": "due,weight", "release_range": 0.4}


def sections() -> Iterator[Section]:
    yield Section(
        "general.certain_releases", [*_rows()], "Total tardiness, late jobs and release dates"
    )


def _rows() -> Iterator[Row]:
    for k in (1, 5):
        run = solve(TOTAL_TARDINESS, "average", 50, k, 10, 0.2, **_FAMILY)
        yield kinds.proof(run, 5, shown=k == 5)
    for objective, k in product((TOTAL_TARDINESS, COMPLETION), (1, 5)):
        run = solve(objective, "average", 100, k, 10, 0.5, gap=0.01, **_FAMILY)
        yield kinds.to_gap(run, shown=k == 5)
    run = solve(TOTAL_TARDINESS, "average", 100, 1, 10, 1.5, **_FAMILY)
    yield kinds.proof(run, shown=True, work=words.work(run.options, twist="to a proof"))
