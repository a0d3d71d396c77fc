"""The constraints that the relaxations drop, and the Lagrange multipliers that replace them.

A path of a relaxation may run a job any number of times, and may break precedence. In return it
pays these penalties, where C_j is the time at which job j ends:

- μ_j · (1 − the number of times that j runs), for each job j;
- ν · (C_i + p_j − C_j) with ν ≥ 0, for some of the arcs i → j.

For a feasible order the first is 0 and the second is at most 0. So the cheapest path, penalties
included, costs no more than the best order. That is a lower bound for any multipliers.

The penalties add up to a constant, less an amount for each job that the path runs. The kernels know
only those amounts, and call them *prices*.
"""

import numpy as np
from numpy.typing import NDArray

from owasched.engines.general.time_indexed.table import end_times
from owasched.kernels.general.time_indexed.table import CostTable
from owasched.kernels.precision import EPSILON
from owasched.model.arrays import Floats, Ints

# These three shape the first steps of an ascent. No bound depends on them.
_ARC_SCALE = 6.0  # an arc's multiplier moves this many times as far as a job's, over the total time
_NEARBY = 0.1  # jobs that end within about this share of the total time move together
_TOGETHER = 4.0  # the weight of moving together, against moving alone


def implied_arcs(table: CostTable) -> NDArray[np.bool_]:
    """For each i and j, whether some third job must come after i and before j."""
    if not table.before.any():
        return table.before
    before = table.before.astype(np.float32)
    return before @ before > 0


def arcs_to_penalise(table: CostTable, order: Ints) -> Ints:
    """Up to 2n arcs that no others imply: those whose jobs are closest in `order`."""
    arcs, position = np.argwhere(table.before & ~implied_arcs(table)), np.argsort(order)
    distance = position[arcs[:, 1]] - position[arcs[:, 0]]
    return arcs[np.argsort(distance, kind="stable")[: 2 * len(order)]]


class Penalties:
    """Turns multipliers into prices, and paths into subgradients.

    Multipliers are one vector: μ for each job, then ν for each of the `arcs`. The sign of ν is
    ignored, so every vector is valid and an ascent needs no projection.

    In an arc's penalty, each end time is measured from the job's end in the good `order` given
    here. Otherwise a path that misses a job would change that penalty by ν times a whole end time,
    and every change in ν would call for a large one in μ.
    """

    def __init__(self, table: CostTable, arcs: Ints, order: Ints) -> None:
        self.table, self.n = table, len(order)
        self.earlier, self.later = arcs.T
        self.usual_end = usual = np.empty(self.n)
        usual[order] = end_times(table, order)
        # C_i + p_j − C_j of each arc in that order, which is at most 0.
        self.usual_violation = usual[self.earlier] + table.p[self.later] - usual[self.later]

    def axes(self) -> Floats:
        """The directions, as rows, in which multipliers are about equally far from their best.

        Long jobs have larger multipliers. And where machine time is scarce, it is so for all the
        jobs nearby, which an ascent along single multipliers would take very long to find out.
        """
        n, p, usual = self.n, self.table.p, self.usual_end
        total, length = p.sum(), p / p.mean()
        axes = np.diag(np.append(np.sqrt(length), np.full(len(self.later), _ARC_SCALE / total)))
        distance = np.abs(usual[:, None] - usual) / total
        axes[:n, :n] += np.exp(-distance / _NEARBY) * length * (_TOGETHER / np.sqrt(n))
        return axes

    def prices(self, multipliers: Floats) -> tuple[Floats, float]:
        """The prices as `labels.earned` takes them, and the constant part of the penalties."""
        n, has_arcs = self.n, len(self.later) > 0
        price = np.zeros((1 + has_arcs, n + 1))
        price[0, :n], constant = multipliers[:n], multipliers[:n].sum()
        if has_arcs:
            nu = np.abs(multipliers[n:])
            price[1, :n] = np.bincount(self.later, nu, n) - np.bincount(self.earlier, nu, n)
            price[0, :n] -= price[1, :n] * self.usual_end
            constant += nu @ self.usual_violation
        return price, constant

    def prices_and_cutoff(self, multipliers: Floats, cutoff: float) -> tuple[Floats, float]:
        """The prices, and the most that an order within `cutoff` can cost as a path under them."""
        price, constant = self.prices(multipliers)
        return price, cutoff - constant + self.rounding(multipliers, cutoff)

    def rounding(self, multipliers: Floats, cost: float) -> float:
        """The most that rounding can add to the bound, if some order costs at most `cost`.

        Rounding keeps the order of two sums, so the cheapest path is computed to be no dearer than
        that order's path. It is therefore enough to bound the terms along that one path.

        Each μ is there twice, in a price and in the constant. Each ν is there at most eight times,
        multiplied by a time within the horizon.
        """
        sizes, horizon = np.abs(multipliers), self.table.f.shape[1]
        terms = abs(cost) + 2 * sizes[: self.n].sum() + 8 * horizon * sizes[self.n :].sum()
        return (len(multipliers) + 4) * EPSILON * terms

    def subgradient(self, multipliers: Floats, path: Ints) -> Floats:
        """How much the cheapest `path` violates each constraint, which is the bound's slope."""
        missing: Floats = np.subtract(1.0, np.bincount(path, minlength=self.n))
        if len(multipliers) == self.n:
            return missing
        delay = np.bincount(path, end_times(self.table, path) - self.usual_end[path], self.n)
        violation = self.usual_violation + delay[self.earlier] - delay[self.later]
        return np.append(missing, np.where(multipliers[self.n :] < 0, -violation, violation))
