"""First multipliers, from the same problem on a much coarser clock."""

import numpy as np

from owasched.engines.general.time_indexed.ascent import climb
from owasched.engines.general.time_indexed.incumbent import order_cost
from owasched.engines.general.time_indexed.pricing import Pricing
from owasched.engines.general.time_indexed.relaxations import OnTimeline
from owasched.kernels.general.time_indexed.jobs import Jobs
from owasched.kernels.general.time_indexed.labels import earned
from owasched.model.arrays import Floats, Ints

_MEAN_TICKS = 4  # of a job on the coarse clock
_STEPS_PER_MULTIPLIER, _MOST_STEPS = 2, 400
_OVERSHOOT = 1.25  # the first step aims this far past the order's cost


def first_multipliers(jobs: Jobs, arcs: Ints, order: Ints, flag: Ints) -> Floats:
    """Multipliers near the best ones, at a small part of the work of an ascent on the true clock.

    The cheapest paths of the coarse problem put a rent on each stretch of time. A job's multiplier
    is then the least, over its places, of its cost and its rent. Any multipliers give a true bound,
    so nothing here need be exact.
    """
    p, f, before = jobs
    n, horizon = len(p), f.shape[1] - 1
    tick = max(p.mean() / _MEAN_TICKS, 1.0)
    ticks = np.maximum(np.rint(p / tick), 1).astype(np.int64)
    times = np.rint(np.linspace(0, horizon, ticks.sum() + 1)).astype(np.int64)
    # A job keeps its cost per unit of length, which is what decides its place.
    table = np.ascontiguousarray(f[:, times] * (ticks * horizon / ticks.sum() / p)[:, None])
    relaxation = OnTimeline(Jobs(ticks, table, before), np.inf)

    ends = np.cumsum(ticks[order])
    own = table[order, ends]
    delays = own - table[order, np.maximum(ends - ticks[order, None], 0)]
    point = np.zeros(n + len(arcs))
    point[order] = own + np.triu(delays, 1).sum(axis=1)  # what leaving the job out would save
    pricing, goal = Pricing(ticks, arcs, order), max(own.sum(), order_cost(jobs, order))
    steps = min(_STEPS_PER_MULTIPLIER * len(point), _MOST_STEPS)
    point = climb(relaxation, pricing, point, steps, 1.0, _OVERSHOOT * goal, flag)

    relaxation.cheapest(pricing.prices(point)[0])
    reached = np.isfinite(relaxation.ahead.best)
    rent = -np.interp(np.arange(horizon + 1), times[reached], relaxation.ahead.best[reached])
    rent = _smoothed(rent, int(2 * tick))
    point = np.append(np.zeros(n), point[n:] * ticks.sum() / horizon)
    price = Pricing(p, arcs, order).prices(point)[0]
    earliest, latest = p + p @ before, horizon - before @ p
    for j in range(n):
        at = np.arange(earliest[j], latest[j] + 1)
        point[j] = (f[j, at] - earned(price, j, at) + rent[at] - rent[at - p[j]]).min()
    return point


def _smoothed(values: Floats, reach: int) -> Floats:
    """A moving average that keeps the slope at both ends."""
    sums = np.cumsum(np.pad(values, (reach + 1, reach), "reflect", reflect_type="odd"))
    return (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
