"""The constraints that the relaxations drop, and the prices that stand in for them."""

import numpy as np
from numpy.typing import NDArray

from owasched.kernels.general.time_indexed.jobs import Jobs
from owasched.model.arrays import Floats, Ints

_EPSILON = float(np.finfo(float).eps)
_ARC_SCALE = 6.0  # an arc's multiplier moves as a job's does, over this share of the horizon
_NEARBY, _TOGETHER = 0.1, 4.0  # as a share of the horizon, and against moving alone


def apart(jobs: Jobs) -> NDArray[np.bool_]:
    """Whether some job must come after i and before j."""
    if not jobs.before.any():
        return jobs.before
    before = jobs.before.astype(np.float32)
    return before @ before > 0


def priced_arcs(jobs: Jobs, order: Ints) -> Ints:
    """Up to 2n arcs that no others imply: those whose jobs are closest in `order`."""
    arcs, position = np.argwhere(jobs.before & ~apart(jobs)), np.argsort(order)
    distance = position[arcs[:, 1]] - position[arcs[:, 0]]
    return arcs[np.argsort(distance, kind="stable")[: 2 * len(order)]]


class Pricing:
    """Lagrange multipliers: μ_j for "job j runs once", then ν for ``C_i + p_j ≤ C_j`` on each arc.

    An order pays ν·(C_i + p_j − C_j) ≤ 0, so its priced cost is at most its true one. The sign of
    an arc's multiplier is ignored, so any point is valid. Times are measured from those in a good
    order, which keeps the two kinds of multiplier from pulling on each other.
    """

    def __init__(self, p: Ints, arcs: Ints, order: Ints) -> None:
        self.p, self.n, (self.early, self.late) = p, len(p), arcs.T
        self.centre = np.empty(len(p))
        self.centre[order] = np.cumsum(p[order])
        self.excess = (self.centre[self.early] + p[self.late]) - self.centre[self.late]

    def axes(self) -> Floats:
        """The directions, as rows, in which multipliers are about equally far from their best.

        Long jobs have larger multipliers. And where time is worth more, it is so for all the jobs
        nearby, which an ascent along single multipliers takes very long to find out.
        """
        n, horizon, length = self.n, self.p.sum(), self.p / self.p.mean()
        axes = np.diag(np.append(np.sqrt(length), np.full(len(self.early), _ARC_SCALE / horizon)))
        distance = np.abs(self.centre[:, None] - self.centre) / horizon
        axes[:n, :n] += np.exp(-distance / _NEARBY) * length * (_TOGETHER / np.sqrt(n))
        return axes

    def prices(self, point: Floats) -> tuple[Floats, float]:
        """What each job earns, as kernels take it, and what is added to a path for the bound."""
        n, price = self.n, np.zeros((self.n + 1, 2))
        price[:n, 0], base = point[:n], point[:n].sum()
        if len(point) > n:
            nu = np.abs(point[n:])
            price[:n, 1] = np.bincount(self.late, nu, n) - np.bincount(self.early, nu, n)
            price[:n, 0] -= price[:n, 1] * self.centre
            base += nu @ self.excess
        return price, base

    def limit(self, point: Floats, cutoff: float) -> tuple[Floats, float]:
        """The prices, and the most that an order within `cutoff` can cost as a path under them."""
        price, base = self.prices(point)
        return price, cutoff - base + self.rounding(point, cutoff)

    def rounding(self, point: Floats, cost: float) -> float:
        """The most that rounding adds to the bound along an order that costs at most `cost`.

        Only an order's own path matters: rounding is monotone, so no label exceeds its sum.
        """
        sizes = np.abs(point)
        magnitude = abs(cost) + 2 * sizes[: self.n].sum() + 8 * sizes[self.n :].sum() * self.p.sum()
        return (len(point) + 4) * _EPSILON * magnitude

    def slope(self, point: Floats, path: Ints) -> Floats:
        """The subgradient of the bound at `point`, where `path` is cheapest."""
        missing: Floats = np.subtract(1.0, np.bincount(path, minlength=self.n))
        if len(point) == self.n:
            return missing
        shift = np.bincount(path, np.cumsum(self.p[path]) - self.centre[path], self.n)
        excess = self.excess + shift[self.early] - shift[self.late]
        return np.append(missing, np.where(point[self.n :] < 0, -excess, excess))
