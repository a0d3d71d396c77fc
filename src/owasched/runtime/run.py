"""One search in progress: the request, the best schedule so far and the proven bound."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from owasched.host.clock import Timer
from owasched.host.imports import load
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import MEAN, RANKED, Rule
from owasched.result import TOLERANCE
from owasched.runtime.objective import Objective

_FEW_SCENARIOS = 16  # up to here Python is as quick as calling the kernel, and needs no compiler
_MANY_SCENARIOS = 256  # from here NumPy's vectorised sort beats the kernel


def value_of(rule: Rule, costs: Floats) -> float:
    """The criterion of K finite costs."""
    k = len(costs)
    if k >= _MANY_SCENARIOS and rule.data.kind == RANKED:
        return float(values_of(rule, costs[None])[0])
    if rule.rank:
        return sorted(costs.tolist())[-rule.rank]
    if k <= _FEW_SCENARIOS and rule.data.kind in (RANKED, MEAN):
        terms, value = costs.tolist(), 0.0
        if rule.data.kind == RANKED:
            terms.sort(reverse=True)
        for weight, cost in zip(rule.data.v.tolist(), terms, strict=True):
            value += weight * cost  # in the kernel's order, which gives the same digits
        return value / rule.data.total
    return load("owasched.kernels.criterion").criterion_value(
        rule.data, np.array(costs), np.arange(k)
    )


def values_of(rule: Rule, costs: Floats) -> Floats:
    """`value_of` for each row of an M×K array."""
    count, k = costs.shape
    if rule.rank == 1:
        return costs.max(axis=1)
    if rule.rank:
        return np.partition(costs, k - rule.rank)[:, k - rule.rank]
    if k >= _MANY_SCENARIOS and rule.data.kind == RANKED:
        return (np.sort(costs)[:, ::-1] * rule.data.v).sum(axis=1) / rule.data.total
    from owasched.kernels.batch import criterion_values

    values = np.empty(count)
    criterion_values(rule.data, costs, np.arange(k), values)
    return values


class Run:
    """What a method gets, and where it puts what it finds. Threads may share it.

    A method minimises the rule applied to the costs less `offset`. It calls `offer` with every
    good schedule and `raise_bound` with every bound as it goes, because the caller may take the
    result at any moment. It returns soon after `done` turns true.

    Attributes
    ----------
    offset
        Each scenario's own optimum under regret, and zeros otherwise.
    doubt
        The most by which an `offset` may exceed the optimum that it stands for.
    order, costs, value
        The best schedule so far, its costs less `offset`, and their criterion.
    method_name
        The method that was asked for.
    last_search
        The search that is running, or that ran last. The result of `auto` reports it.
    for_bound
        Whether the run starts from a good order, and is solved only for its lower bound.
    nested
        How many runs this one works for: 0 for the user's own.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        rule: Rule,
        timer: Timer,
        *,
        offset: Floats | None = None,
        regret: bool = False,
        gap: float = 0.0,
        threads: int = 1,
        seed: int = 0,
    ) -> None:
        self.instance = instance
        self.objective = objective
        self.rule = rule
        self.timer = timer
        self.offset: Floats = np.zeros(instance.n_scenarios) if offset is None else offset
        self.doubt = 0.0
        self.regret = regret
        self.gap = gap
        self.threads = threads
        self.seed = seed

        self.order: Ints | None = None
        self.costs: Floats | None = None
        self.value = math.inf
        self.bound = 0.0
        self.guarantee: float | None = None
        self.method_name = self.last_search = ""
        self.for_bound = False
        self.nested = 0
        self.lock = threading.Lock()

    def offer(self, order: Ints) -> float:
        """Score a feasible order, keep a copy if it is the best so far, and return its value."""
        order = np.array(order, dtype=np.int64)
        costs = self.objective.costs(self.instance, order)
        costs -= self.offset
        value = value_of(self.rule, costs)
        with self.lock:
            if value < self.value:
                self.order, self.costs, self.value = order, costs, value
        return value

    def measure_from(self, low: Floats, high: Floats) -> None:
        """Take `high` as the offsets of optima that are at least `low`. The caller holds the lock.

        Offsets only ever fall, so the bound stays true.
        """
        self.offset, self.doubt = high, float((high - low).max())
        if self.order is not None:
            self.costs = self.objective.costs(self.instance, self.order) - high
            self.value = value_of(self.rule, self.costs)

    def raise_bound(self, bound: float) -> None:
        """Record a proven lower bound on the optimum."""
        with self.lock:
            if bound > self.bound:
                self.bound = float(bound)

    def prove(self) -> None:
        """Record that no schedule is better than the best one offered."""
        if self.order is None:
            raise RuntimeError("there is no schedule to prove optimal")
        self.raise_bound(self.value)

    @property
    def share(self) -> float:
        """1 − gap, with a hair added so that the gap computed from a result is within it."""
        return min(1 - self.gap + 4 * math.ulp(1.0), 1.0)

    @property
    def target(self) -> float:
        """The bound that would close the requested gap."""
        if self.order is None:
            return math.inf
        return min((self.value + self.doubt) * self.share, self.value * (1 - TOLERANCE / 2))

    @property
    def stopped(self) -> bool:
        """Whether time has run out or the caller has asked to stop."""
        return not self.timer.remaining

    @property
    def done(self) -> bool:
        """Whether the requested gap is proved, or the run is stopped."""
        return self.bound >= self.target or self.stopped

    def sibling(self, **changes: Any) -> "Run":
        """A new run with no schedule or bound, on the same timer, for a changed request."""
        fields = ("instance", "objective", "rule", "timer", "regret", "gap", "threads", "seed")
        request = {name: getattr(self, name) for name in fields}
        if "instance" not in changes:
            request["offset"] = self.offset
        other = Run(**(request | changes))
        other.nested = self.nested + 1
        return other

    @contextmanager
    def phase(self, seconds: float) -> Iterator[None]:
        """Within this block the run counts as stopped after `seconds`."""
        whole = self.timer
        with whole.limited(seconds) as self.timer:
            try:
                yield
            finally:
                self.timer = whole
