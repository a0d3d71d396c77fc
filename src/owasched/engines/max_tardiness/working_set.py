"""A few scenarios that stand for all. Leaving scenarios out can only lower a largest cost."""

import threading

import numpy as np

from owasched.model.arrays import Floats, Ints

_FIRST = 12
_LEAST_GROWTH = 4


class WorkingSet:
    """The `rows` of the scenarios that have mattered so far, or all if they are at most `few`."""

    def __init__(self, k: int, few: int) -> None:
        self.k = k
        self.rows: Ints = np.arange(0, k, 1 if k <= few else -(-k // _FIRST))
        self._lock = threading.Lock()

    @property
    def whole(self) -> bool:
        return len(self.rows) == self.k

    def admit(self, excess: Floats) -> bool:
        """Add the scenarios with the most `excess`, and return whether any has some.

        The set grows by a share of its size, so it never takes more than O(log K) rounds.
        """
        over = np.flatnonzero(excess > 0)
        most = _LEAST_GROWTH + len(self.rows) // 4
        if len(over) > most:
            over = over[np.argpartition(excess[over], -most)[-most:]]
        with self._lock:
            rows = np.union1d(self.rows, over)
            self.rows = rows if 2 * len(rows) < self.k else np.arange(self.k)
        return len(over) > 0
