"""The table of methods, which is the same for every cost."""

from collections.abc import Iterator
from importlib import import_module

from owasched.engines.general.scoring import objective_of
from owasched.host import clock
from owasched.model.arrays import Floats
from owasched.runtime.engine import Engine, Method
from owasched.runtime.run import Run

# Up to here even all orders take only some milliseconds.
_INSTANT_JOBS, _INSTANT_SCENARIOS = 7, 16


def _takes_a_moment(run: Run) -> bool:
    return run.instance.n_jobs <= _INSTANT_JOBS and run.instance.n_scenarios <= _INSTANT_SCENARIOS


def _scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    with clock.compiling():
        return import_module(f"{__package__}.optima").scenario_optima(run)


def _ahead(run: Run) -> list[str]:
    from owasched.engines.general import time_indexed

    steps = [f"{__package__}.warmup:{step}" for step in ("tree", "annealing", "pairing")]
    if time_indexed.applies(run):
        steps.insert(0, f"{__package__}.time_indexed.warmup:prove_a_mix")
    return steps


_METHODS = {
    "auto": Method(f"{__package__}.auto", instant=_takes_a_moment, ahead=_ahead),
    "local_search": Method(f"{__package__}.local_search"),
    "branch_and_bound": Method(f"{__package__}.branch_and_bound", ahead=_ahead),
}


def engine(objective: str) -> Engine:
    """The general engine for a row of the table of costs."""
    return Engine(objective_of(objective), _METHODS, _scenario_optima)
