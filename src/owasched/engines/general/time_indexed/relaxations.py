"""The two relaxations, as objects that own their kernels' arrays.

Costs and cutoffs here are those of paths: they are net of the prices that the path earns.
"""

import numpy as np

from owasched.engines.general.time_indexed.multipliers import implied_arcs
from owasched.engines.general.time_indexed.table import end_times, end_windows, has_releases
from owasched.kernels.general.time_indexed import network, reductions, timeline
from owasched.kernels.general.time_indexed.labels import Labels
from owasched.kernels.general.time_indexed.table import CostTable, Indices
from owasched.model.arrays import Floats, Ints

# A network of this size, its double after a sublimation and their scratch stay under 1.2 GB.
MOST_BYTES = 300e6
_NODE_BYTES, _ARC_BYTES = 100, 4
_JOBS_PER_WORD = 63


def _indices(size: int) -> Indices:
    return np.empty(size, np.uint32)


def _labels(places: int) -> Labels:
    return Labels(np.full(places, np.inf), np.full(places, np.inf), _indices(places))


def _idle_from(table: CostTable) -> Ints:
    """The earliest time from which the canonical order may wait for each job, and for the sink.

    Suppose that the machine is idle from t until job j is released. A job k that cannot end by t is
    still to run. If k has no ancestors and fits into the gap, then moving it there delays no job
    and starts one earlier, so the order is not canonical. That rules out every t up to
    ``min(end_k − 1, release_j − p_k)``, where end_k ≤ release_j is the earliest end of k.

    The wait for the sink begins when the order ends. No order ends sooner than the one that takes
    the jobs by rising release.
    """
    p, release, _, before = table
    if not has_releases(table):
        return np.append(release, p.sum())
    fits = (release + p <= release[:, None]) & ~before.any(axis=0)  # rows are j, and columns k
    ruled_out = np.minimum(release + p - 1, release[:, None] - p).max(1, where=fits, initial=-1)
    return np.append(ruled_out + 1, end_times(table, np.argsort(release))[-1])


class TimelineRelaxation:
    """Paths on the timeline. It starts with each job at each possible end within `cutoff`."""

    def __init__(self, table: CostTable, cutoff: float) -> None:
        self.table = table
        p, release, f, _ = table
        n, times = len(p), np.arange(f.shape[1])[:, None]
        earliest, latest = end_windows(table)
        possible = (times >= earliest) & (times <= latest) & (cutoff >= f.T)
        job = np.broadcast_to(np.arange(n, dtype=np.uint32), possible.shape)[possible]
        counts = np.concatenate(([0, 1], possible[1:].sum(axis=1), [1]))
        extra = np.array([n], np.uint32)  # the job of the source and the sink
        p, release = np.append(p, 1), np.append(release, len(times) - 1)
        idle_from, waited = _idle_from(table), np.zeros(len(times) + 1, np.bool_)
        waited[(release + p)[idle_from < release]] = True
        self.line = timeline.JobTimeline(
            first=counts.cumsum().astype(np.uint32),
            job=np.concatenate((extra, job, extra)),
            cost=np.concatenate(([0.0], f.T[possible], [0.0])),
            p=p,
            release=release,
            idle_from=idle_from,
            waited=waited,
        )
        self.forward, self.backward = _labels(len(times) + 1), _labels(len(times) + 1)
        self.path = np.empty(len(times), np.int64)

    @property
    def size(self) -> int:
        """The work of one pass."""
        return len(self.line.job)

    def cheapest(self, price: Floats) -> tuple[float, Ints]:
        """The cost of the cheapest path, which is infinite if there is none, and its jobs."""
        length = timeline.cheapest_path(self.line, price, self.forward, self.path)
        return self.forward.best[-1], self.path[:length][::-1]

    def prune(self, price: Floats, cutoff: float) -> None:
        """Keep the paths within `cutoff`. Call it after `cheapest` at the same prices."""
        line = self.line
        kept = timeline.prune(line, price, self.forward, self.backward, cutoff)
        self.line = line._replace(job=line.job[:kept], cost=line.cost[:kept])

    def linked(
        self, price: Floats, cutoff: float, flag: Ints, most_bytes: float = MOST_BYTES
    ) -> "NetworkRelaxation | None":
        """The network of what `prune` has just kept, unless it is too large or `flag` is raised."""
        line, table, nodes = self.line, self.table, self.size
        waiting_arcs = int((line.first[line.release] - line.first[line.idle_from]).sum())
        most_arcs = nodes * len(table.p) + waiting_arcs
        room = min(int(most_bytes - _NODE_BYTES * nodes) // _ARC_BYTES, most_arcs)
        if room <= 0:
            return None
        may_follow = np.ones((len(line.p), len(line.p)), np.bool_)
        may_follow[:-1, :-1] = ~table.before & ~implied_arcs(table).T
        np.fill_diagonal(may_follow, False)
        first, tail, through = _indices(nodes + 1), _indices(room), np.empty(nodes)
        labels = self.forward, self.backward
        arcs = timeline.link(
            line, table, may_follow, price, *labels, cutoff, through, first, tail, flag
        )
        if arcs < 0:
            return None
        end = np.repeat(np.arange(len(line.first) - 1, dtype=np.uint32), np.diff(line.first))
        net = network.JobNetwork(first, tail[:arcs], line.job, end, line.cost)
        return NetworkRelaxation(table, net)


class NetworkRelaxation:
    """Paths along the arcs that no rule has removed."""

    def __init__(self, table: CostTable, net: network.JobNetwork) -> None:
        self.table, self.net = table, net
        self.forward, self.backward = _labels(len(net.job)), _labels(len(net.job))
        self.path = np.empty(table.f.shape[1], np.int64)
        self.earliest_end = np.append(table.release + table.p, 0)
        n = len(table.p)
        self.masks = []  # for `reductions.propagate`, one for each word of jobs
        for low in range(0, n, _JOBS_PER_WORD):
            bits = np.zeros(n, np.int64)
            bits[low : low + _JOBS_PER_WORD] = 1 << np.arange(min(_JOBS_PER_WORD, n - low))
            rows = np.column_stack((bits, bits @ table.before, table.before @ bits))
            self.masks.append(np.vstack((rows, [0, bits.sum(), 0])))
        self._compact()

    @property
    def size(self) -> int:
        """The work of one pass."""
        return len(self.net.tail) + 2 * len(self.net.job)

    @property
    def bytes(self) -> int:
        return _NODE_BYTES * len(self.net.job) + _ARC_BYTES * len(self.net.tail)

    def cheapest(self, price: Floats) -> tuple[float, Ints]:
        """The cost of the cheapest path, which is infinite if there is none, and its jobs."""
        length = network.cheapest_path(self.net, self.earliest_end, price, self.forward, self.path)
        return self.forward.best[len(self.net.job) - 1], self.path[:length][::-1]

    def prune(self, price: Floats, cutoff: float) -> None:
        """Keep the paths within `cutoff`. Call it after `cheapest` at the same prices."""
        network.prune(self.net, price, self.forward, self.backward, cutoff)
        self._compact()

    def reduce(self, price: Floats, cutoff: float, length: int, flag: Ints) -> None:
        """As `prune`, and also by dominance among `length` successive jobs and by propagation."""
        net, labels = self.net, (self.forward, self.backward)
        network.prune(net, price, *labels, cutoff)
        chain, suffix = np.empty((length, 4), np.int64), np.empty(length)
        reductions.drop_dominated(net, self.table, price, *labels, cutoff, chain, suffix, flag)
        sets = np.empty((len(net.job), 4), np.int64)
        for masks in self.masks:
            if not flag[0]:
                reductions.propagate(net, masks, sets)
        self._compact()

    def sublimate(self, job: int) -> None:
        """Keep only the paths that run `job` once, between its ancestors and its descendants."""
        before, most = self.table.before, 2 * len(self.net.job)
        side = np.append(np.where(before[job], 1, np.where(before[:, job], 0, -1)), 1)
        side[job] = 1
        tail = _indices(2 * len(self.net.tail) + 1)
        new = network.JobNetwork(
            _indices(most + 1), tail, _indices(most), _indices(most), np.empty(most)
        )
        nodes = network.sublimate(self.net, job, side, _indices(most), new)
        self._keep(new, nodes)
        if nodes > len(self.forward.best):
            self.forward, self.backward = _labels(nodes), _labels(nodes)

    def _compact(self) -> None:
        scratch = self.backward.via  # every pruning fills these labels afresh
        self._keep(self.net, network.compact(self.net, scratch))

    def _keep(self, net: network.JobNetwork, nodes: int) -> None:
        first, tail, job, end, cost = net
        self.net = network.JobNetwork(
            first[: nodes + 1], tail[: first[nodes]], job[:nodes], end[:nodes], cost[:nodes]
        )


Relaxation = TimelineRelaxation | NetworkRelaxation
