"""One scenario under arcs, solved in turns on behalf of a larger run."""

from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run
from owasched.runtime.searches import SearchTable

ONE_SCENARIO = kth_largest(1, 1)

# With no unit, a block of one scenario counts as solved within this many times `cost_rounding`.
# With less room, a search would visit every order that ties. A scenario's optimum is a sum of
# such blocks, and needs room for theirs and its own.
BLOCK_ROUNDINGS = 16
OPTIMUM_ROUNDINGS = 2 * BLOCK_ROUNDINGS


class SingleScenario:
    """The best order so far and its cost `high`, with a bound `low`.

    Attributes
    ----------
    settled
        Whether the order is optimal to the last unit. Where costs have no unit, it may be off by
        `roundings` times their rounding.
    """

    def __init__(self, instance: Instance, low: float, order: Ints, roundings: int) -> None:
        self.instance, self.roundings = instance, roundings
        self.low, self.high, self.order, self.settled = low, float("inf"), order, False

    def improve(
        self, run: Run, searches: SearchTable[CompletionProblem], seconds: float, slack: float
    ) -> float:
        """Search until `high` is within `slack` of `low`, or for `seconds`. Return the work."""
        with run.timer.limited(seconds) as timer:
            own = run.sibling(
                instance=self.instance,
                rule=ONE_SCENARIO,
                timer=timer,
                regret=True,
                gap=0.0,
                threads=1,
            )
            problem = CompletionProblem(own)
            problem.slack, problem.precision.roundings = slack, self.roundings
            unit = problem.precision.data_unit
            # Measured from the bound so far, the last unit shows however large the costs are.
            own.offset[0] = self.low // unit * unit if unit else self.low
            own.offer(self.order)
            work = sum(searches.turns(own, problem))
        self.order, self.high = problem.best, float(problem.costs(problem.best)[0])
        self.low = min(max(self.low, own.offset[0] + own.bound), self.high)
        self.settled = own.bound >= own.value - problem.precision.resolution
        return work
