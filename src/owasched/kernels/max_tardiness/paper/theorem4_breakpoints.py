"""Theorem 4: the steps of Ψ_k, the least worst cost when scenario k may cost at most t."""

import numpy as np

from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import (
    LawlerScratch,
    copy_order,
    lawler,
    stuck_cost,
)
from owasched.kernels.support.atomic import claim
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Floats, Ints


@kernel
def step(
    problem: ByScenario, work: LawlerScratch, scenarios: Ints, caps: Floats, k: int, flag: Ints
) -> tuple[float, float]:
    """Return Ψ_k at t = ``caps[k]`` and the next t at which it can fall, or ``inf``.

    Ψ_k can fall only if a cheaper job passes line 6′ at the position that sets it. Each such job
    failed that line, so the next t is strictly larger whatever the rounding.
    """
    worst = lawler(problem, work, scenarios, caps, np.inf, flag)
    following = np.inf
    for j in work.stuck:
        if j < 0:
            break
        price = 0.0
        for i in scenarios:
            price = max(price, stuck_cost(problem, work, i, j))
        if price < worst:
            following = min(following, stuck_cost(problem, work, k, j))
    return worst, following


@kernel
def walk_staircases(
    problem: ByScenario,
    work: LawlerScratch,
    scenarios: Ints,
    caps: Floats,
    alpha: float,
    gap: float,
    minmax: float,
    t: Floats,
    values: Floats,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    """Minimise H_k for each scenario k that it claims, into ``values[k]`` and ``orders[k]``.

    ``t[k]`` starts at the optimum of scenario k alone, and is left at the first breakpoint that
    was not visited. Given a `gap`, a staircase is left once the rest of it is within that of the
    best value, even if it falls to the `minmax` value at once.
    """
    count = len(scenarios)
    while True:
        k = claim(counter)
        if k >= count:
            return
        for i in range(count):
            caps[i] = np.inf
        while t[k] < np.inf:
            best = np.inf
            for other in values:
                best = min(best, other)
            if gap > 0 and alpha * minmax + (1 - alpha) * t[k] > (1 - gap) * best:
                break
            caps[k] = t[k]
            worst, following = step(problem, work, scenarios, caps, k, flag)
            if stopped(flag):
                return
            value = alpha * worst + (1 - alpha) * t[k]
            if value < values[k]:
                values[k] = value
                copy_order(work.order, orders[k])
            t[k] = following
