"""Two searches for sums of tardiness, completion times or late jobs, where there are setups.

Both work on one list of times, in which job j costs f_j(t) if it ends at time t (`averaging`).
Iterated descent finds orders, and a time-indexed Lagrangian relaxation bounds them.

This module decides where they apply, and loads no kernel.
"""

from owasched.engines.general.changeovers.averaging import has_certain_times, is_certain
from owasched.engines.general.rounds import State
from owasched.host.imports import load
from owasched.kernels.general.costs import LATE, TARDINESS
from owasched.runtime.searches import Turns

_MOST_JOBS_TO_RELAX = 120  # a beam holds no more, and the ticks of a network would be too coarse


def descent_applies(state: State) -> bool:
    """Whether the descent's orders are feasible, and its costs are those of the objective."""
    if state.run.instance._setups is None:
        return False
    task = state.task
    is_sum = task.cost.summed and task.cost.kind in (TARDINESS, LATE)
    return is_sum and task.n > 1 and not task.released and not len(task.arcs)


def relaxation_applies(state: State) -> bool:
    """Whether no order costs more on the averaged jobs than its value."""
    instance = state.run.instance
    if not (descent_applies(state) and state.run.rule.convex):
        return False
    jensen_holds = state.task.cost.kind == TARDINESS and is_certain(instance.weight)
    return instance.n_jobs <= _MOST_JOBS_TO_RELAX and (jensen_holds or has_certain_times(instance))


def descend(state: State) -> Turns:
    """Offer the orders of iterated descents, one on each thread."""
    return load(f"{__name__}.searches").descend(state.task)


def relax(state: State) -> Turns:
    """Raise the bound on one thread, while any others descend."""
    return load(f"{__name__}.searches").relax(state.task)
