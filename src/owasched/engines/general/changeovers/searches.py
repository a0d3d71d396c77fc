"""The two searches, as rows of a table run them."""

from collections.abc import Callable, Iterator
from functools import partial

from owasched.engines.general.changeovers.averaging import around, is_single_problem
from owasched.engines.general.changeovers.descent import Walker
from owasched.engines.general.changeovers.relaxation import bound_by_mix
from owasched.engines.general.task import Task
from owasched.host.threads import thread_map
from owasched.runtime.run import Run
from owasched.runtime.searches import Turns, growing

_FIRST_TURN, _LONGEST_TURN = 10**6, 3 * 10**7  # in work: the second takes about a tenth of a second
# After this much work times n³ without a better order, the descent's share has fallen to half.
_PATIENCE = 10**4


class _Team:
    """A walker for each of the `numbers`, which select their random streams."""

    def __init__(self, task: Task, numbers: range) -> None:
        self.task, self.walkers = task, [Walker(task.run, number) for number in numbers]
        self.is_exact = is_single_problem(task.run)
        self._follow_the_best()

    def _follow_the_best(self) -> None:
        task = self.task
        self.order, self.mix = task.run.order, task.mix
        assert self.order is not None
        jobs = around(task, self.mix, self.order)
        for walker in self.walkers:
            walker.start(jobs, self.order)

    def turns(self, work: float) -> list[Callable[[], float]]:
        """A call for each thread. Averaged jobs hold only near their order, so they follow it."""
        task = self.task
        if not self.is_exact and (task.run.order is not self.order or task.mix is not self.mix):
            self._follow_the_best()
        return [partial(walker.advance, work) for walker in self.walkers]


def _together(turns: list[Callable[[], float]]) -> list[float]:
    return thread_map(lambda turn: turn(), turns, len(turns))


def _take(steps: Iterator[float], work: float, run: Run) -> float:
    """Take steps until they reach `work`, they run out or the run is done. Return their work."""
    spent = 0.0
    for step in steps:
        spent += step
        if spent >= work or run.done:
            break
    return spent


def _work_of_turns() -> Iterator[float]:
    return growing(_FIRST_TURN, 1.5, _LONGEST_TURN)


def descend(task: Task) -> Turns:
    """Descend on every thread. The longer that finds nothing, the more work it is charged."""
    run, fruitless = task.run, 0.0
    team = _Team(task, range(run.threads))
    for work in _work_of_turns():
        before = run.value
        work = max(work, *_together(team.turns(work)))
        fruitless = 0.0 if run.value < before else fruitless + work
        yield work * (1 + fruitless / (_PATIENCE * task.n**3))
    return False


def relax(task: Task) -> Turns:
    """Ascend on one thread and descend on the others. Begin again for each new mix."""
    run = task.run
    # Each other thread gets a walker, with a random stream that `descend` does not use.
    team = _Team(task, range(run.threads, 2 * run.threads - 1))
    while True:
        mix = task.mix
        steps = bound_by_mix(task, mix)
        for work in _work_of_turns():
            spent = _together([partial(_take, steps, work, run), *team.turns(work)])
            yield max(spent)
            if spent[0] < work:
                break
        if run.rule.linear:
            return False
        # This mix is spent. Pass the turns, charged as if used, until there is a new one.
        for work in growing(_LONGEST_TURN, 1.5):
            if task.mix is not mix:
                break
            yield work
