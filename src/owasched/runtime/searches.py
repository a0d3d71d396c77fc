"""Tables of searches, and the one scheduler that runs them.

An engine lists its searches in a `SearchTable`, and the scheduler goes down it. A row without a
`share` runs alone to its end. Neighbouring rows with a share take turns, so that each gets that
share of the work. The run ends when it is done, when a search says so, or at the foot of the table.

Work is counted in an engine's own steps and not in seconds, so that a run can be repeated.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, Generic, Protocol, TypeVar

from owasched.runtime.log import Record, new_record
from owasched.runtime.run import Run


class _Finishable(Protocol):
    @property
    def done(self) -> bool: ...


State = TypeVar("State", bound=_Finishable)

# A search that can pause. It yields the work of each turn, and returns True to end the run.
Turns = Generator[float, None, bool | None]

_MOST_WORK = 1e15  # in one turn, which is days of computing and still fits an integer


def always(state: object) -> bool:
    return True


def never(state: object) -> bool:
    return False


def growing(first: float, factor: float, most: float = _MOST_WORK) -> Iterator[float]:
    """Yield ever larger amounts of work, up to `most`, for the turns of a search."""
    work = min(first, most)
    while True:
        yield work
        work = min(work * factor, most)


@dataclass(frozen=True)
class Search(Generic[State]):
    """One row of a table. Its functions take the table's state.

    Attributes
    ----------
    name
        What `Result.method` and the log call it.
    search
        Offers orders and bounds to the run. It is a plain function, or a generator of `Turns`.
        Either returns True if nothing is left to search, even though rounding leaves a gap.
    applies
        Whether the search is correct here.
    when
        Whether it is worth its time here. `SearchTable.only` overrides this, but not `applies`.
    share
        Its share of the work beside its neighbours: a positive number, or a function that is asked
        after each turn. None if it runs alone.
    delay
        It takes its first turn once a neighbour of share 1 would have done this much work.
    brief
        Whether it is sure to take only a moment. Such rows at the top of a table run on the
        caller's thread, so a run that they finish never starts another.
    """

    name: str
    search: Callable[[State], Turns | Iterator[float] | bool | None]
    applies: Callable[[State], bool] = always
    when: Callable[[State], bool] = always
    share: float | Callable[[State], float] | None = None
    delay: float | Callable[[State], float] = 0.0
    brief: Callable[[State], bool] = never


class SearchTable(Generic[State]):
    """The searches of one method, in the order in which they run.

    `new_state(run)` makes what the searches share, whose `done` says when to stop. By default that
    is the run itself. It must be quick, and must leave `run.threads` for the searches to read.
    """

    def __init__(
        self, *rows: Search[State], new_state: Callable[[Run], Any] = lambda run: run
    ) -> None:
        self.rows = rows
        self.new_state = new_state

    def only(self, *names: str) -> "SearchTable[State]":
        """The table of just these searches, each run wherever it is correct."""
        if unknown := set(names) - {row.name for row in self.rows}:
            raise KeyError(f"the table has no search {min(unknown)!r}")
        rows = [replace(row, when=always) for row in self.rows if row.name in names]
        return SearchTable(*rows, new_state=self.new_state)

    def replacing(self, name: str, search: Callable[[State], Turns]) -> "SearchTable[State]":
        """The same table, with another function in the row called `name`."""
        rows = [replace(row, search=search) if row.name == name else row for row in self.rows]
        return SearchTable(*rows, new_state=self.new_state)

    def solve(self, run: Run, state: State | None = None) -> None:
        """Run the table to its end."""
        for _ in self.turns(run, state):
            pass

    def turns(self, run: Run, state: State | None = None) -> Turns:
        """Run the table, and yield the work of each turn. Return True if a search ended the run.

        Before it starts a search that is not brief, it yields 0. So the first step takes only a
        moment. A search may `yield from` the turns of another table, or of another run.
        """
        state = self.new_state(run) if state is None else state
        sharing: list[Search[State]] = []
        for row in self.rows:
            if sharing and row.share is None:
                if (yield from _take_turns(sharing, run, state)):
                    return True
                sharing = []
            if run.order is not None and state.done:
                return False
            if not (row.applies(state) and row.when(state)):
                continue
            if row.share is not None:
                sharing.append(row)
                continue
            brief = row.brief(state)
            if not brief:
                yield 0.0
            if (yield from _run_alone(row, run, state, pausing=not brief)):
                return True
        return bool(sharing) and (yield from _take_turns(sharing, run, state))


def _run_alone(row: Search[State], run: Run, state: State, pausing: bool = True) -> Turns:
    """Run one search until it ends or the run is done."""
    record = new_record(row.name, run)
    run.last_search = row.name
    try:
        outcome = row.search(state)
        if outcome is None or isinstance(outcome, bool):
            return outcome
        try:
            while True:
                work = next(outcome)
                if run.order is not None and state.done:
                    return False
                if pausing:
                    yield from _pause(work, record)
                run.last_search = row.name
        except StopIteration as end:
            return end.value
        finally:
            if isinstance(outcome, Generator):
                outcome.close()  # it may hand in its best order
    finally:
        if record:
            record.close()


def _pause(work: float, record: Record | None) -> Iterator[float]:
    """Give up the turn. What others do meanwhile does not go on this search's record."""
    if record:
        record.end_turn()
    yield work
    if record:
        record.begin_turn()


@dataclass(eq=False)
class _Contender:
    row: Search[Any]
    turns: Turns
    spent: float  # its work so far, over its share


def _number(given: float | Callable[[State], float], state: State) -> float:
    return given(state) if callable(given) else given


def _take_turns(rows: list[Search[State]], run: Run, state: State) -> Turns:
    """Always give the next turn to the search that is furthest behind its share."""
    yield 0.0
    waiting = [
        _Contender(row, _run_alone(row, run, state), _number(row.delay, state)) for row in rows
    ]
    try:
        while waiting and not (run.order is not None and state.done):
            one = min(waiting, key=attrgetter("spent"))
            try:
                work = next(one.turns)
            except StopIteration as end:
                if end.value:
                    return True
                waiting.remove(one)
                continue
            one.spent += work / _number(one.row.share or 1, state)
            yield work
        return False
    finally:
        for one in waiting:
            one.turns.close()
