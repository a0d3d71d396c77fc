"""Runs the public functions that answer one question about tardiness without `solve`."""

from collections.abc import Callable
from typing import TypeVar

from owasched.engines.max_tardiness.methods import OBJECTIVE
from owasched.engines.max_tardiness.minmax import scenario_optima
from owasched.errors import InputError
from owasched.host.clock import Timer
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count
from owasched.instance import Instance
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

_Answer = TypeVar("_Answer")


def answer(question: Callable[[Run], _Answer], instance: Instance, regret: bool) -> _Answer:
    """Return ``question(run)`` for a min-max run on `instance`. Ctrl-C stops it."""
    OBJECTIVE.check(instance)
    if regret not in (True, False):
        raise InputError(f"regret must be True or False, not {regret!r:.60}")
    rule = kth_largest(1, instance.n_scenarios)
    run = Run(instance, OBJECTIVE, rule, Timer(), regret=regret, threads=thread_count(None))
    answers = []

    def work() -> None:
        if regret:
            run.offset = scenario_optima(run)[0]
        answers.append(question(run))

    supervise(work, run.timer, None)
    return answers[0]
