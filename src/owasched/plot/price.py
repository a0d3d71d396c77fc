"""What the schedule in a picture costs, and the title that says so."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import owasched as ow
from owasched.criteria import CriterionLike, as_criterion
from owasched.errors import InputError
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import checked_order
from owasched.plot.text import count, digits_for, label, number, rounded

if TYPE_CHECKING:
    from owasched.sampling.results import Validation


class Priced(NamedTuple):
    order: Ints
    objective: str
    costs: Floats
    title: str


def priced(
    instance: Instance, order: Iterable[Any], objective: str | None, criterion: CriterionLike
) -> Priced:
    """Check and score an order. The default objective is the one that the data suggest."""
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, not {type(instance).__name__}")
    jobs = checked_order(order, instance.n_jobs, instance.precedence, lambda: instance.job_names)
    if objective is None:
        objective = "weighted_completion" if instance.due is None else "max_tardiness"
    score = ow.evaluate(instance, jobs, objective, criterion)
    title = f"Cost {number(score.value)}: {objective}"
    if (k := instance.n_scenarios) > 1:
        title += f", {label(str(as_criterion(criterion)))} over {count(k, 'scenario')}"
    return Priced(jobs, objective, score.costs, title)


def validated_title(validation: "Validation") -> str:
    value, (low, high) = validation.value, validation.interval
    digits = digits_for(value, low, high)
    title = f"Cost {rounded(value, digits)}: {validation.objective}, {validation.criterion}"
    if low == high:
        return title
    return (
        f"{title} ({validation.confidence * 100:g}% interval {rounded(low, digits)} to "
        f"{rounded(high, digits)}, on {count(validation.n_scenarios, 'scenario')})"
    )
