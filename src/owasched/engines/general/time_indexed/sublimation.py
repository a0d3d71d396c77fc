"""Successive sublimation: tighten a Lagrangian relaxation until its cheapest path is an order.

The method is by Tanaka, Fujikuma and Araki (2009), and idle time by Tanaka and Fujikuma (2012).

1. Find good multipliers on the timeline, and remove the nodes that only dear paths use.
2. Link what is left into a network, and do the same there.
3. Choose a few jobs that the cheapest path misses or repeats, and *sublimate* them: split the nodes
   so that every path runs each of these jobs exactly once. Improve, prune and repeat.

The *cutoff* is one unit below the best order, or below the bound that would suffice. If any order
is within it, then the canonical order is a path of every relaxation here. So the optimum is at
least the lesser of cutoff + 1 and the relaxation's bound.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.time_indexed.ascent import Ascent
from owasched.engines.general.time_indexed.coarse import first_multipliers
from owasched.engines.general.time_indexed.incumbent import TableIncumbent
from owasched.engines.general.time_indexed.multipliers import Penalties, arcs_to_penalise
from owasched.engines.general.time_indexed.relaxations import (
    MOST_BYTES,
    NetworkRelaxation,
    Relaxation,
    TimelineRelaxation,
)
from owasched.kernels.support.random import Stream
from owasched.model.arrays import Floats, Ints


class AscentPace(NamedTuple):
    """An ascent ends once its last `rounds` have closed less than the share `stall` of the gap."""

    boldness: float
    rounds: int
    stall: float


_ON_TIMELINE = AscentPace(boldness=0.3, rounds=1, stall=0.1)
_ON_NETWORK = AscentPace(boldness=0.5, rounds=2, stall=0.08)
_AFTER_SUBLIMATION = AscentPace(boldness=0.5, rounds=1, stall=0.1)
_STEPS_PER_ROUND = 15  # of an ascent, between two prunings
_CHAIN_LENGTH = 5  # successive jobs in the dominance rule, whose sums are exact up to seven
# Between two ascents, at most this many jobs are sublimated, or until the network grows this much.
_MOST_SUBLIMATED, _MOST_GROWTH = 8, 1.5
_WORK_PER_DESCENT = 400_000  # in arcs visited. This gives dynasearch a tenth of the time.


class Sublimation:
    """One proof, in the units of the incumbent's table.

    Parameters
    ----------
    enough
        Gives the bound that would suffice, which must never rise.
    publish
        Is told each better bound.
    most_bytes
        The proof gives up once its network is larger than this.
    """

    def __init__(
        self,
        incumbent: TableIncumbent,
        enough: Callable[[], float],
        publish: Callable[[float], object],
        stream: Stream,
        flag: Ints,
        most_bytes: float = MOST_BYTES,
    ) -> None:
        self.table, self.incumbent, self.most_bytes = incumbent.table, incumbent, most_bytes
        self.enough, self.publish, self.stream, self.flag = enough, publish, stream, flag
        self.bound, self.work = 0.0, 0
        self.path = order = incumbent.order  # from now on, the cheapest under the `multipliers`
        self.arcs = arcs_to_penalise(self.table, order)
        self.penalties = Penalties(self.table, self.arcs, order)
        self.multipliers: Floats = np.zeros(len(order) + len(self.arcs))
        self.relaxed = np.ones(len(order), np.bool_)  # the jobs that are not yet sublimated

    @property
    def cutoff(self) -> float:
        return math.ceil(min(self.incumbent.cost, self.enough())) - 1.0

    @property
    def done(self) -> bool:
        return self.bound > self.cutoff or bool(self.flag[0])

    def solve(self) -> None:
        """Work until the bound is enough, the flag is raised or the memory is used up."""
        net = self._first_network()
        if net is None:
            return
        self._ascend(net, _ON_NETWORK)
        while not self.done:
            self._evaluate(net)
            net.reduce(*self._prices_and_cutoff(), _CHAIN_LENGTH, self.flag)
            if not self._sublimate_some(net):
                return
            self._ascend(net, _AFTER_SUBLIMATION)

    def _first_network(self) -> NetworkRelaxation | None:
        if self.done:
            return None
        self.multipliers = first_multipliers(self.table, self.arcs, self.incumbent.order, self.flag)
        if self.done:
            return None
        line = TimelineRelaxation(self.table, self.cutoff)
        self._ascend(line, _ON_TIMELINE)
        if self.done:
            return None
        return line.linked(*self._prices_and_cutoff(), self.flag, self.most_bytes)

    def _prices_and_cutoff(self) -> tuple[Floats, float]:
        return self.penalties.prices_and_cutoff(self.multipliers, self.cutoff)

    def _evaluate(self, relaxation: Relaxation) -> float:
        """Find the cheapest path and publish its bound. Return the bound as it was computed."""
        price, constant = self.penalties.prices(self.multipliers)
        cost, self.path = relaxation.cheapest(price)
        self.work += relaxation.size
        computed = cost + constant
        if computed > self.bound:
            cutoff = self.cutoff
            bound = min(computed - self.penalties.rounding(self.multipliers, cutoff), cutoff + 1)
            if bound > self.bound:
                self.bound = float(math.ceil(bound))
                self.publish(self.bound)
        return computed

    def _ascend(self, relaxation: Relaxation, pace: AscentPace) -> None:
        """Improve the multipliers. After each round, look for orders near the path, and prune."""
        ascent, bounds = Ascent(self.penalties.axes(), self.multipliers, pace.boldness), []
        while True:
            for _ in range(_STEPS_PER_ROUND):
                self.multipliers = ascent.point
                bound = self._evaluate(relaxation)
                if self.done:
                    return
                slope = self.penalties.subgradient(self.multipliers, self.path)
                ascent.advance(bound, slope, self.cutoff + 1 - bound)
                bounds.append(ascent.bound)
                if not slope.any():
                    break
            self.multipliers = ascent.best
            self._evaluate(relaxation)
            descents, self.work = divmod(self.work, _WORK_PER_DESCENT)
            start = self.incumbent.repaired(self.path)
            self.incumbent.search(1 + descents, self.stream, self.flag, start)
            relaxation.prune(*self._prices_and_cutoff())
            if not slope.any():
                return
            if len(bounds) >= pace.rounds * _STEPS_PER_ROUND:
                earlier = bounds[-pace.rounds * _STEPS_PER_ROUND]
                if ascent.bound - earlier <= pace.stall * max(self.cutoff + 1 - earlier, 1):
                    return

    def _sublimate_some(self, net: NetworkRelaxation) -> bool:
        """Sublimate a few jobs, and return whether there is more to do."""
        size, n = net.size, len(self.relaxed)
        for _ in range(_MOST_SUBLIMATED):
            self._evaluate(net)
            if self.done or net.bytes > self.most_bytes:
                return False
            candidates = self._misplaced()
            if not candidates.any():
                self.incumbent.offer(self.path)
                if not self.multipliers[n:].any():
                    return False  # the bound is this order's cost, but for rounding
                candidates = self.relaxed  # the arcs' penalties understate that cost
            if not candidates.any():  # every path is an order, so multipliers can only hurt
                self.multipliers = np.zeros_like(self.multipliers)
                continue
            # A job with few nodes lies in a short stretch of time, and only nodes there are split.
            nodes = np.bincount(net.net.job, minlength=n)[:n]
            job = int(np.where(candidates, nodes, np.inf).argmin())
            self.relaxed[job] = False
            net.sublimate(job)
            self._evaluate(net)
            net.prune(*self._prices_and_cutoff())
            if net.size > _MOST_GROWTH * size:
                break
        return True

    def _misplaced(self) -> NDArray[np.bool_]:
        """The jobs that the path misses, repeats, or runs after a descendant."""
        n, at = len(self.relaxed), np.arange(len(self.path))
        first, last = np.full(n, len(at)), np.full(n, -1)
        first[self.path[::-1]], last[self.path] = at[::-1], at
        return (first != last) | (self.table.before & (last[:, None] > first)).any(axis=1)
