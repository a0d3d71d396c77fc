"""Two searches for sums of tardiness, completion times or late jobs, where there are setups.

Both work on one list of times, in which job j costs f_j(t) if it ends at time t (`averaging`).
Iterated descent finds orders, and a time-indexed Lagrangian relaxation bounds them.

This module decides where they apply, and loads no kernel.
"""

from owasched.engines.general.changeovers.averaging import (
    has_certain_times,
    is_certain,
    is_single_problem,
)
from owasched.engines.general.rounds import State
from owasched.host.imports import load
from owasched.kernels.general.costs import LATE, TARDINESS
from owasched.runtime.searches import Turns

_FEW_JOBS, _WORK_OF_A_QUICK_PROOF = 24, 10**7
_MOST_JOBS_TO_DESCEND = 300  # beyond this, annealing gets further in the time of a few descents
_MOST_JOBS_TO_RELAX = 120  # beyond this, a network that fits has too few ticks for each job
_MOST_SCENARIOS_IF_UNCERTAIN = 2000  # beyond this, averaging them takes longer than a turn


def _has_sum_with_setups(state: State) -> bool:
    instance = state.run.instance
    if instance._setups is None or instance.n_jobs < 2:
        return False
    return state.task.cost.summed and state.task.cost.kind in (TARDINESS, LATE)


def _is_unconstrained(state: State) -> bool:
    return not (state.task.released or len(state.task.arcs))


def descent_applies(state: State) -> bool:
    """Whether the descent's orders are feasible, and its costs those of the objective."""
    return _has_sum_with_setups(state) and _is_unconstrained(state)


def pays(state: State) -> bool:
    """Whether these searches are likely to beat annealing and branch and bound."""
    instance = state.run.instance
    if instance.n_jobs > _MOST_JOBS_TO_DESCEND:
        return False
    return is_single_problem(state.run) or (
        instance.n_jobs > _FEW_JOBS and instance.n_scenarios <= _MOST_SCENARIOS_IF_UNCERTAIN
    )


def relaxation_applies(state: State) -> bool:
    """Whether no order costs more on the averaged jobs than its value."""
    run = state.run
    if not descent_applies(state) or not run.rule.convex:
        return False
    if run.instance.n_jobs > _MOST_JOBS_TO_RELAX:
        return False
    return has_certain_times(run.instance) or (
        state.task.cost.kind == TARDINESS and is_certain(run.instance.weight)
    )


def share(state: State) -> float:
    """Most of the work goes to these searches where they see the true problem."""
    if state.task.n <= _FEW_JOBS:
        return 1
    return 8 if is_single_problem(state.run) else 2


def descent_delay(state: State) -> float:
    """With few jobs, branch and bound may end before these searches are loaded."""
    return _WORK_OF_A_QUICK_PROOF * (state.task.n <= _FEW_JOBS)


def relaxation_delay(state: State) -> float:
    """The relaxation needs a good order, and unless the criterion is a mean, annealing's mix."""
    return descent_delay(state) + state.work_in(1 if state.run.rule.linear else 2)


def descend(state: State) -> Turns:
    """Offer the orders of iterated descents, one on each thread."""
    return load(f"{__name__}.searches").descend(state.task)


def relax(state: State) -> Turns:
    """Raise the bound on one thread, while any others descend."""
    return load(f"{__name__}.searches").relax(state.task)
