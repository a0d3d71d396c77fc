"""The best order known for one table, and the dynasearch that improves it."""

import threading
from collections.abc import Callable

import numpy as np

from owasched.engines.general.time_indexed.table import (
    end_times,
    feasible_by,
    has_releases,
    order_cost,
)
from owasched.kernels.general.time_indexed import dynasearch
from owasched.kernels.general.time_indexed.table import CostTable
from owasched.kernels.support.random import Stream
from owasched.model.arrays import Ints


class TableIncumbent:
    """The best `order` and its `cost`, which threads may share. `report` gets each better order."""

    def __init__(self, table: CostTable, order: Ints, report: Callable[[Ints], object]) -> None:
        self.table, self.report = table, report
        self.order, self.cost = order, order_cost(table, order)
        self.lock = threading.Lock()

    def offer(self, order: Ints) -> None:
        cost = order_cost(self.table, order)
        with self.lock:
            if cost < self.cost:
                self.report(order)
            if cost <= self.cost:
                self.order, self.cost = order.copy(), cost

    def search(self, descents: int, stream: Stream, flag: Ints, start: Ints | None = None) -> None:
        """Run iterated dynasearch from `start`, or else from the best order."""
        order = np.array(self.order if start is None else start)
        rows, best = len(order) + 1, order.copy()
        iterate, reach = dynasearch.iterate, self.table.p.max()
        if has_releases(self.table):  # a moved job may wait, and so shift others beyond its length
            iterate, reach = dynasearch.iterate_with_releases, 2 * reach
        scratch = dynasearch.DescentScratch(
            np.zeros((rows, 2 * reach + 1)), np.zeros(rows), *np.zeros((3, rows), np.int64)
        )
        iterate(self.table, order, best, descents, scratch, stream, flag)
        self.offer(best)

    def repaired(self, path: Ints) -> Ints:
        """A feasible order like a relaxation's `path`. Jobs that it misses keep their times."""
        middle = np.empty(len(self.table.p))
        for jobs in (self.order, path):
            middle[jobs] = end_times(self.table, jobs) - self.table.p[jobs] / 2
        return feasible_by(self.table.before, middle)
