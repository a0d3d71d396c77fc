"""What a new process waits for. Each time is that of the whole process."""

from collections.abc import Iterator, Sequence
from itertools import product

from benchmarks.harness import words
from benchmarks.harness.table import Finding, Records, Row, Run, Section
from benchmarks.sections.kinds import OBJECTIVES, TARDINESS, duration
from benchmarks.suite.first_call import first_answer

_HEADING = "The first call"
_NOTE = (
    "Each time is that of a new process. A first answer is for n = 30 and K = 8, with `gap=0.01` "
    "and `time_limit=0.5`, which late jobs uses up. With an empty cache, the range is over six "
    "criteria, or over max and average for regret."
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


def _first_answers(
    objective: str, criteria: Sequence[str], cold: bool, within: float, regret: bool = False
) -> Row:
    """A process for each criterion. The target is for the slowest."""

    def run(criterion: str) -> Run:
        full, toy = (["-c", first_answer(objective, criterion, n, regret)] for n in (30, 5))
        return _process(full, 0.8 * within if cold else 2, cold, toy)

    def judge(*records: Records) -> Finding:
        times = [each.median() for each in records]
        return Finding(words.time_range(times), "", words.time(within), max(times) <= within)

    name = words.work({"objective": objective}) + ", regret" * regret
    work = f"first answer, {name}, {'empty' if cold else 'warm'} cache"
    return Row(work, [*map(run, criteria)], judge, shown=True)


def _warm() -> Iterator[Row]:
    yield duration("`import owasched`", _process(["-c", "import owasched"], 1.6, False), 0.5)
    yield duration("the example, warm cache", _process(_EXAMPLE, 2, False), 1.5)
    for objective in OBJECTIVES:
        yield _first_answers(objective, ["average"], False, 0.8)


def _cold() -> Iterator[Row]:
    yield duration("the example, empty cache", _process(_EXAMPLE, 5, True), 15)
    criteria = "average", "max", "median", "cvar:0.8", "hurwicz:0.5", "linear"
    for regret, objective in product((False, True), OBJECTIVES):
        within = 5 if objective == TARDINESS else 10
        yield _first_answers(objective, criteria[: 2 if regret else None], True, within, regret)
