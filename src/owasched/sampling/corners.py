"""The best and the worst that can happen: the two corners of the range of the estimates.

Every cost rises with times, weights and releases, and falls with due dates. So one scenario is the
best for all orders, and one is the worst.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from owasched.criteria import Criterion
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.runtime.objective import Objective
from owasched.sampling.estimates import Estimates, setups_of

# Where a parameter has no worst value, a far one stands in for it. For a distribution that is its
# value at this normal score, which 1 draw in a billion exceeds.
_FAR_SCORE = 6.0
# For held-out scenarios it is this multiple of the greatest value among them.
_FAR_FACTOR = 2.0


class Reach(NamedTuple):
    """How far the cost of one order can go.

    Attributes
    ----------
    least, most
        True bounds. `most` may be infinite.
    far
        The cost to assume for an outcome so rare that no scenario showed it. It is `most` if that
        is finite.
    """

    least: float
    most: float
    far: float


def corner_scenarios(estimates: Estimates, objective: Objective, criterion: Criterion) -> Instance:
    """The best and the worst scenario, on which `criterion` is exact, if there are such."""
    if unbounded := _unbounded(estimates, objective, either_end=True):
        name, job = unbounded
        raise InputError(
            f"the criterion {criterion} needs bounded estimates, but {name} of job "
            f"{estimates.job_names[job]!r} is {estimates._uncertain[name]._kind(job)}, which "
            "has no bound. Use cvar, such as cvar:0.95, to guard against bad cases."
        )
    best, worst = _corners(estimates)
    return estimates._with({name: [best[name], worst[name]] for name in best})


def reach_of(source: Estimates | Instance, objective: Objective, order: Ints) -> Reach:
    """The least and the greatest cost that `order` can have."""

    def cost(scenario: dict[str, Any]) -> float:
        return float(objective.costs(Instance(**scenario, **setups_of(source)), order)[0])

    if isinstance(source, Instance):
        least, worst = 0.0, {}
        for name in ("processing", "due", "weight", "release"):
            if (table := getattr(source, name)) is not None:
                worst[name] = table.min(0) if name == "due" else table.max(0) * _FAR_FACTOR
    else:
        best, worst = _corners(source)
        least = cost(best)
        if not _unbounded(source, objective):
            most = cost(worst)
            return Reach(least, most, most)
    far = cost(worst)
    if far <= least and "due" in worst:
        # Even the far values make no job late, but unbounded ones can. So let all be due now.
        due = worst["due"]
        far = cost(worst | {"due": np.where(np.isinf(due), due, np.minimum(due, 0))})
    return Reach(least, math.inf, far)


def _ends(estimates: Estimates, name: str) -> tuple[Floats, Floats]:
    """The good and the bad end of a parameter."""
    distribution = estimates._uncertain.get(name)
    ends = distribution._range() if distribution else [getattr(estimates, name)] * 2
    low, high = (np.full(estimates.n_jobs, end) for end in ends)
    if name == "release":
        low, high = np.maximum(low, 0), np.maximum(high, 0)
    return (high, low) if name == "due" else (low, high)


def _unbounded(
    estimates: Estimates, objective: Objective, either_end: bool = False
) -> tuple[str, int] | None:
    """Find a parameter of the cost that has no worst value for some job, and return both.

    With `either_end`, one that has no best value counts too.
    """
    for name in estimates._uncertain:
        good, bad = _ends(estimates, name)
        endless = (np.isinf(bad) | (np.isinf(good) & either_end)) & (good != bad)
        if endless.any() and (name != "due" or objective.needs_due):
            return name, int(endless.argmax())
    return None


def _corners(estimates: Estimates) -> tuple[dict[str, Any], dict[str, Any]]:
    """The best and the worst value of each parameter, with a far one where there is no worst."""
    best, worst = {}, {}
    for name in estimates._parameters:
        best[name], bad = _ends(estimates, name)
        if np.isinf(bad).any():
            far = estimates._at_score(name, -_FAR_SCORE if name == "due" else _FAR_SCORE)
            bad = np.where(np.isinf(bad), far, bad)
        worst[name] = bad
    return best, worst
