"""Many small instances, each solved to proof."""

from collections.abc import Iterator
from itertools import product

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.sections import kinds
from benchmarks.sections.kinds import COMPLETION, LATE_JOBS, TARDINESS, TOTAL_TARDINESS

_HEADING = "Small solves"
_SIZE = {"n": 20, "k": 5}


def sections() -> Iterator[Section]:
    yield Section("small.stacked", [*_stacks()], _HEADING)
    yield Section("small.calls", [*_calls()], _HEADING)
    yield Section("small.experiment", [_experiment_memory()])


def _stacked(
    objective: str, criterion: str, least: int, shown: bool, n: int = 20, regret: bool = False
) -> Row:
    """A seed is a stack that takes a fifth of a second at the target's rate."""

    def judge(ours: Records) -> Finding:
        rate, proved = ours.median("rate"), all(ours.all("proved"))
        measured = f"{rate:,.0f} {'proofs a second' if proved else 'a second, not all proved'}"
        met = proved and rate >= least
        return Finding(measured, "", f"{least:,} a second", met, unproved=not proved)

    options = {"objective": objective, "criterion": criterion, "n": n, "k": 5, "regret": regret}
    run = Run("stacked", options | {"count": least // 5, "budget": 0.1}, 0.2)
    return Row(f"`solve_stacked`, {words.work(options)}", [run], judge, shown)


def _stacks() -> Iterator[Row]:
    for regret, criterion in product((False, True), kinds.CRITERIA):
        least = 200_000 if (criterion, regret) == ("max", False) else 10_000
        shown = criterion in ("max", "average") and not regret
        yield _stacked(TARDINESS, criterion, least, shown, regret=regret)
    for criterion in "max", "average", "cvar:0.8":
        yield _stacked(COMPLETION, criterion, 4000, criterion == "max")
    for criterion in "median", "hurwicz:0.5":
        yield _stacked(COMPLETION, criterion, 600, criterion == "median")
    for objective, criterion in product((TOTAL_TARDINESS, LATE_JOBS), ("max", "average", "median")):
        yield _stacked(objective, criterion, 2000, criterion == "average", n=12)


def _calls() -> Iterator[Row]:
    for criterion in kinds.CRITERIA:
        request = {"objective": TARDINESS, "criterion": criterion, **_SIZE}
        run = Run("solve", request | {"threads": None, "budget": 0.05}, 0.05)
        within, work = 50e-6 if criterion == "max" else 300e-6, f"`solve`, {words.work(request)}"
        yield kinds.proof(run, within, criterion == "average", work)
    for call, objective in product(("solve_many", "run_experiment"), (TARDINESS, COMPLETION)):
        request = {"objective": objective, "criterion": "average", **_SIZE}
        run = Run("batch_speedup", request | {"call": call, "count": 5000}, 2.5)
        yield kinds.two_threads(run, 1.7, f"`{call}`, {words.work(request, n='')}", True)


def _experiment_memory() -> Row:
    def judge(few: Records, many: Records) -> Finding:
        low, high = few.median("peak"), many.median("peak")
        return Finding(f"{low:.0f} MB and {high:.0f} MB", "", "within 100 MB", high - low <= 100)

    request = {"objective": TARDINESS, "criterion": "max", "n": 10, "k": 3}
    runs = [
        Run("experiment", request | {"count": count}, count / 15_000, seeds=1, alone=True)
        for count in (10**4, 10**5)
    ]
    return Row("memory of plans of 10,000 and 100,000 runs", runs, judge)
