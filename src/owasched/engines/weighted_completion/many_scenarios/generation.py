"""Scenario generation: solve a small problem that is below the true one, and add what it lacks.

No order has a higher value in the small problem, so its bound is a true bound. Its best order is
scored on all K scenarios, and whatever makes it dearer there joins the small problem.
"""

import math
from collections.abc import Callable

from owasched.engines.weighted_completion.many_scenarios.relaxations import Relaxation
from owasched.engines.weighted_completion.problem import Close
from owasched.host.clock import Timer
from owasched.model.arrays import Ints

_SLACK = 0.25  # of the gap that is allowed, for the small problem. Rounding gets the rest.
_LOOK = 4  # the small problem gets this many times the work of scoring its order, between looks
_FIRST_PATIENCE = 100_000_000  # a round that lacks something may take this, and all work so far


class _Round:
    """One small problem, followed until it is solved or has shown that it lacks something.

    Attributes
    ----------
    error
        How far rounding may have raised the small problem's values. Its bound loses this, so it
        must search that much beyond the true cutoff.
    seen, excess
        Its last order to be scored on all K scenarios, and how much dearer that was there.
    extended
        Whether the relaxation has gained something, so that the next round will differ.
    """

    def __init__(
        self, relaxation: Relaxation, timer: Timer, report: Callable[[float], None]
    ) -> None:
        self.relaxation, self.report, self.extended = relaxation, report, False
        self.problem = problem = relaxation.problem
        self.small = small = relaxation.build(timer)
        self.error = relaxation.error(small)
        self.seen: Ints = small.best
        self.excess, self.next_look = 0.0, 0
        small.slack = _SLACK * (problem.run.value - problem.cutoff)
        small.limit_cutoff(problem.cutoff + 2 * self.error)
        small.on_progress = self._follow

    @property
    def bound(self) -> float:
        return self.small.run.bound - self.error

    def look(self) -> None:
        """Hand the small problem's order and bound to the true one."""
        problem, small = self.problem, self.small
        if small.best is not self.seen:
            self.seen = small.best
            self.excess = problem.offer(self.seen) - small.run.value - self.error
            small.limit_cutoff(problem.cutoff + 2 * self.error)
        self.report(self.bound)

    def extend(self) -> None:
        """Give the next round what this one lacks at its best order."""
        costs = self.problem.costs(self.seen) - self.problem.run.offset
        self.extended |= self.relaxation.add(costs)

    def _follow(self) -> None:
        small, run = self.small, self.small.run
        if small.work < self.next_look or self.extended:
            return
        self.next_look = small.work + _LOOK * self.problem.p.size
        self.look()
        # To close the small problem's gap is idle while the true value is further off than that.
        idle = (
            self.excess > run.value - run.bound or small.work > self.problem.work + _FIRST_PATIENCE
        )
        if idle and self.excess > (small.slack or 0.0):
            self.excess = 0.0
            self.extend()
            if self.extended:
                run.timer.stop()


def settle(relaxation: Relaxation, close: Close, report: Callable[[float], None]) -> float:
    """Solve and extend the small problem until its bound reaches the cutoff, and return that.

    Bounds go to `report` on the way. It ends short of the cutoff if the run stops, if the small
    problem is no longer small, or if rounding hides the rest.
    """
    problem, bound = relaxation.problem, -math.inf
    run, changed = problem.run, True
    assert run.costs is not None
    if not len(relaxation):
        relaxation.add(run.costs)
    while (
        changed and bound < problem.cutoff and not problem.done and len(relaxation) < problem.k / 2
    ):
        with run.timer.limited(math.inf) as timer:
            attempt, value = _Round(relaxation, timer, report), run.value
            close(attempt.small)
        attempt.look()
        attempt.small.on_progress = lambda: None  # so that it is freed at once
        problem.work += attempt.small.work
        bound = max(bound, attempt.bound)
        if bound < problem.cutoff and not problem.done:
            attempt.extend()
            changed = attempt.extended or run.value < value
    return bound
