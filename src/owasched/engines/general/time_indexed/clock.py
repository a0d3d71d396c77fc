"""The one clock that all scenarios share where the times are certain and lie on a grid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.time_indexed.grain import common_grain
from owasched.instance import Instance
from owasched.model.arrays import Ints

# Times may be off the grid by as much as decimals are in binary, which the test for lateness
# allows for. It allows nothing for large numbers, so those must be on the grid exactly.
_OFF_GRID = 2 * float(np.finfo(float).eps)
_LARGE, _LARGEST = 2.0**36, 2.0**53


@dataclass(frozen=True)
class Clock:
    """Job j takes ``ticks[j]`` times `tick`."""

    instance: Instance
    ticks: Ints
    tick: float

    @property
    def cells(self) -> int:
        """The size of a table of costs."""
        return len(self.ticks) * (int(self.ticks.sum()) + 1)

    @cached_property
    def before(self) -> NDArray[np.bool_]:
        """Whether i must precede j, directly or not."""
        n, graph = len(self.ticks), self.instance._graph
        before = np.zeros((n, n), np.bool_)
        if len(graph.succ):
            for i in self.instance._feasible_order()[::-1]:
                successors = graph.succ[graph.succ_start[i] : graph.succ_start[i + 1]]
                before[i] = before[successors].any(axis=0)
                before[i, successors] = True
        return before

    def most_sets(self) -> int:
        """A bound on the number of sets of jobs that can run first, from a cover by chains."""
        if not len(self.instance.precedence):
            return 2 ** len(self.ticks)
        length = np.zeros(len(self.ticks), np.int64)  # of the chain that ends with each job
        for j in self.instance._feasible_order():
            joinable = length * self.before[:, j]
            length[joinable.argmax()] -= joinable.max()
            length[j] = joinable.max() + 1
        return math.prod((length + 1).tolist())


def shared_clock(instance: Instance) -> Clock | None:
    """The clock, if there is one, no job waits for a release, and two or more jobs take time."""
    times = instance.processing[0]
    if instance.release is not None and instance.release.max() > 0:
        return None
    if (
        np.count_nonzero(times) < 2
        or times.sum() > _LARGEST
        or (instance.processing != times).any()
    ):
        return None
    tick = common_grain(times, _OFF_GRID if times.sum() < _LARGE else 0.0)
    if tick is None or times.sum() > tick * _LARGE:
        return None
    return Clock(instance, np.rint(times / tick).astype(np.int64), tick)
