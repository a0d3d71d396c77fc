"""When the jobs of an order start and end."""

import numpy as np

from owasched.model.arrays import Floats, Ints


def finish_times(processing: Floats, release: Floats | None, order: Ints) -> Floats:
    """The K×n times at which jobs end, by position in `order`.

    A job starts when the one before it ends or at its own release, whichever is later.
    """
    ends = processing[:, order]
    if release is None:
        return np.cumsum(ends, axis=1, out=ends)
    free = np.zeros(len(ends))
    for at, job in enumerate(order):
        free = ends[:, at] = np.maximum(free, release[:, job]) + ends[:, at]
    return ends
