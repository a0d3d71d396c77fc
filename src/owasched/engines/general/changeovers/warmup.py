"""Calls that reach every kernel of the searches for setups."""

import numpy as np

from owasched.engines.general.changeovers import searches
from owasched.engines.general.changeovers.relaxation import bound_by_mix
from owasched.engines.general.scoring import objective_of
from owasched.engines.general.task import Task
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run


def _task() -> Task:
    instance = Instance([30, 20, 10, 40], [0, 10, 20, 5], setup=5)
    run = Run(instance, objective_of("total_tardiness"), kth_largest(1, 1), Timer())
    run.offer(np.arange(4))
    return Task(run)


def iterated_descent() -> None:
    next(searches.descend(_task()))


def setup_relaxation() -> None:
    task = _task()
    sum(bound_by_mix(task, task.mix))


STEPS = (iterated_descent, setup_relaxation)
