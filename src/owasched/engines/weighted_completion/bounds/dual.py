"""The K-dimensional dual: the scenario weights λ that give a piece its best bound."""

import math

import numpy as np

from owasched.engines.weighted_completion.bounds.oracles import Oracle
from owasched.engines.weighted_completion.bounds.pieces import tangent
from owasched.engines.weighted_completion.one_scenario.orders import feasible_by, ratios
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.engines.weighted_completion.tables import mix
from owasched.kernels.weighted_completion.bounds.bundle import Bundle, proximal_step
from owasched.kernels.weighted_completion.bounds.piece import Piece
from owasched.model.arrays import Floats, Ints, frozen

_MOST_STORED = 20_000_000  # completion times or costs, over all planes
_STEP_WORK = 4_000_000  # for the quadratic program of one step
# A step that gains this share of what it promised is a serious step, which moves the centre.
_SERIOUS = 0.1
_TRUSTED = 0.6  # after gaining this share, the next step may reach further
_LONGER, _SHORTER = 2.5, 0.8  # factors by which the reach changes
_LONGEST, _SHORTEST = 1e4, 1e-2  # limits on the reach, as multiples of the first


class BundleMethod:
    """A proximal bundle method. Every step gives a true bound, however far from converged.

    The bound is a concave function of λ. Each answer of the oracle is a *plane* above it. A step
    maximises the lowest plane within about `reach` of the *centre*, the last λ that did well.

    Attributes
    ----------
    bound, weights
        The best bound so far, and its λ.
    ceiling
        The piece's value at a mixture of the oracle's answers. No λ can beat it.
    height
        λ·f at the centre, for the oracle's costs f. A step's gain is measured from here.
    level
        The same, but before the first step it is an estimate, where `height` is −inf.
    finish
        The completion times behind each plane. They serve only to round a mixture to an order.
    """

    def __init__(self, problem: CompletionProblem, piece: Piece) -> None:
        self.problem, self.piece = problem, piece
        k, members = problem.k, len(piece.scenario)
        room = max(4, min(k + 20, 100, _MOST_STORED // max(problem.n, k)))
        self.bundle = Bundle(
            planes=np.empty((room, k)),
            mixture=np.zeros(room),
            centre=np.ones(members),
            density=np.empty(members),
            weights=np.empty(k),
            z=np.empty(members),
            pools=np.empty((members, 4)),
        )
        self.finish = np.zeros((room, problem.n))
        self.clock = problem.mixed(problem.run.rule.probability)[0]  # mixed orders take these times
        self.rounds = max(20, min(1000, _STEP_WORK // (room * k + 50 * members)))
        self.bound, self.ceiling, self.steps = -math.inf, math.inf, 0
        self.ordered = False  # whether the oracle gives orders

        costs = problem.costs(problem.best)
        self.first_reach = self.reach = 10 / max(costs[piece.scenario].mean() or 1, 1e-290)
        self._remember(0, costs, problem.best)
        self.bundle.mixture[0], self.size = 1.0, 1
        self.level = self.bundle.planes[0, piece.scenario].mean()
        self.height = -math.inf  # of the centre, by the oracle's own costs
        self.weights = self._propose()[0]

    def _propose(self) -> tuple[Floats, float]:
        bundle = self.bundle
        promised = proximal_step(self.piece, bundle, self.size, self.reach, self.level, self.rounds)
        return bundle.weights.copy(), promised

    def _remember(self, slot: int, costs: Floats, order: Ints | None) -> None:
        self.bundle.planes[slot] = costs - self.problem.run.offset
        if order is not None:
            self.finish[slot, order] = np.cumsum(self.clock[order])

    def _free_slot(self) -> int:
        """A new slot, an unused one, or that of the least used plane after merging it."""
        planes, mixture = self.bundle.planes, self.bundle.mixture
        if self.size < len(mixture):
            self.size += 1
            return self.size - 1
        slot, other = np.lexsort((-(planes @ self.bundle.weights), mixture))[:2]
        if mixture[slot]:
            mixture[other] += mixture[slot]
            for table in (planes, self.finish):
                table[other] += mixture[slot] / mixture[other] * (table[slot] - table[other])
            mixture[slot] = 0.0
        return int(slot)

    def step(self, oracle: Oracle) -> Ints | None:
        """Ask the oracle about one more λ, and return its order if it has one."""
        problem, bundle = self.problem, self.bundle
        weights, promised = self._propose()
        mixed = bundle.mixture[: self.size] @ bundle.planes[: self.size]
        self.ceiling = min(self.ceiling, tangent(self.piece, mixed)[0])

        bound, costs, order = oracle(weights)
        offset = float(weights @ problem.run.offset)
        bound -= offset + problem.rounding * (abs(bound) + offset)
        if bound > self.bound:
            self.bound, self.weights = bound, weights
        self._remember(self._free_slot(), costs, order)
        self.ordered = order is not None
        self.steps += 1

        height = min(float(weights @ (costs - problem.run.offset)), promised)
        gain, hoped = height - self.height, promised - self.height
        if gain > 0 and gain >= _SERIOUS * hoped:
            bundle.centre[:] = bundle.density
            self.level = self.height = height
        if gain >= _TRUSTED * hoped:
            self.reach = min(self.reach * _LONGER, self.first_reach * _LONGEST)
        elif gain < -hoped:
            self.reach = max(self.reach * _SHORTER, self.first_reach * _SHORTEST)
        return order

    def finish_times(self) -> Floats:
        """The jobs' completion times in the mixture of the orders met: the C* of Theorem 12."""
        return mix(self.bundle.mixture[: self.size], frozen(self.finish[: self.size]))

    def rounded(self) -> Ints:
        """An order near the relaxed solution."""
        problem = self.problem
        priority = self.finish_times() if self.ordered else ratios(*problem.mixed(self.weights))
        return feasible_by(problem.instance, priority)
