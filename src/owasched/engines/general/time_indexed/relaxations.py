"""The two relaxations and their memory. Costs here are net of the prices."""

import numpy as np

from owasched.engines.general.time_indexed.pricing import apart
from owasched.kernels.general.time_indexed import network, reductions, timeline
from owasched.kernels.general.time_indexed.jobs import Indices, Jobs
from owasched.kernels.general.time_indexed.labels import Labels, earned
from owasched.model.arrays import Floats, Ints

# A network of this size, its double after a sublimation and their scratch stay under 1.2 GB.
_MOST_BYTES = 300e6
_NODE_BYTES, _ARC_BYTES = 100, 4
_WORD = 63  # jobs in one pass of propagation


def _indices(size: int) -> Indices:
    return np.empty(size, np.uint32)


def _labels(places: int) -> Labels:
    return Labels(np.full(places, np.inf), np.full(places, np.inf), _indices(places))


def _starts(counts: Ints) -> Indices:
    return np.concatenate(([0], np.cumsum(counts))).astype(np.uint32)


class OnTimeline:
    """Paths that fill the time, with each job between its ancestors' and descendants' totals."""

    def __init__(self, jobs: Jobs, cutoff: float) -> None:
        p, f, before = self.jobs = jobs
        n, times = len(p), np.arange(f.shape[1])[:, None]
        possible = (times >= p + p @ before) & (times <= p.sum() - before @ p) & (cutoff >= f.T)
        job = np.broadcast_to(np.arange(n, dtype=np.uint32), possible.shape)[possible]
        ends = np.array([n], np.uint32)
        self.line = timeline.Timeline(
            _starts(np.concatenate(([1], possible[1:].sum(axis=1), [1]))),
            np.concatenate((ends, job, ends)),
            np.concatenate(([0.0], f.T[possible], [0.0])),
        )
        self.ahead, self.behind = _labels(len(times)), _labels(len(times))
        self.path = np.empty(len(times), np.int64)

    @property
    def size(self) -> int:
        return len(self.line.job)

    def cheapest(self, price: Floats) -> tuple[float, Ints]:
        """The cost of the cheapest path, which is infinite if there is none, and its jobs."""
        length = timeline.cheapest_path(self.line, self.jobs.p, price, self.ahead, self.path)
        return self.ahead.best[-1], self.path[:length][::-1]

    def prune(self, price: Floats, cutoff: float) -> None:
        """Keep the paths within `cutoff`. This follows `cheapest` at the same prices."""
        first, job, cost = self.line
        kept = timeline.prune(self.line, self.jobs.p, price, self.ahead, self.behind, cutoff)
        self.line = timeline.Timeline(first, job[:kept], cost[:kept])

    def linked(self, price: Floats, cutoff: float, flag: Ints) -> "OnNetwork | None":
        """The network of what `prune` has just kept, unless it is too large or `flag` is raised."""
        (first, job, cost), (p, _, before) = self.line, self.jobs
        room = min(int(_MOST_BYTES - _NODE_BYTES * len(job)) // _ARC_BYTES, (len(job) + 1) * len(p))
        if room <= 0:
            return None
        end = np.repeat(np.arange(len(first) - 1), np.diff(first))
        end[-1] -= 1

        def avoiding(labels: Labels, at: Ints) -> Floats:
            return np.where(labels.via[at] == job, labels.second[at], labels.best[at])

        own = cost - earned(price, job, end)
        reach = avoiding(self.ahead, end - np.append(p, 0)[job]) + own
        rest = cutoff - (avoiding(self.behind, end) + own)
        adjacent = np.ascontiguousarray(~before & ~apart(self.jobs).T)
        np.fill_diagonal(adjacent, False)
        starts, tail = _indices(len(job) + 1), _indices(room)
        count = timeline.link(self.line, self.jobs, adjacent, reach, rest, starts, tail, flag)
        if count < 0:
            return None
        net = network.Network(starts, tail[:count], job, end.astype(np.uint32), cost)
        return OnNetwork(self.jobs, net)


class OnNetwork:
    """Paths along arcs that no rule has removed."""

    def __init__(self, jobs: Jobs, net: network.Network) -> None:
        self.jobs, self.net = jobs, net
        self.ahead, self.behind = _labels(len(net.job)), _labels(len(net.job))
        self.path = np.empty(jobs.f.shape[1], np.int64)
        n = len(jobs.p)
        self.masks = []
        for low in range(0, n, _WORD):
            bits = np.zeros(n, np.int64)
            bits[low : low + _WORD] = 1 << np.arange(min(_WORD, n - low))
            rows = np.column_stack((bits, bits @ jobs.before, jobs.before @ bits))
            self.masks.append(np.vstack((rows, [0, bits.sum(), 0])))
        self._compact()

    @property
    def size(self) -> int:
        return len(self.net.tail) + 2 * len(self.net.job)

    @property
    def can_grow(self) -> bool:
        return _NODE_BYTES * len(self.net.job) + _ARC_BYTES * len(self.net.tail) <= _MOST_BYTES

    def cheapest(self, price: Floats) -> tuple[float, Ints]:
        """The cost of the cheapest path, which is infinite if there is none, and its jobs."""
        length = network.cheapest_path(self.net, price, self.ahead, self.path)
        return self.ahead.best[len(self.net.job) - 1], self.path[:length][::-1]

    def prune(self, price: Floats, cutoff: float) -> None:
        """Keep the paths within `cutoff`. This follows `cheapest` at the same prices."""
        network.prune(self.net, price, self.ahead, self.behind, cutoff)
        self._compact()

    def reduce(self, price: Floats, cutoff: float, length: int, flag: Ints) -> None:
        """As `prune`, and also by propagation and by dominance among `length` successive jobs."""
        net, ahead, behind = self.net, self.ahead, self.behind
        network.prune(net, price, ahead, behind, cutoff)
        chain, suffix = np.empty((length, 4), np.int64), np.empty(length)
        reductions.drop_dominated(net, self.jobs, price, ahead, behind, cutoff, chain, suffix, flag)
        sets = np.empty((len(net.job), 4), np.int64)
        for masks in self.masks:
            if not flag[0]:
                reductions.propagate(net, masks, sets)
        self._compact()

    def sublimate(self, job: int) -> None:
        """Keep only the paths that have `job` once, and in its place among its relatives."""
        before, most = self.jobs.before, 2 * len(self.net.job)
        side = np.append(np.where(before[job], 1, np.where(before[:, job], 0, -1)), 1)
        side[job] = 1
        tail = _indices(2 * len(self.net.tail) + 1)
        new = network.Network(
            _indices(most + 1), tail, _indices(most), _indices(most), np.empty(most)
        )
        nodes = network.sublimate(self.net, job, side, _indices(most), new)
        self._keep(new, nodes)
        if nodes > len(self.ahead.best):
            self.ahead, self.behind = _labels(nodes), _labels(nodes)

    def _compact(self) -> None:
        self._keep(self.net, network.compact(self.net, self.behind.via))

    def _keep(self, net: network.Network, nodes: int) -> None:
        first, tail, job, end, cost = net
        self.net = network.Network(
            first[: nodes + 1], tail[: first[nodes]], job[:nodes], end[:nodes], cost[:nodes]
        )
