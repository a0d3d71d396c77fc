"""Cheapest paths through the network whose node (j, t) says that job j ends at tick t.

An arc from (i, t) to (j, t + length[i, j]) runs j straight after i. A path begins at (n, 0), may
run a job many times or never, and pays each job's cost less its price. It may not run i, i or
i, j, i. So a node's label is its cheapest path, the job next to it on that path, and the cheapest
path with another job there.

The arcs from i to j that end in one span of ticks form a *bundle*, and are followed and removed
together. An arc shorter than a span can begin in the span where it ends, so those arcs are swept
repeatedly, as in the Bellman-Ford algorithm.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.changeovers.spans import (
    TICKS,
    Singles,
    Span,
    anywhere,
    equal,
    filled,
    less,
    plus,
    read,
    where,
    write,
)
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Ints

LABEL_ROWS = 3  # for each job: the least cost, the neighbour there, and the least without it
Label = tuple[Span, Span, Span]


class Network(NamedTuple):
    """The bundles that are left. Tick t is column ``margin + t`` of a table of labels.

    Attributes
    ----------
    length
        n×(n + 1) ticks, each at least 1, by the job that an arc runs and then the job before it.
    cost
        Of each job at each tick.
    tails, bundles
        ``tails[span, j, :bundles[span, j]]`` are the jobs i of the bundles that end there, by
        rising length.
    sweeps
        No path has more arcs than this that end in one span.
    margin
        No arc is longer.
    first_end
        No order ends before this tick.
    """

    length: Ints
    cost: Singles
    tails: NDArray[np.int8]
    bundles: Ints
    sweeps: int
    margin: int
    first_end: int


@inline_kernel
def _label(labels: Singles, j: int, column: int) -> Label:
    row = LABEL_ROWS * j
    return (
        read(labels, (row, column)),
        read(labels, (row + 1, column)),
        read(labels, (row + 2, column)),
    )


@inline_kernel
def _keep(labels: Singles, j: int, column: int, label: Label) -> None:
    write(labels, (LABEL_ROWS * j, column), label[0])
    write(labels, (LABEL_ROWS * j + 1, column), label[1])
    write(labels, (LABEL_ROWS * j + 2, column), label[2])


@inline_kernel
def _avoiding(label: Label, job: Span) -> Span:
    """The least cost of a path whose neighbouring job is not `job`."""
    return where(equal(label[1], job), label[2], label[0])


@inline_kernel
def _offered(label: Label, cost: Span, job: Span) -> Label:
    """The label that also knows a path of this `cost`, whose neighbouring job is `job`."""
    least, neighbour, second = label
    better = less(cost, least)
    loser = where(better, least, cost)
    second = where(equal(neighbour, job), second, where(less(loser, second), loser, second))
    return where(better, cost, least), where(better, job, neighbour), second


@kernel
def forward(net: Network, price: Singles, labels: Singles, path: Ints, flag: Ints) -> float:
    """Label each node with its paths from the start, and return the least cost of a whole path.

    The labels of nodes without bundles are left alone, and must be infinite. `path` gets the jobs
    of the cheapest path, last first, and then n. The result is NaN if the search was stopped.
    """
    spans, n = net.bundles.shape
    nothing = filled(math.inf)
    least, last_job, last_tick = math.inf, n, 0
    for span in range(spans):
        if stopped(flag):
            return math.nan
        tick = TICKS * span
        column = net.margin + tick
        for j in range(n if net.sweeps > 1 else 0):  # short arcs must not see the last pass
            if net.bundles[span, j]:
                _keep(labels, j, column, (nothing, nothing, nothing))
        for sweep in range(net.sweeps):
            for j in range(n):
                count = net.bundles[span, j]
                if not count or (sweep and net.length[j, net.tails[span, j, 0]] >= TICKS):
                    continue
                label = _label(labels, j, column) if sweep else (nothing, nothing, nothing)
                own, job = plus(read(net.cost, (j, tick)), filled(-price[j])), filled(j)
                for at in range(count):
                    i = int(net.tails[span, j, at])
                    if sweep and net.length[j, i] >= TICKS:
                        break
                    before = _avoiding(_label(labels, i, column - net.length[j, i]), job)
                    label = _offered(label, plus(before, own), filled(i))
                _keep(labels, j, column, label)
                if tick + TICKS > net.first_end and anywhere(less(label[0], filled(least))):
                    for t in range(max(tick, net.first_end), tick + TICKS):
                        if labels[LABEL_ROWS * j, net.margin + t] < least:
                            least, last_job = labels[LABEL_ROWS * j, net.margin + t], j
                            last_tick = t
    _trace(net, labels, last_job, last_tick, path)
    return least


@inline_kernel
def _trace(net: Network, labels: Singles, j: int, tick: int, path: Ints) -> None:
    """Write the cheapest path to (j, tick) into `path`, last job first."""
    n, jobs = len(net.length), 0
    later = -1
    while j < n:
        path[jobs] = j
        jobs += 1
        least, earlier, span = math.inf, n, tick // TICKS
        for at in range(net.bundles[span, j]):
            i = int(net.tails[span, j, at])
            row, column = LABEL_ROWS * i, net.margin + tick - net.length[j, i]
            cost = labels[row + 2 if labels[row + 1, column] == j else row, column]
            if i != later and cost < least:
                least, earlier = cost, i
        later, j, tick = j, earlier, tick - net.length[j, earlier]
    path[jobs] = n


@kernel
def eliminate(
    net: Network, price: Singles, before: Singles, after: Singles, cutoff: float, flag: Ints
) -> None:
    """Remove each bundle through which every path costs `cutoff` or more.

    `before` has the labels of `forward` at these prices. `after` gets those of the paths from each
    node to the end. It must come with 0 where a path may end, and infinity in all other cells.
    """
    spans, n = net.bundles.shape
    limit = filled(cutoff)
    for span in range(spans - 1, -1, -1):
        if stopped(flag):
            return
        tick = TICKS * span
        column = net.margin + tick
        for sweep in range(net.sweeps - 1, -1, -1):  # the span's labels are final in sweep 0
            for j in range(n):
                count, kept = net.bundles[span, j], 0
                if not count:
                    continue
                label = _label(after, j, column)
                own, job = plus(read(net.cost, (j, tick)), filled(-price[j])), filled(j)
                for at in range(count):
                    i = int(net.tails[span, j, at])
                    if sweep and net.length[j, i] >= TICKS:
                        break
                    start, rest = column - net.length[j, i], plus(_avoiding(label, filled(i)), own)
                    if anywhere(less(plus(_avoiding(_label(before, i, start), job), rest), limit)):
                        _keep(after, i, start, _offered(_label(after, i, start), rest, job))
                        if not sweep:
                            net.tails[span, j, kept] = i
                            kept += 1
                if not sweep:
                    net.bundles[span, j] = kept
