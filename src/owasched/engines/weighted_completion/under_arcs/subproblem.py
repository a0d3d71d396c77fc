"""One scenario under arcs, solved in turns on behalf of a larger run."""

from owasched.engines.weighted_completion.problem import Close, Problem
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run

ONE_SCENARIO = kth_largest(1, 1)


class Subproblem:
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

    def improve(self, run: Run, close: Close, seconds: float, slack: float) -> None:
        """Search with `close` until `high` is within `slack` of `low`, or for `seconds`."""
        with run.timer.limited(seconds) as timer:
            own = run.sibling(
                instance=self.instance,
                rule=ONE_SCENARIO,
                timer=timer,
                regret=True,
                gap=0.0,
                threads=1,
            )
            problem = Problem(own)
            problem.slack, problem.precision.roundings = slack, self.roundings
            unit = problem.precision.unit
            # Measured from the bound so far, the last unit shows however large the costs are.
            own.offset[0] = self.low // unit * unit if unit else self.low
            own.offer(self.order)
            close(problem)
        self.order, self.high = problem.best, float(problem.costs(problem.best)[0])
        self.low = min(max(self.low, own.offset[0] + own.bound), self.high)
        self.settled = own.bound >= own.value - problem.precision.resolution
