"""Scenario generation: solve a small problem, score its order on all K scenarios, and repeat.

No order has a higher value in the small problem, so its bound is a true bound. Whatever makes its
best order cost more on all the scenarios is added to it for the next round.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing

from owasched.engines.weighted_completion.many_scenarios.relaxations import ReducedScenarios
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.model.arrays import Ints
from owasched.runtime.searches import SearchTable

_SLACK = 0.25  # of the gap that is allowed, for the small problem. Rounding gets the rest.
# Scoring an order on all scenarios takes K·n steps. The search gets this many times as much work
# between two scorings.
_WORK_PER_SCORING = 4
# A round that is known to understate a cost is cut short once it has taken this much more work
# than all the rounds before it.
_PATIENCE = 100_000_000
_ROUND_WORK = 2_000_000  # of setting up and scoring a small problem, apart from the table's size


class _Round:
    """One small problem, searched until it is solved or is seen to need another scenario.

    Attributes
    ----------
    error
        How far rounding may have raised the small problem's values. Its bound loses this, so it
        must search that much beyond the true cutoff.
    scored, understated
        Its last order to be scored on all K scenarios, and how much more that cost there.
    extended
        Whether a scenario has been added, so that the next round will differ.
    """

    def __init__(self, reduced: ReducedScenarios, elsewhere: float) -> None:
        self.reduced, self.elsewhere, self.extended = reduced, elsewhere, False
        self.problem = problem = reduced.problem
        self.small = small = reduced.build()
        self.error = reduced.error(small)
        self.scored: Ints = small.best
        self.understated = 0.0
        small.slack = _SLACK * (problem.run.value - problem.cutoff)
        small.limit_cutoff(problem.cutoff + 2 * self.error)

    @property
    def bound(self) -> float:
        return self.small.run.bound - self.error

    def _hand_over(self) -> None:
        """Give the small problem's order and bound to the true one."""
        problem, small = self.problem, self.small
        if small.best is not self.scored:
            self.scored = small.best
            self.understated = problem.offer(self.scored) - small.run.value - self.error
            small.limit_cutoff(problem.cutoff + 2 * self.error)
        problem.raise_bound(min(self.bound, self.elsewhere))

    def extend(self) -> None:
        """Add what the small problem needs to give its best order the true value."""
        costs = self.problem.costs(self.scored) - self.problem.run.offset
        self.extended |= self.reduced.add(costs)

    def search(self, searches: SearchTable[CompletionProblem]) -> Iterator[float]:
        small, run = self.small, self.small.run
        patience, spent, next_scoring = _PATIENCE + self.reduced.work, 0.0, 0.0
        try:
            with closing(searches.turns(run, small)) as turns:
                for work in turns:
                    spent += work
                    if spent > next_scoring:
                        next_scoring = spent + _WORK_PER_SCORING * self.problem.p.size
                        self._hand_over()
                        # If the small problem understates this order's cost by more than the gap
                        # that is left in it, add a scenario before searching on.
                        too_low = self.understated > run.value - run.bound or spent > patience
                        if too_low and self.understated > (small.slack or 0.0):
                            self.understated = 0.0
                            self.extend()
                            if self.extended:
                                return
                    yield work
        finally:
            self.reduced.work += spent
            self._hand_over()


def generate_scenarios(
    reduced: ReducedScenarios, searches: SearchTable[CompletionProblem], elsewhere: float = math.inf
) -> Generator[float, None, float]:
    """Solve the small problem by `searches` and extend it, until its bound reaches the cutoff.

    Return that bound. It falls short if the run stops, if the small problem is no longer small, or
    if rounding hides the rest. `elsewhere` bounds any orders that the small problem does not cover.
    """
    problem, bound, changed = reduced.problem, -math.inf, True
    run = problem.run
    assert run.costs is not None
    if not len(reduced):
        reduced.add(run.costs)
    while changed and bound < problem.cutoff and not problem.done and len(reduced) < problem.k / 2:
        one_round, value = _Round(reduced, elsewhere), run.value
        yield from one_round.search(searches)
        bound = max(bound, one_round.bound)
        if bound < problem.cutoff and not problem.done:
            one_round.extend()
            changed = one_round.extended or run.value < value
        yield _ROUND_WORK + _WORK_PER_SCORING * problem.p.size
    return bound
