"""Calls that reach every kernel of the engine, apart from those of `time_indexed`."""

from collections.abc import Callable, Iterator
from functools import partial

from owasched.engines.general import late_jobs, small
from owasched.engines.general.annealing import Annealer
from owasched.engines.general.bounds import Pairing, Pricing
from owasched.engines.general.rounds import begin
from owasched.engines.general.scoring import objective_of
from owasched.engines.general.task import Task
from owasched.engines.general.tree import Tree
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

_WORK = 10**6


def steps() -> Iterator[Callable[[], object]]:
    yield lambda: Annealer(_open_task("max_tardiness")).round(_WORK)
    yield partial(_bound, Pricing)
    yield partial(_bound, Pairing)
    yield lambda: Tree(_open_task("total_tardiness")).advance(_WORK)
    yield lambda: small.solve(_run("total_tardiness", 2))
    yield lambda: late_jobs.solve(_run("late_jobs", 1))


def _run(objective: str, k: int) -> Run:
    instance = Instance([[3, 2, 1], [1, 2, 3]][:k], [[0, 1, 2], [2, 1, 0]][:k])
    return Run(instance, objective_of(objective), kth_largest(1, k), Timer())


def _open_task(objective: str) -> Task:
    """A task with a schedule and no bound, so that nothing is skipped as done."""
    task = begin(_run(objective, 2))
    task.run.bound = 0.0
    return task


def _bound(kind: type[Pricing | Pairing]) -> None:
    kind(_open_task("total_tardiness")).improve(_WORK)
