"""The mix of scenarios that gives a convex criterion its best bound.

Such a criterion is the largest of λ·costs over its mixes λ, so min λ·costs is a lower bound for
each of them, and for any blend of them. The best blend solves a game of orders against mixes, which
is built up from each side's best replies (a double oracle).
"""

import numpy as np

from owasched.engines.highs import Program
from owasched.kernels.criterion import criterion_weights
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_SETTLED = 1e-6  # a reply that gains less than this share of the value is not worth adding
_MOST_REPLIES = 30  # of the mixes, in one turn
_NEARNESS = 10  # the concentration of the random blends around the best


class Game:
    """The orders and the mixes met so far. `mix` is the best blend of those, in these `shares`."""

    def __init__(self, run: Run, order: Ints) -> None:
        self.run = run
        self.orders, self.costs = [order], self.costs_of(order)[None]
        self.mixes, self.shares = self.reply(self.costs[0])[None], np.ones(1)

    @property
    def mix(self) -> Floats:
        return self.shares @ self.mixes

    def costs_of(self, order: Ints) -> Floats:
        return self.run.objective.costs(self.run.instance, order) - self.run.offset

    def add(self, order: Ints) -> None:
        self.orders.append(order)
        self.costs = np.vstack((self.costs, self.costs_of(order)))

    def reply(self, costs: Floats) -> Floats:
        """The mix under which `costs` are largest."""
        mix = np.empty(len(costs))
        criterion_weights(self.run.rule.data, np.array(costs), np.arange(len(costs)), mix)
        return mix

    def solve(self) -> tuple[Ints, float]:
        """Make the best known order under `mix` as bad as it can be. Return it, and its value."""
        for _ in range(_MOST_REPLIES):
            if not (solved := self._equilibrium()):
                break
            self.shares, blend = solved[0], solved[1] @ self.costs
            reply, value = self.reply(blend), self.mix @ blend
            if reply @ blend - value <= _SETTLED * abs(value):
                break
            self.mixes, self.shares = np.vstack((self.mixes, reply)), np.append(self.shares, 0.0)
        values = self.costs @ self.mix
        return self.orders[values.argmin()], float(values.min())

    def neighbours(self, count: int) -> list[Floats]:
        """Up to `count` mixes: the best, its largest parts, and blends near it."""
        main = self.mixes[np.argsort(-self.shares, kind="stable")[: count // 2 - 1]]
        rng = np.random.default_rng(self.run.seed)
        blends = rng.dirichlet(_NEARNESS * self.shares + 0.2 / len(self.shares), count // 2)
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
