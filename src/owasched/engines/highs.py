"""A silent, single-threaded HiGHS that stops with the run. highspy loads on first use."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from owasched.host.imports import load
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

TOLERANCE = 1e-9

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 10 * TOLERANCE,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": TOLERANCE,
}


class Program:
    """A linear or mixed-integer program to minimise."""

    def __init__(self, run: Run) -> None:
        highspy = load("highspy")
        self.highspy, self.run = highspy, run
        self.highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.setOptionValue("random_seed", run.seed % 2**31)
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(run.stopped))

    def columns(self, count: int, low: ArrayLike, high: ArrayLike, cost: ArrayLike = 0.0) -> Ints:
        """Add variables, and return their indices."""
        first = self.highs.getNumCol()
        self.highs.addVars(count, _vector(low, count), _vector(high, count))
        added = np.arange(first, first + count)
        self.highs.changeColsCost(count, added.astype(np.int32), _vector(cost, count))
        return added

    def rows(self, columns: ArrayLike, values: ArrayLike, low: ArrayLike, high: ArrayLike) -> Ints:
        """Add ``low ≤ Σ values·x[columns] ≤ high`` for each row of the two matrices."""
        index, entries = np.broadcast_arrays(np.atleast_2d(columns), values)
        first, count, used = self.highs.getNumRow(), len(index), entries != 0
        start = np.cumsum([0, *used.sum(axis=1)], dtype=np.int32)
        status = self.highs.addRows(
            count,
            _vector(low, count),
            _vector(high, count),
            start[-1],
            start[:-1],
            index[used].astype(np.int32),
            entries[used].astype(np.float64),
        )
        if status == self.highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS rejected the rows of the model")
        return np.arange(first, first + count)

    def make_whole(self, columns: Ints) -> None:
        kinds = np.ones(len(columns), np.uint8)
        self.highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def solve(self) -> bool:
        """Run HiGHS, and return whether it reached the optimum."""
        highs, status = self.highs, self.highspy.HighsModelStatus
        if self.run.stopped:
            return False
        if highs.run() == self.highspy.HighsStatus.kError and not self.run.stopped:
            # HiGHS refuses a thread count other than that of a scheduler the host has started.
            highs.setOptionValue("threads", 0)
            highs.run()
        return highs.getModelStatus() == status.kOptimal

    def solution(self) -> Any:
        return self.highs.getSolution()


def _vector(values: ArrayLike, count: int) -> Floats:
    return np.full(count, values, dtype=np.float64)
