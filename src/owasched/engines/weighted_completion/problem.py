"""A run, with what the searches derive from it and the level at which a bound settles it."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from functools import cached_property

import numpy as np

from owasched.engines.weighted_completion import tolerances
from owasched.engines.weighted_completion.copies import Copies
from owasched.engines.weighted_completion.one_scenario.orders import (
    feasible_by,
    lawler,
    pooled,
    ratios,
    smith,
)
from owasched.engines.weighted_completion.one_scenario.series_parallel import decompose
from owasched.engines.weighted_completion.precision import Precision
from owasched.engines.weighted_completion.tables import is_certain, mix
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

_TURN = 50_000  # the work of the Python around one slice
_HEAD_START = 3e6  # the first search often needs no help


class Problem:
    """What the searches share. A search is a generator that yields between slices of work.

    Attributes
    ----------
    slack
        If set, the bound may end this far below the value, in place of the run's gap.
    rounding
        The relative error that a computed cost may carry.
    work
        The steps taken so far, of about a nanosecond each. Searches share time by this count and
        not by the clock, so that a run can be repeated.
    on_progress
        Called after each slice of work and each bound, for a caller that follows the search.
    """

    def __init__(self, run: Run) -> None:
        instance = run.instance
        self.run, self.instance = run, instance
        self.p, self.w = instance.processing, instance.weight
        self.k, self.n = self.p.shape
        self.has_arcs = bool(len(instance.precedence))
        self.precision = Precision(run)
        self.rounding = self.precision.rounding
        self.slack: float | None = None
        self.work = 0
        self.on_progress: Callable[[], None] = lambda: None
        self._highest_cutoff = math.inf

    @cached_property
    def one_certain(self) -> bool:
        """Whether a mixture of scenarios is itself a deterministic problem."""
        return is_certain(self.p) or is_certain(self.w)

    @cached_property
    def by_job(self) -> tuple[Floats, Floats]:
        """The times and weights as n×K arrays."""
        return self.p.T.copy(), self.w.T.copy()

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
    def grain(self) -> float:
        return self.precision.grain

    @property
    def cutoff(self) -> float:
        """Orders of this value or more need not be found. It never rises: see `offer`."""
        run = self.run
        below = run.value - max(self.precision.resolution, self.slack or 0.0)
        to_last_grain = self.n <= tolerances.LAST_GRAIN_JOBS and not run.gap and self.grain
        if not (below < run.value and (to_last_grain or self.slack is not None)):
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
        """Record that no order is below both `bound` and the best value, raised to the grain."""
        value, grain = self.run.value, self.grain
        if grain and 0 < bound < value:
            multiple = math.ceil(bound / grain - tolerances.GRAIN_ERROR) * grain
            bound = max(bound, multiple * tolerances.BELOW_MULTIPLE)
        same_as_value = bound >= value - (grain / 2 or self.precision.noise)
        self.run.raise_bound(value if same_as_value else bound)
        self.on_progress()

    def share(self, searches: Mapping[Iterator[None], float]) -> None:
        """Give searches work in these proportions, until one ends or the problem is done."""
        spent = {search: _HEAD_START * at for at, search in enumerate(searches)}
        try:
            while not self.done:
                search, before = min(spent, key=spent.__getitem__), self.work
                if next(search, True):
                    return
                spent[search] += (self.work - before + _TURN) / searches[search]
                self.on_progress()
        finally:
            for search in searches:
                if isinstance(search, Generator):
                    search.close()  # it hands in its best order

    def follow(self, search: Iterator[None]) -> None:
        """Run one search until it ends or the problem is done."""
        self.share({search: 1.0})


Close = Callable[[Problem], object]  # works on a problem until it is done
