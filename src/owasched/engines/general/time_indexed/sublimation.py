"""Successive sublimation (Tanaka, Fujikuma and Araki, 2009): tighten a relaxation until exact.

Only orders that cost at most the cutoff are of interest. If there is one, the canonical order is a
path of every relaxation here. So the optimum is at least the lesser of cutoff + 1 and the bound.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.time_indexed.ascent import Ascent
from owasched.engines.general.time_indexed.coarse import first_multipliers
from owasched.engines.general.time_indexed.incumbent import Incumbent
from owasched.engines.general.time_indexed.pricing import Pricing, priced_arcs
from owasched.engines.general.time_indexed.relaxations import OnNetwork, OnTimeline
from owasched.kernels.support.random import Stream
from owasched.model.arrays import Floats, Ints


class Pace(NamedTuple):
    """An ascent ends once its last `rounds` have closed less than the share `stall` of the gap."""

    boldness: float
    rounds: int
    stall: float


_ON_TIMELINE, _ON_NETWORK, _REFINED = Pace(0.3, 1, 0.1), Pace(0.5, 2, 0.08), Pace(0.5, 1, 0.1)
_ROUND = 15  # steps of an ascent between two prunings
_CHAIN = 5  # successive jobs that dominance looks at
_MOST_JOBS, _MOST_GROWTH = 8, 1.5  # of the network, between two ascents
_WORK_PER_DESCENT = 400_000  # in arcs visited. This gives dynasearch a tenth of the time.


class Sublimation:
    """One proof, in the units of the incumbent's table.

    Attributes
    ----------
    enough
        Gives the bound that would suffice, which must never rise.
    point, path
        The multipliers in use, and the cheapest path under them.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        enough: Callable[[], float],
        publish: Callable[[float], object],
        stream: Stream,
        flag: Ints,
    ) -> None:
        self.jobs, self.incumbent = incumbent.jobs, incumbent
        self.enough, self.publish, self.stream, self.flag = enough, publish, stream, flag
        self.bound, self.work, self.path = 0.0, 0, incumbent.order
        self.arcs = priced_arcs(self.jobs, self.path)
        self.pricing = Pricing(self.jobs.p, self.arcs, self.path)
        self.point: Floats = np.zeros(len(self.path) + len(self.arcs))
        self.relaxed = np.ones(len(self.path), np.bool_)  # the jobs that are not yet sublimated

    @property
    def cutoff(self) -> float:
        return math.ceil(min(self.incumbent.cost, self.enough())) - 1.0

    @property
    def over(self) -> bool:
        return self.bound > self.cutoff or bool(self.flag[0])

    def solve(self) -> None:
        """Work until the bound is enough, the flag is raised or the memory is used up."""
        net = self._network()
        if net is None:
            return
        self._ascend(net, _ON_NETWORK)
        while not self.over:
            self._evaluate(net)
            net.reduce(*self._limit(), _CHAIN, self.flag)
            if not self._refine(net):
                return
            self._ascend(net, _REFINED)

    def _network(self) -> OnNetwork | None:
        if self.over:
            return None
        self.point = first_multipliers(self.jobs, self.arcs, self.incumbent.order, self.flag)
        if self.over:
            return None
        line = OnTimeline(self.jobs, self.cutoff)
        self._ascend(line, _ON_TIMELINE)
        return None if self.over else line.linked(*self._limit(), self.flag)

    def _limit(self) -> tuple[Floats, float]:
        return self.pricing.limit(self.point, self.cutoff)

    def _evaluate(self, relaxation: OnTimeline | OnNetwork) -> float:
        """Find the cheapest path, publish its bound, and return that before rounding."""
        price, base = self.pricing.prices(self.point)
        cost, self.path = relaxation.cheapest(price)
        self.work += relaxation.size
        if cost + base > self.bound:
            cutoff = self.cutoff
            bound = min(cost + base - self.pricing.rounding(self.point, cutoff), cutoff + 1)
            if bound > self.bound:
                self.bound = float(math.ceil(bound))
                self.publish(self.bound)
        return cost + base

    def _ascend(self, relaxation: OnTimeline | OnNetwork, pace: Pace) -> None:
        """Improve the multipliers. After each round, look for orders near the path and prune."""
        ascent, heights = Ascent(self.pricing.axes(), self.point, pace.boldness), []
        while True:
            for _ in range(_ROUND):
                self.point = ascent.point
                height = self._evaluate(relaxation)
                if self.over:
                    return
                slope = self.pricing.slope(self.point, self.path)
                ascent.advance(height, slope, self.cutoff + 1 - height)
                heights.append(ascent.height)
                if not slope.any():
                    break
            self.point = ascent.best
            self._evaluate(relaxation)
            descents, self.work = divmod(self.work, _WORK_PER_DESCENT)
            start = self.incumbent.repaired(self.path)
            self.incumbent.search(1 + descents, self.stream, self.flag, start)
            relaxation.prune(*self._limit())
            if not slope.any():
                return
            if len(heights) >= pace.rounds * _ROUND:
                earlier = heights[-pace.rounds * _ROUND]
                if ascent.height - earlier <= pace.stall * max(self.cutoff + 1 - earlier, 1):
                    return

    def _refine(self, net: OnNetwork) -> bool:
        """Sublimate a few jobs, and return whether there is more to do."""
        size, n = net.size, len(self.relaxed)
        for _ in range(_MOST_JOBS):
            self._evaluate(net)
            if self.over or not net.can_grow:
                return False
            wrong = self._misplaced()
            if not wrong.any():
                self.incumbent.offer(self.path)
                if not self.point[n:].any():
                    return False  # the bound is this order's cost, but for rounding
                wrong = self.relaxed
            if not wrong.any():  # every path is an order, so multipliers can only hurt
                self.point = np.zeros_like(self.point)
                continue
            nodes = np.bincount(net.net.job, minlength=n)[:n]
            job = int(np.where(wrong, nodes, np.inf).argmin())
            self.relaxed[job] = False
            net.sublimate(job)
            self._evaluate(net)
            net.prune(*self._limit())
            if net.size > _MOST_GROWTH * size:
                break
        return True

    def _misplaced(self) -> NDArray[np.bool_]:
        """The jobs that the path misses, repeats, or runs after a descendant."""
        n, at = len(self.relaxed), np.arange(len(self.path))
        first, last = np.full(n, len(at)), np.full(n, -1)
        first[self.path[::-1]], last[self.path] = at[::-1], at
        return (first != last) | (self.jobs.before & (last[:, None] > first)).any(axis=1)
