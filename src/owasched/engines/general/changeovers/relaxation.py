"""The Lagrangian bound of a network with setup arcs.

A path earns a price each time that it runs a job, and pays each price once. For an order the two
cancel, so at any prices the cheapest path costs no more than the best order. An ascent seeks the
best prices. It also removes the arcs that only paths dearer than the run's best order use, which
makes its passes quicker and its bound higher. An optimal order always remains.
"""

import math

import numpy as np

from owasched.engines.general.changeovers.averaging import below_the_mix
from owasched.engines.general.changeovers.network import lay_out
from owasched.engines.general.task import Task
from owasched.engines.general.time_indexed.ascent import Ascent
from owasched.engines.general.time_indexed.goal import Goal
from owasched.kernels.general.changeovers import paths
from owasched.kernels.general.changeovers.spans import Singles
from owasched.model.arrays import Floats, Ints

_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_BUNDLE_WORK, _NODE_WORK, _STEP_WORK = 6, 6, 10**5  # in a pass, and beside it
_PASSES_PER_ELIMINATION = 8
_BOLDNESS = 0.3
# Jobs that end within about this share of the makespan change their prices together, this strongly.
_NEARBY, _TOGETHER = 0.1, 4.0
# The ascent ends when so many passes for each job have closed less than this share of the gap.
_PATIENCE, _LEAST_PROGRESS = 2, 0.005


class Relaxation:
    """Bounds a task through one mix of its scenarios. Costs here are multiples of `unit_cost`.

    Attributes
    ----------
    ended
        Whether more passes would be of no use.
    """

    def __init__(self, task: Task, mix: Floats) -> None:
        run = self.run = task.run
        self.goal = Goal(task)
        with run.lock:
            order, value, self.offset = run.order, run.value, float(mix @ run.offset)
        assert order is not None
        self.unit_cost = value + self.offset
        layout = lay_out(below_the_mix(task, mix), order, self.unit_cost) if value > 0 else None
        self.ended = layout is None
        if layout is None:
            return
        self.net, self.kept, self.omitted = layout
        n, ticks = self.net.cost.shape
        shape = paths.LABEL_ROWS * (n + 1), self.net.margin + ticks
        self.before, self.after = np.empty((2, *shape), np.float32)
        self._clear_labels()
        self.path = np.zeros(ticks + 1, np.int64)
        self.ascent = _first_ascent(self.net, np.argsort(np.argsort(order)[self.kept]))
        self.since_elimination = _PASSES_PER_ELIMINATION
        self.milestone, self.since_milestone = -math.inf, 0

    def advance(self, work: float) -> float:
        """Ascend for about `work` steps, and return the steps taken."""
        spent = 0.0
        while spent < work and not (self.ended or self.run.done):
            spent += self._step()
        return spent

    def _step(self) -> float:
        """Bound at the ascent's prices, and move them. Return the work."""
        run, net, n = self.run, self.net, len(self.kept)
        work = float(_BUNDLE_WORK * net.count.sum() + _NODE_WORK * net.sweeps * net.count.size)
        price = self.ascent.point.astype(np.float32)
        least = float(paths.forward(net, price, self.before, self.path, run.timer.flag))
        if not math.isfinite(least):
            self.ended = True
            return work
        constant = float(price.sum(dtype=float)) + self.omitted
        # Rounding keeps the order of two sums, so only the error along an optimal order counts.
        rounding = (n + 4) * _SINGLE_EPSILON * (1 + float(np.abs(price).sum(dtype=float)))
        bound, best = least + constant, (run.value + self.offset) / self.unit_cost
        path = self.path[: np.argmax(self.path == n)]
        missing = 1.0 - np.bincount(path, minlength=n)
        if not missing.any() and n == run.instance.n_jobs:
            run.offer(path[::-1])
        self.goal.publish((bound - rounding) * self.unit_cost - self.offset)

        self.since_elimination += 1
        if bound > self.ascent.bound and self.since_elimination >= _PASSES_PER_ELIMINATION:
            self._eliminate(price, best - constant + rounding)
            work *= 3
        self.ascent.advance(bound, missing, abs(best - bound))
        self.since_milestone += 1
        if bound - self.milestone > _LEAST_PROGRESS * abs(best - bound):
            self.milestone, self.since_milestone = bound, 0
        self.ended = not missing.any() or self.since_milestone > _PATIENCE * max(n, 20)
        return work + _STEP_WORK

    def _eliminate(self, price: Singles, cutoff: float) -> None:
        net = self.net
        self.after[:] = math.inf
        self.after[:: paths.LABEL_ROWS, net.margin + net.first_end :] = 0.0
        paths.eliminate(net, price, self.before, self.after, cutoff, self.run.timer.flag)
        self._clear_labels()
        self.since_elimination = 0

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
