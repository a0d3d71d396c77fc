"""Apparent tardiness cost with setups (ATCS), the rule of Lee, Bhaskaran and Pinedo (1997)."""

import math

from owasched.kernels.general.problem import PackedSetups
from owasched.kernels.general.setups import NO_FAMILY, setup_before
from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph

# The columns of `jobs`: the time, the release, the latest start that is on time, and log(w/p).
TIME, RELEASE, LATEST_START, LOG_RATIO = range(4)


@kernel
def dispatch_by_atcs(
    jobs: Floats,
    setups: PackedSetups,
    graph: Graph,
    slack_scale: float,
    setup_scale: float,
    window: int,
    waiting: Ints,
    order: Ints,
) -> None:
    """Rearrange the feasible `order`, by always running the job of the highest priority next.

    The priority is w/p · exp(−slack / slack_scale) · exp(−setup / setup_scale), where waiting for
    a release counts as setup. Only the first `window` jobs that remain compete, so it takes
    O(n × window). `waiting` counts each job's predecessors, and is used up.
    """
    n, now, family = len(order), 0.0, NO_FAMILY
    per_slack, per_setup = 1.0 / slack_scale, 1.0 / setup_scale
    for at in range(n):
        chosen, highest = at, -math.inf
        for other in range(at, min(at + window, n)):
            j = order[other]
            slack = max(jobs[j, LATEST_START] - now, 0.0)
            lost = max(setup_before(setups, family, j), jobs[j, RELEASE] - now)
            priority = jobs[j, LOG_RATIO] - slack * per_slack - lost * per_setup
            if priority > highest and not waiting[j]:
                chosen, highest = other, priority
        j = order[chosen]
        for other in range(chosen, at, -1):
            order[other] = order[other - 1]
        order[at] = j
        now = max(now + setup_before(setups, family, j), jobs[j, RELEASE]) + jobs[j, TIME]
        family = setups.family[j]
        for arc in range(graph.succ_start[j], graph.succ_start[j + 1]):
            waiting[graph.succ[arc]] -= 1
