"""The mix of scenarios that gives a convex criterion its best bound.

A convex criterion of the costs is the largest of λ·costs over a set of mixes λ. So for each of
those mixes, and for any blend of them, the least λ·costs over all orders is a lower bound.

The best blend solves a zero-sum game in which one player picks an order and the other a mix. The
game starts small, and each side's best reply to the other's strategy is added to it in turn. This
is known as the double oracle method.
"""

import numpy as np

from owasched.engines.highs import Program
from owasched.kernels.criterion import criterion_weights
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_LEAST_GAIN = 1e-6  # a mix that gains less than this share of the value is not worth adding
_MOST_NEW_MIXES = 30  # for each new order
_CONCENTRATION = 10  # of the Dirichlet distribution that draws blends near the best one


class MixGame:
    """The orders and the mixes met so far. `mix` is their best blend, in these `shares`."""

    def __init__(self, run: Run, order: Ints) -> None:
        self.run = run
        self.orders, self.costs = [order], self.costs_of(order)[None]
        self.mixes, self.shares = self.worst_mix(self.costs[0])[None], np.ones(1)

    @property
    def mix(self) -> Floats:
        return self.shares @ self.mixes

    def costs_of(self, order: Ints) -> Floats:
        return self.run.objective.costs(self.run.instance, order) - self.run.offset

    def add(self, order: Ints) -> None:
        self.orders.append(order)
        self.costs = np.vstack((self.costs, self.costs_of(order)))

    def worst_mix(self, costs: Floats) -> Floats:
        """The mix under which `costs` are largest, which gives their criterion."""
        mix = np.empty(len(costs))
        criterion_weights(self.run.rule.data, np.array(costs), np.arange(len(costs)), mix)
        return mix

    def solve(self, tolerance: float = _LEAST_GAIN) -> tuple[Ints, float]:
        """Choose the `mix` under which the best of the known orders costs most.

        Return that order and its cost, which is the bound if no unknown order is better. Mixes are
        added while they gain more than the share `tolerance` of it.
        """
        for _ in range(_MOST_NEW_MIXES):
            if not (solved := self._equilibrium()):
                break
            self.shares, blend = solved[0], solved[1] @ self.costs
            reply, value = self.worst_mix(blend), self.mix @ blend
            if reply @ blend - value <= tolerance * abs(value):
                break
            self.mixes, self.shares = np.vstack((self.mixes, reply)), np.append(self.shares, 0.0)
        values = self.costs @ self.mix
        return self.orders[values.argmin()], float(values.min())

    def neighbours(self, count: int) -> list[Floats]:
        """Up to `count` mixes: the best blend, its largest parts, and random blends near it."""
        main = self.mixes[np.argsort(-self.shares, kind="stable")[: count // 2 - 1]]
        rng = np.random.default_rng(self.run.seed)
        blends = rng.dirichlet(_CONCENTRATION * self.shares + 0.2 / len(self.shares), count // 2)
        return [self.mix, *main, *blends @ self.mixes]

    def _equilibrium(self) -> tuple[Floats, Floats] | None:
        """The shares of the mixes and of the orders. Inexact ones only weaken the bound."""
        payoff = self.costs @ self.mixes.T
        payoff = 1 + (payoff - payoff.min()) / (np.ptp(payoff) or 1)
        program = Program(self.run)
        program.rows(program.columns(len(self.mixes), 0, np.inf, 1), payoff, 1, np.inf)
        if not program.solve():
            return None
        solution = program.solution()
        mixes, orders = np.maximum(solution.col_value, 0), np.abs(solution.row_dual)
        return mixes / mixes.sum(), orders / orders.sum()
