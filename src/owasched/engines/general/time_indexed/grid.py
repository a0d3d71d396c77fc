"""Times and release dates as whole numbers of one tick, where all scenarios share them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from owasched.instance import Instance
from owasched.kernels.precision import EPSILON
from owasched.model.arrays import Floats, Ints
from owasched.runtime.precision import search_unit

# Times may be off the grid by as much as decimals are in binary, which the test for lateness
# allows for. It allows nothing for large numbers, so those must be on the grid exactly.
_OFF_GRID = 2 * EPSILON
_LARGE, _LARGEST = 2.0**36, 2.0**53


@dataclass(frozen=True)
class TimeGrid:
    """An instance's times, counted in ticks from its first release.

    Attributes
    ----------
    tick, origin
        Tick t of the grid is the instance's time ``(origin + t) * tick``.
    p, release
        Each job's time and release date. Unless all releases are 0, a job is released no earlier
        than its ancestors can end, which changes the schedule of no feasible order.
    """

    instance: Instance
    tick: float
    origin: int
    p: Ints
    release: Ints

    @property
    def horizon(self) -> int:
        """No order ends after this tick."""
        return int(self.release.max() + self.p.sum())

    @property
    def cells(self) -> int:
        """The size of a table of costs."""
        return len(self.p) * (self.horizon + 1)

    def times(self) -> Floats:
        """The instance's time at each tick, up to the horizon."""
        return np.multiply(self.tick, self.origin + np.arange(self.horizon + 1))

    @cached_property
    def before(self) -> NDArray[np.bool_]:
        """Whether i must precede j, directly or not."""
        n, graph = len(self.p), self.instance._graph
        before = np.zeros((n, n), np.bool_)
        if len(graph.succ):
            for i in self.instance._feasible_order()[::-1]:
                successors = graph.succ[graph.succ_start[i] : graph.succ_start[i + 1]]
                before[i] = before[successors].any(axis=0)
                before[i, successors] = True
        return before

    def most_sets(self) -> int:
        """An upper bound on the number of sets of jobs that can run first.

        The jobs are split into chains, and such a set holds a beginning of each chain.
        """
        if not len(self.instance.precedence):
            return 2 ** len(self.p)
        length = np.zeros(len(self.p), np.int64)  # of the chain that ends with each job
        for j in self.instance._feasible_order():
            joinable = length * self.before[:, j]
            length[joinable.argmax()] -= joinable.max()
            length[j] = joinable.max() + 1
        return math.prod((length + 1).tolist())


def time_grid(instance: Instance) -> TimeGrid | None:
    """The instance's grid, or None.

    There is one if every scenario has the same times and the same release dates, all of them are
    multiples of one tick, there are no setups, and at least two jobs take time.
    """
    times, dates = instance.processing[0], instance.release
    if instance._setups is not None or np.count_nonzero(times) < 2:
        return None
    if (instance.processing != times).any() or (dates is not None and (dates != dates[0]).any()):
        return None
    release = np.zeros(len(times)) if dates is None else dates[0]
    end = release.max() + times.sum()
    if end > _LARGEST:
        return None
    tick = search_unit(np.append(times, release), _OFF_GRID if end < _LARGE else 0.0)
    if not tick or end > tick * _LARGE:
        return None
    p, ticks = np.rint(np.array([times, release]) / tick).astype(np.int64)
    origin = int(ticks.min())
    return TimeGrid(instance, tick, origin, p, _after_ancestors(instance, p, ticks - origin))


def _after_ancestors(instance: Instance, p: Ints, release: Ints) -> Ints:
    """Raise each release to the earliest end of the job's predecessors.

    Releases that are all 0 stay so, because some searches serve only tables without idle time.
    """
    graph = instance._graph
    if len(graph.succ) and release.any():
        for i in instance._feasible_order():
            successors = graph.succ[graph.succ_start[i] : graph.succ_start[i + 1]]
            release[successors] = np.maximum(release[successors], release[i] + p[i])
    return release
