"""The two cheapest paths to a place that differ in the job by which they arrive."""

from typing import Any, NamedTuple

import numpy as np

from owasched.kernels.general.time_indexed.jobs import Index, Indices
from owasched.kernels.support.jit import inline_kernel
from owasched.model.arrays import Floats

NONE = 2**32 - 1  # as a job: there is no path. As the tail of an arc: the arc is removed.


class Labels(NamedTuple):
    best: Floats
    second: Floats
    via: Indices  # the job by which the best path arrives


@inline_kernel
def earned(price: Floats, job: Index, end: Index) -> Any:
    """What a path earns by a job: the first column of `price`, and the second times its end."""
    return price[job, 0] + price[job, 1] * end


@inline_kernel
def avoiding(labels: Labels, place: Index, job: Index) -> Any:
    """The cheapest path to `place` that does not arrive by `job`."""
    return labels.second[place] if labels.via[place] == job else labels.best[place]


@inline_kernel
def merged(
    best: Any, second: Any, via: Index, value: float, job: Index
) -> tuple[float, float, Index]:
    """A label after one more path, by a job that it has not seen yet. This needs no branch."""
    worse = best if best > value else value
    return (
        best if best < value else value,
        second if second < worse else worse,
        job if value < best else via,
    )


@inline_kernel
def record(labels: Labels, place: Index, value: float, job: Index) -> None:
    best, second, via = labels
    best[place], second[place], via[place] = merged(
        best[place], second[place], via[place], value, job
    )


@inline_kernel
def clear(labels: Labels, places: int) -> None:
    for place in range(places):
        labels.best[place] = labels.second[place] = np.inf
        labels.via[place] = NONE
