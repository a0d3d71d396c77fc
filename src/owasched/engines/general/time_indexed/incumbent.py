"""The best order known for one table, and the dynasearch that improves it."""

import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.time_indexed.dynasearch import Scratch, iterate
from owasched.kernels.general.time_indexed.jobs import Jobs
from owasched.kernels.support.random import Stream
from owasched.model.arrays import Floats, Ints


def order_cost(jobs: Jobs, order: Ints) -> float:
    return float(jobs.f[order, np.cumsum(jobs.p[order])].sum())


def feasible_by(before: NDArray[np.bool_], key: Floats) -> Ints:
    """The jobs by rising `key`, except that each waits for all that must come `before` it."""
    key = np.where(before, key[:, None], key).max(axis=0)
    return np.lexsort((before.sum(axis=0), key))


class Incumbent:
    """Threads may share it. `report` hears of each better order."""

    def __init__(self, jobs: Jobs, order: Ints, report: Callable[[Ints], object]) -> None:
        self.jobs, self.report = jobs, report
        self.order, self.cost = order, order_cost(jobs, order)
        self.lock = threading.Lock()

    def offer(self, order: Ints) -> None:
        cost = order_cost(self.jobs, order)
        with self.lock:
            if cost < self.cost:
                self.report(order)
            if cost <= self.cost:
                self.order, self.cost = order.copy(), cost

    def search(self, descents: int, stream: Stream, flag: Ints, start: Ints | None = None) -> None:
        """Run iterated dynasearch from `start`, or else from the best order."""
        order = np.array(self.order if start is None else start)
        n, best = len(order), order.copy()
        shifted = np.zeros((n + 1, 2 * self.jobs.p.max() + 1))
        scratch = Scratch(shifted, np.zeros(n + 1), *np.zeros((3, n + 1), np.int64))
        iterate(self.jobs, order, best, descents, scratch, stream, flag)
        self.offer(best)

    def repaired(self, path: Ints) -> Ints:
        """A feasible order like a relaxation's `path`. Jobs that it lacks keep their best times."""
        p, _, before = self.jobs
        order, middle = self.order, np.empty(len(p))
        middle[order] = np.cumsum(p[order]) - p[order] / 2
        middle[path] = np.cumsum(p[path]) - p[path] / 2
        return feasible_by(before, middle)
