"""A run, with what the engines derive from it and the level at which a bound settles it."""

import math
from collections.abc import Generator, Iterator, Mapping
from functools import cached_property

import numpy as np

from owasched.engines.weighted_completion.methods import is_certain
from owasched.engines.weighted_completion.one_scenario.orders import (
    feasible_by,
    lawler,
    pooled,
    ratios,
    smith,
)
from owasched.engines.weighted_completion.one_scenario.series_parallel import decompose
from owasched.engines.weighted_completion.units import EPSILON, binary_unit, common_unit
from owasched.kernels.weighted_completion.orders import blend
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import DISTORTED, QUANTILE
from owasched.runtime.run import Run, value_of

_FINEST_GRAIN = 1e-12  # of the costs; a finer one would drown in rounding
_EXACT_COSTS = 0.99 * 2.0**53  # whole-number costs up to a little over this have no rounding
_STRICT_JOBS = 12
_TURN = 50_000  # the work of the Python around one slice
_HEAD_START = 3e6  # the first engine often needs no help


class Problem:
    """What the engines share.

    Attributes
    ----------
    slack, roundings
        If set, the bound may end this far below the value, in place of the run's gap. Where costs
        have no unit, it may always end this many times their rounding below it.
    rounding
        The relative error that a computed cost may carry.
    work
        The steps taken so far, of about a nanosecond each. Engines share time by this count and
        not by the clock, so that a run can be repeated.
    """

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self.run, self.instance = run, instance
        self.p, self.w = instance.processing, instance.weight
        self.k, self.n = self.p.shape
        self.has_arcs = bool(len(instance.precedence))
        self.slack: float | None = None
        self.roundings = 0
        self.rounding = (self.k + 8 + 2 * math.sqrt(self.n)) * EPSILON
        self.work = 0
        self._cutoff = math.inf

    @cached_property
    def one_certain(self) -> bool:
        """Whether a mixture of scenarios is itself a deterministic problem."""
        return is_certain(self.p) or is_certain(self.w)

    @cached_property
    def by_job(self) -> tuple[Floats, Floats]:
        """The times and weights as n×K arrays."""
        return self.p.T.copy(), self.w.T.copy()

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
        p, w, shares = np.empty(self.n), np.empty(self.n), weights / weights.sum()
        blend(shares, self.p, p)
        blend(shares, self.w, w)
        return p, w

    def sequence(
        self, p: Floats, w: Floats, moved: Floats | None = None
    ) -> tuple[Ints, float | None]:
        """An order for one scenario under the arcs, and a bound unless the order is optimal."""
        if not self.has_arcs:
            return smith(p, w), None
        if self.tree is not None:
            return lawler(self.tree, p, w), None
        if moved is None:
            moved = np.zeros(len(self.instance.precedence))
        return pooled(self.instance, p, w, moved)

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

    @cached_property
    def unit(self) -> float:
        """A step of which every order's value is a multiple, or 0 where none is known."""
        data = self.run.rule.data
        if data.kind == DISTORTED:
            return 0.0
        weight = 1.0 if data.kind == QUANTILE else binary_unit(data.v) / data.total
        return weight and weight * common_unit(self.p) * common_unit(self.w)

    @cached_property
    def whole(self) -> bool:
        """Whether all times and weights are whole numbers."""
        return all(np.array_equal(values, np.rint(values)) for values in (self.p, self.w))

    @cached_property
    def _regrets_are_rounded(self) -> bool:
        run = self.run
        return run.regret and not (self.whole and run.offset.max() <= _EXACT_COSTS)

    @property
    def grain(self) -> float:
        """The unit, or 0 where it would drown in rounding."""
        run = self.run
        size = abs(run.value) + (run.offset.max() if self._regrets_are_rounded else 0.0)
        return self.unit if self.unit >= _FINEST_GRAIN * size else 0.0

    @property
    def _noise(self) -> float:
        """How much of a regret may be the rounding of the two costs that it lies between."""
        run = self.run
        if run.costs is None or not self._regrets_are_rounded:
            return 0.0
        return value_of(run.rule, run.costs + self.rounding * run.offset) - run.value

    @property
    def resolution(self) -> float:
        """How far apart two values must be for a search to tell them apart, or 0 if unknown."""
        if grain := self.grain:
            return 0.99 * grain
        if self.roundings and self._regrets_are_rounded:
            return self.roundings * self.rounding * (self.run.value + self.run.offset.max())
        return self._noise

    @property
    def cutoff(self) -> float:
        """Orders of this value or more need not be found.

        It never rises, so what an engine has dropped stays at or above it.
        """
        run = self.run
        below = run.value - max(self.resolution, self.slack or 0.0)
        to_last_unit = self.n <= _STRICT_JOBS and not run.gap and self.grain
        if not (below < run.value and (to_last_unit or self.slack is not None)):
            below = min(below, run.target)
        self._cutoff = min(self._cutoff, below)
        return self._cutoff

    @property
    def done(self) -> bool:
        return self.run.bound >= self.cutoff or self.run.stopped

    def raise_bound(self, bound: float) -> None:
        """Record that no order is below both `bound` and the best value, raised to the grain."""
        value, grain = self.run.value, self.grain
        if grain and 0 < bound < value:
            bound = max(bound, math.ceil(bound / grain - 0.005) * grain * (1 - 4 * EPSILON))
        self.run.raise_bound(value if bound >= value - (grain / 2 or self._noise) else bound)

    def share(self, engines: Mapping[Iterator[None], float]) -> None:
        """Give engines work in these proportions, until one of them ends or the problem is done."""
        spent = {engine: _HEAD_START * at for at, engine in enumerate(engines)}
        try:
            while not self.done:
                engine, before = min(spent, key=spent.__getitem__), self.work
                if next(engine, True):
                    return
                spent[engine] += (self.work - before + _TURN) / engines[engine]
        finally:
            for engine in engines:
                if isinstance(engine, Generator):
                    engine.close()  # it hands in its best order

    def follow(self, engine: Iterator[None]) -> None:
        """Run one engine until it ends or the problem is done."""
        self.share({engine: 1.0})
