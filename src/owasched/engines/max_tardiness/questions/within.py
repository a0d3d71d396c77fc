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

    Parameters
    ----------
    instance
        It needs due dates, and may have no release dates or setups.
    thresholds
        The K values t_i, or one for all. ``inf`` leaves a scenario free.
    regret
        Whether the thresholds bound regrets in place of costs.

    Returns
    -------
    array or None
        Job indices, first job first, or None if there is no such order.

    Examples
    --------
    One order is better in the first scenario, and the other in the second:

    >>> import owasched as ow
    >>> jobs = ow.Instance([2, 3], due=[[2, 9], [4, 1]])
    >>> ow.schedule_within(jobs, [0, 4]).tolist()
    [0, 1]
    >>> print(ow.schedule_within(jobs, 2))
    None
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
