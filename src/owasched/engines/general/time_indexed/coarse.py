"""First multipliers, from the same problem on a much coarser grid."""

import numpy as np

from owasched.engines.general.time_indexed.ascent import ascend
from owasched.engines.general.time_indexed.multipliers import Penalties
from owasched.engines.general.time_indexed.relaxations import TimelineRelaxation
from owasched.engines.general.time_indexed.table import (
    end_times,
    end_windows,
    has_releases,
    order_cost,
)
from owasched.kernels.general.time_indexed.labels import earned
from owasched.kernels.general.time_indexed.table import CostTable
from owasched.model.arrays import Floats, Ints

_MEAN_TICKS = 4  # that a job takes on the coarse grid
_STEPS_PER_MULTIPLIER, _MOST_STEPS = 2, 400
_OVERSHOOT = 1.25  # the first step aims at this multiple of the order's cost


def first_multipliers(table: CostTable, arcs: Ints, order: Ints, flag: Ints) -> Floats:
    """Multipliers near the best ones, for a small part of the work of an ascent on the true grid.

    The cheapest paths of the coarse problem say what each stretch of machine time is worth: its
    *rent*. A job's multiplier is then the least that it can pay in cost and rent together. Any
    multipliers give a true bound, so nothing here need be exact.
    """
    p, _, f, _ = table
    n, tick = len(p), max(p.mean() / _MEAN_TICKS, 1.0)
    coarse, times = _coarsened(table, tick)
    relaxation, penalties = TimelineRelaxation(coarse, np.inf), Penalties(coarse, arcs, order)

    # Start each job's multiplier at what leaving it out of the order would save.
    ends = end_times(coarse, order)
    own = coarse.f[order, ends]
    savings = own - coarse.f[order, np.maximum(ends - coarse.p[order, None], 0)]
    multipliers = np.zeros(n + len(arcs))
    multipliers[order] = own + np.triu(savings, 1).sum(axis=1)
    goal = _OVERSHOOT * max(own.sum(), order_cost(table, order))
    steps = min(_STEPS_PER_MULTIPLIER * len(multipliers), _MOST_STEPS)
    multipliers = ascend(relaxation, penalties, multipliers, goal, flag, steps, boldness=1.0)

    relaxation.cheapest(penalties.prices(multipliers)[0])
    labels = relaxation.forward.best[: len(times)]
    if has_releases(table):  # the machine can also reach a time by being idle
        labels = np.minimum.accumulate(labels)
    reached = np.isfinite(labels)
    rent = -np.interp(np.arange(f.shape[1]), times[reached], labels[reached])  # up to each time
    rent = _smoothed(rent, int(2 * tick))

    multipliers = np.append(np.zeros(n), multipliers[n:] * coarse.p.sum() / p.sum())
    price = Penalties(table, arcs, order).prices(multipliers)[0]
    for j, (earliest, latest) in enumerate(zip(*end_windows(table), strict=True)):
        at = np.arange(earliest, latest + 1)
        multipliers[j] = (f[j, at] - earned(price, j, at) + rent[at] - rent[at - p[j]]).min()
    return multipliers


def _coarsened(table: CostTable, tick: float) -> tuple[CostTable, Ints]:
    """A table with finite entries on a grid of about `tick`, and each column's true time."""
    p, release, f, before = table
    horizon, ticks = f.shape[1] - 1, np.maximum(np.rint(p / tick), 1).astype(np.int64)
    scale = ticks.sum() / p.sum()
    columns = ticks.sum() + int(np.ceil((horizon - p.sum()) * scale)) + 1
    times = np.rint(np.linspace(0, horizon, columns)).astype(np.int64)
    costs = np.take_along_axis(f, np.maximum(times, (release + p)[:, None]), axis=1)
    costs *= (ticks / scale / p)[:, None]  # the cost for each unit of length decides a job's place
    return CostTable(ticks, np.rint(release * scale).astype(np.int64), costs, before), times


def _smoothed(values: Floats, reach: int) -> Floats:
    """A moving average that keeps the slope at both ends."""
    sums = np.cumsum(np.pad(values, (reach + 1, reach), "reflect", reflect_type="odd"))
    return (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
