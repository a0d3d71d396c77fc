"""What a new process waits for. Each time is that of the whole process."""

from collections.abc import Iterator
from itertools import product

from benchmarks.harness import words
from benchmarks.harness.table import Row, Run, Section
from benchmarks.sections.kinds import OBJECTIVES, TARDINESS, duration
from benchmarks.suite.first_call import first_answer

_HEADING = "The first call"
_NOTE = (
    "Each time is that of a new process. A first answer is for n = 30 and K = 8, with `gap=0.01` "
    "and `time_limit=0.5`."
)
_EXAMPLE = ["-m", "owasched", "solve", "--example", "workshop"]


def sections() -> Iterator[Section]:
    yield Section("first.warm", [*_warm()], _HEADING, _NOTE)
    yield Section("first.cold", [*_cold()], _HEADING, _NOTE)
    run = _process(["-m", "owasched", "warmup"], 60, True, ["-m", "owasched", "warmup", "--help"])
    yield Section("first.warmup", [duration("`warmup`, empty cache", run, 60, True)], _HEADING)


def _process(arguments: list[str], expect: float, cold: bool, toy: list[str] | None = None) -> Run:
    options = {"arguments": arguments, "cold": cold, "budget": 1.5}
    return Run("process", options, expect, seeds=1, toy={"arguments": toy or arguments})


def _first_answer(objective: str, criterion: str, cold: bool, within: float, shown: bool) -> Row:
    full, toy = (["-c", first_answer(objective, criterion, n)] for n in (30, 5))
    request = words.work({"objective": objective, "criterion": criterion})
    work = f"first answer, {request}, {'empty' if cold else 'warm'} cache"
    return duration(work, _process(full, 0.8 * within if cold else 2, cold, toy), within, shown)


def _warm() -> Iterator[Row]:
    yield duration("`import owasched`", _process(["-c", "import owasched"], 1.6, False), 0.5)
    yield duration("the example, warm cache", _process(_EXAMPLE, 2, False), 1.5)
    for objective in OBJECTIVES:
        yield _first_answer(objective, "average", False, 0.8, objective == TARDINESS)


def _cold() -> Iterator[Row]:
    yield duration("the example, empty cache", _process(_EXAMPLE, 5, True), 15)
    criteria = "average", "max", "median", "cvar:0.8", "hurwicz:0.5", "linear"
    for criterion, objective in product(criteria, OBJECTIVES):
        within = 5 if objective == TARDINESS else 10
        yield _first_answer(objective, criterion, True, within, criterion == "average")
