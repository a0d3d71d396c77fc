"""Each scenario's own optimum, which regret needs."""

from collections.abc import Iterator

import numpy as np

from owasched.engines.general import auto
from owasched.instance import Instance
from owasched.model.arrays import Floats
from owasched.model.rule import kth_largest
from owasched.runtime.run import Run


def scenario_optima(run: Run) -> Iterator[tuple[Floats, Floats]]:
    """Yield a lower bound on each scenario's optimum, and the cost of a schedule there."""
    whole = run.instance
    low, high = np.zeros((2, whole.n_scenarios))
    for i in range(whole.n_scenarios):
        rows = {
            name: table[i]
            for name in ("processing", "due", "weight", "release")
            if (table := getattr(whole, name)) is not None
        }
        one = Instance(**rows, precedence=whole.precedence)
        alone = run.sibling(instance=one, rule=kth_largest(1, 1), regret=False, gap=0.0)
        auto.solve(alone)
        low[i], high[i] = alone.bound, alone.value
    yield low, high
