"""When each job of a schedule runs. Pictures, tables and summaries all read it from here."""

from typing import NamedTuple

import numpy as np

from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints

# Times of 0.1 and 0.2 meet a due date of 0.3, though their sum in binary is a little more.
ROUNDING = 2 * float(np.finfo(float).eps)


class Timeline(NamedTuple):
    """One scenario, by position in the order. `critical` has the largest weighted tardiness."""

    start: Floats
    finish: Floats
    tardiness: Floats
    critical: int | None


def timeline(instance: Instance, order: Ints, scenario: int) -> Timeline:
    """Run `order` from time 0 without a pause. With no due dates, no job is late."""
    finish = np.cumsum(instance.processing[scenario, order], dtype=np.longdouble).astype(float)
    start = np.concatenate(([0.0], finish[:-1]))
    if instance.due is None:
        return Timeline(start, finish, np.zeros(len(order)), None)
    tardiness = finish - instance.due[scenario, order]
    tardiness[tardiness <= ROUNDING * finish] = 0.0
    cost = instance.weight[scenario, order] * tardiness
    return Timeline(start, finish, tardiness, int(cost.argmax()) if cost.any() else None)
