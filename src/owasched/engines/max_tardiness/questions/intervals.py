"""The Hurwicz criterion for every alpha at once."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from owasched import criteria
from owasched.engines.max_tardiness.hurwicz import HurwiczSearch
from owasched.engines.max_tardiness.layouts import costs_of
from owasched.engines.max_tardiness.minmax import minimise
from owasched.engines.max_tardiness.questions.frame import Inquiry
from owasched.engines.max_tardiness.start import start
from owasched.instance import Instance
from owasched.kernels.precision import TIE
from owasched.model.arrays import Ints
from owasched.result import HurwiczInterval
from owasched.runtime.progress import Callback

_ALPHAS = np.linspace(0, 1, 101)  # over which progress is averaged


class _ValueLine(NamedTuple):
    """A schedule, whose value runs from `best` at alpha = 0 to `worst` at 1."""

    order: Ints
    best: float
    worst: float


def hurwicz_intervals(
    instance: Instance,
    *,
    regret: bool = False,
    time_limit: float | None = None,
    progress: bool | Callback = False,
) -> list[HurwiczInterval]:
    """Return the best schedule for maximum weighted tardiness at every Hurwicz alpha.

    Parameters
    ----------
    instance
        It needs due dates, and may have no release dates or setups.
    regret, time_limit, progress
        As for `solve`. Progress reports the value and the bound as means over all alphas.

    Returns
    -------
    list of HurwiczInterval
        They cover alpha from 0 to 1 in rising order, and neighbours share their end.

    Raises
    ------
    TimeoutError, KeyboardInterrupt
        The search was stopped. The ``result`` attribute holds the first intervals.

    Examples
    --------
    One order is better in the first scenario, and the other in the second:

    >>> import owasched as ow
    >>> jobs = ow.Instance([2, 3], due=[[2, 9], [4, 1]])
    >>> [(round(part.high, 2), part.order.tolist()) for part in ow.hurwicz_intervals(jobs)]
    [(0.67, [0, 1]), (1.0, [1, 0])]
    """
    inquiry = Inquiry("hurwicz_intervals", instance, regret, time_limit)
    return inquiry.collect(_intervals(inquiry), progress)


def _intervals(inquiry: Inquiry) -> Iterator[HurwiczInterval]:
    """Solve where two known lines cross, until none is lower. The optimum is concave in alpha.

    The first two lines are those of the min-min schedule, which is best at alpha = 0, and of the
    min-max schedule, which is best at 1 and is the run's own. `left` is best from `low` on, and
    `ahead` is a stack of the lines that are best further right, with the nearest on top.
    """
    run = inquiry.run
    floor, minmax = bounds = start(run)
    hurwicz = HurwiczSearch(run, bounds)
    caps = np.where(np.arange(len(floor)) == floor.argmin(), floor.min(), math.inf)
    luckiest = minimise(hurwicz.problem, run.timer.flag, caps).order
    if run.stopped or luckiest is None or run.order is None:
        return
    optima, upper = {0.0: float(floor.min()), 1.0: minmax}, np.full(len(_ALPHAS), math.inf)

    def line(order: Ints) -> _ValueLine:
        costs = costs_of(hurwicz.problem, order)
        found = _ValueLine(order, float(costs.min()), float(costs.max()))
        np.minimum(upper, np.interp(_ALPHAS, (0, 1), found[1:]), out=upper)
        return found

    low, left, ahead = 0.0, line(luckiest), [line(run.order)]
    while ahead:
        solved = sorted(optima)
        inquiry.value = float(upper.mean())
        inquiry.bound = float(np.interp(_ALPHAS, solved, [optima[a] for a in solved]).mean())
        right = ahead[-1]
        rise, fall = max(right.best - left.best, 0.0), left.worst - right.worst
        alpha = 1.0 if fall <= 0 else rise / (rise + fall)
        if 0 < alpha < 1:
            at = run.sibling(rule=criteria.bind(criteria.Hurwicz(alpha), run.instance))
            tied = min(at.offer(left.order), at.offer(right.order))
            hurwicz.search(at)
            if run.stopped or at.order is None:
                return
            optima[alpha] = at.value
            if at.value < tied * (1 - TIE):
                ahead.append(line(at.order))
                continue
        if alpha > low:
            yield HurwiczInterval(low, alpha, *left)
            low = alpha
        left = ahead.pop()
    if low < 1:
        yield HurwiczInterval(low, 1.0, *left)
    inquiry.bound, inquiry.ended = inquiry.value, True
