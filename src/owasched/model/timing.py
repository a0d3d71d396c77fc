"""When the jobs of an order start and end."""

import numpy as np

from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph
from owasched.model.setups import Setups


def finish_times(
    processing: Floats, release: Floats | None, order: Ints, setups: Setups | None = None
) -> Floats:
    """The K×n times at which jobs end, by position in `order`.

    A job starts when the one before it has ended and its own setup is done, or at its release,
    whichever is later.
    """
    ends = processing[:, order]
    if release is None and setups is None:
        return np.cumsum(ends, axis=1, out=ends)
    before = np.zeros(len(order)) if setups is None else setups.along(order)
    free = np.zeros(len(ends), ends.dtype)
    for at, job in enumerate(order):
        start = free + before[at]
        if release is not None:
            start = np.maximum(start, release[:, job])
        free = ends[:, at] = start + ends[:, at]
    return ends


def can_wait(processing: Floats, release: Floats, graph: Graph, feasible_order: Ints) -> bool:
    """Whether a release date may hold a job back.

    It cannot where it is 0, or where a chain of the job's predecessors takes at least that long.
    """
    if release[:, np.diff(graph.pred_start) == 0].any():
        return True
    earliest_end = processing.T.copy()
    for job in feasible_order.tolist():
        predecessors = graph.pred[graph.pred_start[job] : graph.pred_start[job + 1]]
        if len(predecessors):
            earliest_start = earliest_end[predecessors].max(axis=0)
            if (release[:, job] > earliest_start).any():
                return True
            earliest_end[job] += earliest_start
    return False
