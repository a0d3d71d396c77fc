"""A run, with what the searches derive from it and the cutoff at which a bound ends it."""

import math
from functools import cached_property

import numpy as np

from owasched.engines.enumeration import has_few_orders
from owasched.engines.weighted_completion.copies import Copies
from owasched.engines.weighted_completion.one_scenario.orders import (
    feasible_by,
    lawler,
    pooled,
    ratios,
    smith,
)
from owasched.engines.weighted_completion.one_scenario.series_parallel import decompose
from owasched.engines.weighted_completion.precision import CompletionPrecision
from owasched.engines.weighted_completion.tables import is_certain, mix
from owasched.model.arrays import Floats, Ints
from owasched.runtime.precision import round_up
from owasched.runtime.run import Run

TURN_WORK = 50_000  # a search adds this to the work of each turn, for the Python around it
_LAST_UNIT_JOBS = 12  # up to here, a search can afford to go past the tolerance, to the last unit


class CompletionProblem:
    """What the searches share. They count their work in steps of about a nanosecond.

    Attributes
    ----------
    slack
        If set, the bound may end this far below the value, in place of the run's gap.
    rounding
        The relative error that a computed cost may carry.
    floors
        Each scenario's own bound less its offset, once `wait_and_see` has found them.
    """

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self.run, self.instance = run, instance
        self.p, self.w = instance.processing, instance.weight
        self.k, self.n = self.p.shape
        self.has_arcs = bool(len(instance.precedence))
        self.precision = CompletionPrecision(run)
        self.rounding = self.precision.rounding
        self.slack: float | None = None
        self.floors: Floats | None = None
        self._highest_cutoff = math.inf

    @cached_property
    def one_certain(self) -> bool:
        """Whether times or weights are certain, so that a mean of scenarios is one scenario."""
        return is_certain(self.p) or is_certain(self.w)

    @cached_property
    def by_job(self) -> tuple[Floats, Floats]:
        """The times and weights as n×K arrays."""
        return self.p.T.copy(), self.w.T.copy()

    @cached_property
    def few_orders(self) -> bool:
        """Whether trying every feasible order would take no more than a few seconds."""
        return has_few_orders(self.instance)

    @cached_property
    def copies(self) -> Copies:
        return Copies(self.instance)

    @cached_property
    def tree(self) -> Ints | None:
        """The decomposition of the arcs, if they are series-parallel."""
        order = feasible_by(self.instance, np.zeros(self.n))
        return decompose(self.instance, order, self.run.timer)

    @property
    def polynomial(self) -> bool:
        """Whether `sequence` is exact."""
        return not self.has_arcs or self.tree is not None

    def mixed(self, weights: Floats) -> tuple[Floats, Floats]:
        """The mean times and weights under these scenario weights."""
        shares = weights / weights.sum()
        return mix(shares, self.p), mix(shares, self.w)

    def sequence(
        self, p: Floats, w: Floats, moved: Floats | None = None
    ) -> tuple[Ints, float | None]:
        """An order for one scenario under the arcs, and a bound unless the order is optimal."""
        if not self.has_arcs:
            return smith(p, w), None
        if self.tree is not None:
            return lawler(self.tree, p[None], w[None])[0], None
        if moved is None:
            moved = np.zeros(len(self.instance.precedence))
        orders, bounds = pooled(self.instance, p[None], w[None], moved[None])
        return orders[0], float(bounds[0])

    def costs(self, order: Ints) -> Floats:
        return self.run.objective.costs(self.instance, order)

    def start(self) -> None:
        """Offer a first schedule, in O(Kn + n log n + arcs)."""
        priority = ratios(*self.mixed(self.run.rule.probability))
        self.run.offer(feasible_by(self.instance, priority))

    @property
    def best(self) -> Ints:
        assert self.run.order is not None
        return self.run.order

    @property
    def cutoff(self) -> float:
        """Orders of this value or more need not be found. It never rises: see `offer`."""
        run = self.run
        below = run.value - max(self.precision.resolution, self.slack or 0.0)
        to_last_unit = self.n <= _LAST_UNIT_JOBS and not run.gap and self.precision.unit
        if not (below < run.value and (to_last_unit or self.slack is not None)):
            below = min(below, run.target)
        return min(below, self._highest_cutoff)

    def limit_cutoff(self, level: float) -> None:
        """From now on, seek no order whose value is `level` or more."""
        self._highest_cutoff = min(self._highest_cutoff, level)

    def offer(self, order: Ints) -> float:
        """Offer an order to the run, and return its value.

        A better order can make the resolution finer. That must not lift the cutoff over orders
        which a search has dropped already.
        """
        if self.run.order is not None:
            self.limit_cutoff(self.cutoff)
        return self.run.offer(order)

    @property
    def done(self) -> bool:
        return self.run.bound >= self.cutoff or self.run.stopped

    def raise_bound(self, bound: float) -> None:
        """Record that no order is below both `bound` and the best value, rounded up to the unit."""
        value = self.run.value
        if unit := self.precision.unit:
            bound = round_up(bound, unit, value)
        elif bound >= value - self.precision.noise:
            bound = value
        self.run.raise_bound(bound)
