"""The feasibility question of Theorem 6."""

import numpy as np
from numpy.typing import ArrayLike

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.minmax import MinMax
from owasched.engines.max_tardiness.questions import answer
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Ints, as_floats
from owasched.runtime.run import Run


def schedule_within(
    instance: Instance, thresholds: ArrayLike, *, regret: bool = False
) -> Ints | None:
    """Return an order whose maximum weighted tardiness is at most t_i in every scenario i.

    `thresholds` holds the K values t_i, or one for all; ``inf`` leaves a scenario free. The answer
    is None if there is no such order. With `regret` the thresholds bound regrets.
    """

    def question(run: Run) -> Ints | None:
        k = instance.n_scenarios
        t = as_floats("thresholds", thresholds)
        if t.shape not in ((), (k,)):
            raise InputError(f"thresholds has shape {t.shape}, but there are {k} scenarios")
        t = np.full(k, t)
        if np.isnan(t).any():
            name = instance.scenario_names[np.isnan(t).argmax()]
            raise InputError(f"the threshold of scenario {name!r} is NaN")
        if t.min() < 0:
            return None
        solver = MinMax(by_scenario(instance, run.offset), run.timer.flag)
        return solver.minimise(np.empty(0, np.int64), t).order

    return answer(question, instance, regret)
