"""The feasibility question of Theorem 6."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.minmax import minimise
from owasched.engines.max_tardiness.questions.frame import Inquiry
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Ints, as_floats


def schedule_within(
    instance: Instance, thresholds: ArrayLike, *, regret: bool = False
) -> Ints | None:
    """Return an order whose maximum weighted tardiness is at most t_i in every scenario i.

    `thresholds` holds the K values t_i, or one for all; ``inf`` leaves a scenario free. The answer
    is None if there is no such order. With `regret` the thresholds bound regrets.
    """
    inquiry = Inquiry("schedule_within", instance, regret)
    run, k, t = inquiry.run, instance.n_scenarios, as_floats("thresholds", thresholds)
    if t.shape not in ((), (k,)):
        raise InputError(f"thresholds has shape {t.shape}, but there are {k} scenarios")
    t = np.full(k, t)
    if np.isnan(t).any():
        name = instance.scenario_names[np.isnan(t).argmax()]
        raise InputError(f"the threshold of scenario {name!r} is NaN")
    if t.min() < 0:
        return None

    def answer() -> Iterator[Ints | None]:
        outcome = minimise(by_scenario(instance, run.offset), run.timer.flag, t, any_order=True)
        if not run.stopped:
            yield outcome.order
            inquiry.ended = True

    return inquiry.collect(answer())[0]
