"""The table of methods, which is the same for every cost."""

from collections.abc import Iterator

from owasched.engines.general.scoring import objective_of
from owasched.host.imports import load
from owasched.model.arrays import Floats
from owasched.runtime.engine import Engine, Method
from owasched.runtime.run import Run


def _scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    return load(f"{__package__}.optima").scenario_optima(run)


def _ahead(run: Run) -> list[str]:
    return load(f"{__package__}.warmup").ahead(run)


_METHODS = {
    "auto": Method(f"{__package__}.auto", ahead=_ahead),
    "local_search": Method(f"{__package__}.local_search"),
    "branch_and_bound": Method(f"{__package__}.branch_and_bound"),
}


def engine(objective: str) -> Engine:
    """The general engine for a row of the table of costs."""
    return Engine(objective_of(objective), _METHODS, _scenario_optima)
