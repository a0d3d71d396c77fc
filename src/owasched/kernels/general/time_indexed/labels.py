"""Shortest-path labels that can forbid a job to repeat, and the prices that paths earn.

A *place* is a time on the timeline, or a node of the network. Its label holds the cheapest path to
it, and the cheapest one that arrives by a different job. Whichever job must be avoided, one of the
two is then the cheapest path that avoids it.
"""

from typing import Any, NamedTuple

import numpy as np

from owasched.kernels.general.time_indexed.table import Index, Indices
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats

NONE = 2**32 - 1  # as a job: there is no path. As the tail of an arc: the arc is removed.


class Labels(NamedTuple):
    """The labels of all places."""

    best: Floats
    second: Floats  # the cost of the cheapest path that does not arrive by `via`
    via: Indices  # the job by which the best path arrives


@inline_kernel
def earned(price: Floats, job: Index, end: Index) -> Any:
    """What a path earns for running `job` so that it ends at `end`. It is taken off the cost.

    This is how the Lagrange multipliers enter. The first row of `price` has a fixed amount for
    each job. Where there are arcs, a second row has an amount for each unit of the end time.
    """
    return price[0, job] + price[1, job] * end if len(price) > 1 else price[0, job]


@inline_kernel
def avoiding(labels: Labels, place: Index, job: Index) -> Any:
    """The cost of the cheapest path to `place` that does not arrive by `job`."""
    return labels.second[place] if labels.via[place] == job else labels.best[place]


@inline_kernel
def merged(
    best: Any, second: Any, via: Index, value: float, job: Index
) -> tuple[float, float, Index]:
    """A label after one more path, which costs `value` and arrives by `job`.

    No earlier path of this label may have arrived by the same job, or `second` can be too low.
    """
    worse = best if best > value else value
    return (
        best if best < value else value,
        second if second < worse else worse,
        job if value < best else via,
    )


@inline_kernel
def record(labels: Labels, place: Index, value: float, job: Index) -> None:
    """Merge one more path into the label of `place`."""
    best, second, via = labels
    best[place], second[place], via[place] = merged(
        best[place], second[place], via[place], value, job
    )


@inline_kernel
def clear(labels: Labels, places: int) -> None:
    """Mark the first `places` as not reached."""
    for place in range(places):
        labels.best[place] = labels.second[place] = np.inf
        labels.via[place] = NONE
