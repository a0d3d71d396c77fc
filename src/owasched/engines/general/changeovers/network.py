"""The network of `kernels.general.changeovers.paths` for a list of jobs.

Each order of the jobs is a path, once the jobs that the network leaves out are skipped. No job ends
later on that path than in the order, and costs never fall with time. So the path costs no more.
"""

import math
from typing import NamedTuple

import numpy as np

from owasched.engines.general.changeovers.averaging import AveragedJobs
from owasched.kernels.general.changeovers.paths import Network
from owasched.kernels.general.changeovers.spans import TICKS
from owasched.kernels.precision import EPSILON, SUM_ERROR
from owasched.model.arrays import Floats, Ints
from owasched.runtime.precision import search_unit

_MOST_BUNDLES = 4_000_000  # a pass over these takes some hundredths of a second
_MOST_TICKS_PER_JOB = 400  # finer ticks would raise the bound by very little
# A setup is cut down to this many times the longest that a good order has, or its mean time for
# each job. Otherwise a huge time that stands for "never" would make the ticks too coarse.
_LONGEST_SETUP = 2


class Layout(NamedTuple):
    """A network, and how it relates to the jobs.

    Attributes
    ----------
    kept, others
        Job x of the network is the job ``kept[x]``. It omits the others, which may take no tick.
    omitted
        The least that the others cost together.
    unit_cost
        Costs here are in multiples of this.
    """

    network: Network
    kept: Ints
    others: Ints
    omitted: float
    unit_cost: float

    def with_omitted(self, order: Ints) -> Ints:
        """An order of all the jobs, from one of the network's."""
        return np.append(self.others, self.kept[order])


def lay_out(
    jobs: AveragedJobs, order: Ints, unit_cost: float, ticks_per_job: int = _MOST_TICKS_PER_JOB
) -> Layout | None:
    """The network, or None if it would have no job. `order` is a good order of the jobs.

    Costs are in multiples of `unit_cost`, and are cut down to 2.
    """
    n = len(order)
    used = jobs.setup[np.append(n, order[:-1]), order]
    longest = _LONGEST_SETUP * max(used.max(), used.mean() + jobs.p.mean())
    times = np.minimum(jobs.setup[:, :n], longest) + jobs.p
    tick = _tick(times, ticks_per_job)
    if not tick:
        return None
    # A multiple of the tick may be computed a hair too low, so it is raised before it is rounded
    # down. In return each tick counts as a little earlier than it is.
    length = np.floor(times / tick * (1 + SUM_ERROR / 10))
    tick *= 1 - SUM_ERROR
    np.fill_diagonal(length, math.inf)
    takes_time = length.min(axis=0) > 0
    if not takes_time.any():
        return None
    kept, others = np.flatnonzero(takes_time), np.flatnonzero(~takes_time)
    for j in others.tolist():  # an arc may now stand for a detour through j
        length = np.minimum(length, length[:, j, None] + length[j])
    length = length[np.append(kept, n)][:, kept].T
    network = all_bundles(length)
    finish: Floats = tick * np.arange(network.cost.shape[1], dtype=np.float64)
    for row, j in zip(network.cost, kept.tolist(), strict=True):
        row[:] = np.minimum(jobs.costs(j, finish), 2 * unit_cost) / unit_cost
    omitted = sum(jobs.costs(j, finish[:1])[0] for j in others.tolist()) / unit_cost
    return Layout(network, kept, others, omitted, unit_cost)


def _tick(times: Floats, ticks_per_job: int) -> float:
    """The unit of the arcs' `times` if the network can afford it, and otherwise a longer time."""
    n = times.shape[1]
    ticks = min(_MOST_BUNDLES * TICKS / n**2, ticks_per_job * n)
    finest = float(times.max(axis=0).sum()) / ticks
    unit = search_unit(times.ravel(), 4 * EPSILON)
    if not unit:
        return finest if finest >= np.finfo(float).tiny else 0.0
    return unit * math.ceil(finest / unit)


def all_bundles(length: Floats) -> Network:
    """The network with these lengths, by the job run and the job before it, and costs of 0."""
    n = len(length)
    np.fill_diagonal(length, math.inf)
    tails = np.argsort(length, axis=1, kind="stable")[:, :n]  # all but the job itself
    lengths = np.take_along_axis(length, tails, 1).astype(np.int64)
    np.fill_diagonal(length, 1)
    spans = int(lengths[:, -1].sum()) // TICKS + 1
    return Network(
        length=length.astype(np.int64, order="C"),
        cost=np.zeros((n, spans * TICKS), np.float32),
        tails=np.tile(tails.astype(np.int8), (spans, 1, 1)),
        bundles=np.full((spans, n), n, np.int64),
        sweeps=(TICKS - 1) // int(lengths.min()) + 1,
        margin=TICKS * math.ceil(lengths.max() / TICKS),
        first_end=int(lengths[:, 0].sum()),
    )
