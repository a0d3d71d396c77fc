"""Late jobs with no arcs, releases or setups, where each scenario alone is a knapsack problem."""

import numpy as np

from owasched.engines.general.packing import Arrays, searched_due
from owasched.engines.general.scoring import score_stack
from owasched.engines.general.small import Found
from owasched.kernels.general.costs import COSTS, LATE, Cost
from owasched.kernels.general.late_jobs import keep_on_time
from owasched.kernels.precision import TIE
from owasched.model.arrays import Ints, frozen
from owasched.runtime.run import Run

_MOST_STATES = 2**24  # of 24 bytes, and used only as needed


def applies(run: Run) -> bool:
    instance, cost = run.instance, COSTS[run.objective.name]
    free = not len(instance.precedence) and instance.release is None and instance._setups is None
    return cost.kind == LATE and cost.summed and free


def solve(run: Run) -> None:
    """Solve a run of one scenario, unless its states outgrow their room."""
    found = solve_all(COSTS[run.objective.name], Arrays.of(run.instance), run.timer.flag)
    if found.proved[0]:
        run.raise_bound(run.offer(found.orders[0]))


def solve_all(cost: Cost, arrays: Arrays, flag: Ints, threads: int = 1) -> Found:
    """Solve B instances of one scenario each. `threads` that call this at once divide the room.

    An instance is proved if its order, scored afresh, costs the knapsack's optimum.
    """
    d = searched_due(cost, arrays)[0][:, 0]
    by_due, late = np.argsort(d, axis=1), np.zeros(d.shape, np.int64)
    room = _MOST_STATES // threads
    states, links = np.empty((2, room)), np.empty(room, np.int64)
    least = np.full(len(d), -1.0)  # which stays where the room or the time runs out
    p, d, w = (frozen(table.view()) for table in (arrays.p[:, 0], d, arrays.w[:, 0]))
    keep_on_time(p, d, w, by_due, states, links, late, least, flag)
    orders = np.lexsort((d, late), axis=1)
    costs = score_stack(cost, *arrays, orders)
    proved = np.isclose(costs[:, 0], least, rtol=TIE, atol=0)
    return Found(orders, costs, np.maximum(least, 0), proved)
