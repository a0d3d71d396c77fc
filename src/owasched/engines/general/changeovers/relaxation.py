"""The Lagrangian bound of a network with setup arcs.

A path earns a price each time that it runs a job, and pays each price once. For an order the two
cancel, so at any prices the cheapest path costs no more than the best order. An ascent seeks the
best prices. It also removes the arcs that only paths dearer than a known order use, which makes its
passes quicker and its bound higher. The network's best order always remains, and ever wider beams
look for it. A beam that drops nothing has found it.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from owasched.engines.general.changeovers import beam
from owasched.engines.general.changeovers.averaging import below_the_mix
from owasched.engines.general.changeovers.network import Layout, lay_out
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.ascent import Ascent
from owasched.engines.general.time_indexed.goal import Goal
from owasched.kernels.general.changeovers import paths
from owasched.kernels.precision import EPSILON
from owasched.model.arrays import Floats, Ints

_SINGLE_EPSILON, _LEAST_SINGLE = float(np.finfo(np.float32).eps), float(np.finfo(np.float32).tiny)
_BUNDLE_WORK, _NODE_WORK, _STEP_WORK = 4, 6, 10**5  # in a pass, and beside it
_PASSES_PER_ELIMINATION = 8
_BOLDNESS = 0.3
# Jobs that end within about this share of the makespan change their prices together, this strongly.
_NEARBY, _TOGETHER = 0.1, 4.0
# The ascent ends when so many passes have closed less than this share of the gap.
_PATIENCE, _LEAST_PROGRESS = 60, 0.02
_PASSES_PER_BEAM = 48
_NARROW_BEAM, _WIDER, _MOST_EXTENSIONS = 500, 3, 8_000_000  # the last is the width times n


def bound_by_mix(task: Task, mix: Floats) -> Iterator[float]:
    """Bound a task through one mix of its scenarios, and yield the work of each small step."""
    run = task.run
    with run.lock:
        order, value, offset = run.order, run.value, float(mix @ run.offset)
    assert order is not None
    if value > 0 and (layout := lay_out(below_the_mix(task, mix), order, value + offset)):
        yield from _Relaxation(task, layout, offset).steps()


class _Relaxation:
    """Costs here are those of the network, and leave out the jobs that it omits.

    Attributes
    ----------
    best
        The least cost of a known order.
    price
        The prices of the latest pass, which the labels `before` and `after` belong to.
    """

    def __init__(self, task: Task, layout: Layout, offset: float) -> None:
        self.run, self.goal, self.layout, self.offset = task.run, Goal(task), layout, offset
        self.net, self.best = layout.network, math.inf
        self.n, ticks = self.net.cost.shape
        shape = paths.LABEL_ROWS * (self.n + 1), self.net.margin + ticks
        self.before, self.after = np.empty((2, *shape), np.float32)
        self._clear_labels()
        self.price, self.path = np.zeros(self.n, np.float32), np.zeros(ticks + 1, np.int64)

    def steps(self) -> Iterator[float]:
        """Ascend, and then search with ever wider beams."""
        ascent = _first_ascent(self.net, self._runs_order())
        yield from self._ascend(ascent)
        if math.isnan(self._pass(ascent.best)):
            return
        yield self._eliminate()
        width = _NARROW_BEAM
        while width * self.n <= _MOST_EXTENSIONS and not (yield from self._search(width)):
            width *= _WIDER

    def _ascend(self, ascent: Ascent) -> Iterator[float]:
        passes, next_elimination, next_beam = 0, 0, _PASSES_PER_BEAM
        milestone, last_pass = -math.inf, _PATIENCE
        while passes < last_pass and not math.isnan(bound := self._pass(ascent.point)):
            passes += 1
            yield self._work_of_a_pass()
            path = self.path[: np.argmax(self.path == self.n)]
            missing: Floats = np.subtract(1.0, np.bincount(path, minlength=self.n))
            if bound > ascent.bound and passes >= next_elimination:
                yield self._eliminate()
                next_elimination = passes + _PASSES_PER_ELIMINATION
                if passes >= next_beam:
                    yield from self._search(_NARROW_BEAM)
                    next_beam = passes + _PASSES_PER_BEAM
            gap = self.best - bound
            ascent.advance(bound, missing, abs(gap))
            if not missing.any() or gap <= self._rounding():
                return
            if bound - milestone > _LEAST_PROGRESS * gap:
                milestone, last_pass = bound, passes + _PATIENCE

    def _pass(self, prices: Floats) -> float:
        """Publish and return the bound at these prices. It is NaN if the run was stopped."""
        self.price = prices.astype(np.float32)
        self._meet(self._runs_order())
        least = paths.forward(self.net, self.price, self.before, self.path, self.run.timer.flag)
        if not math.isfinite(least):
            return math.nan
        bound = float(least) + self._all_prices()
        self._publish(bound - self._rounding())
        return bound

    def _eliminate(self) -> float:
        """Remove arcs by the latest pass, and return the work."""
        net, work = self.net, 2 * self._work_of_a_pass() + self.after.size / 2
        self.after[:] = math.inf
        self.after[:: paths.LABEL_ROWS, net.margin + net.first_end :] = 0.0
        flag = self.run.timer.flag
        paths.eliminate(net, self.price, self.before, self.after, self._cutoff(), flag)
        self._clear_labels()
        return work

    def _search(self, width: int) -> Generator[float, None, bool]:
        """Run a beam on the labels of the latest elimination. Return whether to run no more."""
        if self.run.stopped:  # then the elimination may have left its labels unfinished
            return True
        self._meet(self._runs_order())
        order, dropped = yield from beam.search(
            self.net, self.price, self.after, self._cutoff(), width
        )
        if order is not None:
            self._meet(order)
            self.run.offer(self.layout.with_omitted(order))
        searched = self.best - self._rounding() * EPSILON / _SINGLE_EPSILON  # it adds up doubles
        self._publish(min(searched, dropped + self._all_prices() - self._rounding()))
        return dropped == math.inf

    def _runs_order(self) -> Ints:
        """The run's best order, of the network's jobs."""
        assert self.run.order is not None
        return np.argsort(np.argsort(self.run.order)[self.layout.kept])

    def _meet(self, order: Ints) -> None:
        ends = np.cumsum(self.net.length[order, np.append(self.n, order[:-1])])
        self.best = min(self.best, float(self.net.cost[order, ends].sum(dtype=float)))

    def _all_prices(self) -> float:
        return float(self.price.sum(dtype=float))

    def _rounding(self) -> float:
        """The most that single precision can add to the path of an order as good as the best.

        Rounding keeps the order of two sums, so the error along other paths does not count.
        """
        terms = self.best + float(np.abs(self.price).sum(dtype=float))
        return (self.n + 4) * _SINGLE_EPSILON * terms + _LEAST_SINGLE

    def _cutoff(self) -> float:
        """The path of such an order is computed to cost less than this, once it has its prices."""
        return self.best - self._all_prices() + self._rounding()

    def _publish(self, bound: float) -> None:
        """Raise the run's bound. The network's own costs are rounded to single precision too."""
        cost = (bound + self.layout.omitted) * (1 - _SINGLE_EPSILON) - _LEAST_SINGLE
        self.goal.publish(cost * self.layout.unit_cost - self.offset)

    def _work_of_a_pass(self) -> float:
        count, sweeps = self.net.bundles, self.net.sweeps
        return float(_BUNDLE_WORK * count.sum() + _NODE_WORK * sweeps * count.size + _STEP_WORK)

    def _clear_labels(self) -> None:
        """Leave only the path that has not begun."""
        self.before[:] = math.inf
        self.before[-paths.LABEL_ROWS, self.net.margin] = 0.0


def _first_ascent(net: paths.Network, order: Ints) -> Ascent:
    """An ascent from prices that say what a good `order` would save without each job."""
    n = len(order)
    length, finish = np.empty((2, n), np.int64)
    length[order] = net.length[order, np.append(n, order[:-1])]
    finish[order] = np.cumsum(length[order])
    shortest = net.length[np.arange(n), net.tails[0, :, 0]]
    usual = shortest + int((length - shortest).mean())
    jobs, distance = np.arange(n), finish - finish[:, None]
    cost = net.cost[jobs, finish].astype(float)
    savings = cost - net.cost[jobs, np.maximum(finish - usual[:, None], 0)]
    prices = cost + (savings * (distance > 0)).sum(axis=1)
    size = usual / usual.mean()
    together = np.exp(-np.abs(distance) / (_NEARBY * finish.max())) * size
    return Ascent(np.diag(np.sqrt(size)) + together * (_TOGETHER / np.sqrt(n)), prices, _BOLDNESS)
