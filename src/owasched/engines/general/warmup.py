"""Calls that reach every kernel of the engine, apart from those of `time_indexed`."""

import numpy as np

from owasched.engines.general import late_jobs, small
from owasched.engines.general.annealing import Annealer
from owasched.engines.general.bounds import Pairing, Pricing
from owasched.engines.general.packing import arc_sets
from owasched.engines.general.rounds import begin
from owasched.engines.general.scoring import objective_of
from owasched.engines.general.task import Task
from owasched.engines.general.tree import Tree
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

_WORK = 10**6


def _run(objective: str, k: int) -> Run:
    instance = Instance([[3, 2, 1], [1, 2, 3]][:k], [[0, 1, 2], [2, 1, 0]][:k])
    return Run(instance, objective_of(objective), kth_largest(1, k), Timer())


def _open_task(objective: str) -> Task:
    """A task with a schedule and no bound, so that nothing is skipped as done."""
    task = begin(_run(objective, 2))
    task.run.bound = 0.0
    return task


def annealing() -> None:
    Annealer(_open_task("max_tardiness")).round(_WORK)


def pricing() -> None:
    Pricing(_open_task("total_tardiness")).improve(_WORK)


def pairing() -> None:
    Pairing(_open_task("total_tardiness")).improve(_WORK)


def tree() -> None:
    """The search, before all that it can do without: no kernel takes longer to compile."""
    task = Task(_run("total_tardiness", 2))
    task.ties = arc_sets(task.arcs, np.arange(task.n)[None])[0]
    Tree(task).advance(_WORK)


def small_search() -> None:
    Tree(_open_task("total_tardiness"))
    small.solve(_run("total_tardiness", 2))


def one_scenario() -> None:
    late_jobs.solve(_run("late_jobs", 1))


STEPS = (annealing, pricing, pairing, tree, small_search, one_scenario)
