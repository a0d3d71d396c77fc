"""Scoring one order on scenarios that it has not seen."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from owasched.criteria import Criterion, CriterionLike, as_criterion
from owasched.engines.table import find_engine
from owasched.errors import InputError, real_number, whole_number
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import checked_order
from owasched.runtime.objective import Objective
from owasched.sampling.chunks import chunks
from owasched.sampling.corners import Reach, corner_scenarios, reach_of
from owasched.sampling.estimates import Estimates
from owasched.sampling.finishes import Finishes, Tally, exact_finishes
from owasched.sampling.intervals import Costs, estimate
from owasched.sampling.measure import Measure, measure_of
from owasched.sampling.results import Validation

FRESH_SCENARIOS = 100_000


@dataclass(frozen=True)
class Question:
    """A checked request: what is to be measured, on what, and how surely."""

    source: Estimates | Instance
    objective: Objective
    criterion: Criterion
    measure: Measure
    confidence: float
    seed: int


@dataclass(frozen=True)
class Answer:
    """A validation, with what a gap limit needs of it."""

    validation: Validation
    costs: Costs
    reach: Reach


def validate(
    source: Estimates | Instance,
    order: Iterable[Any],
    objective: str,
    criterion: CriterionLike = "average",
    *,
    n_scenarios: int = FRESH_SCENARIOS,
    confidence: float = 0.95,
    seed: int = 0,
) -> Validation:
    """Score a feasible order, given as job indices or names, on fresh scenarios.

    Parameters
    ----------
    source
        `Estimates`, from which `n_scenarios` independent ones are drawn. No seed makes them those
        of `Estimates.sample`. Or an `Instance` of held-out scenarios, which are all used.
    criterion
        ``"average"``, ``"median"``, VaR or CVaR. ``"max"``, ``"min"`` and Hurwicz are exact on
        bounded estimates.
    confidence
        The chance that the interval holds the true value.
    """
    if not isinstance(source, (Estimates, Instance)):
        raise InputError(f"source must be Estimates or an Instance, not {type(source).__name__}")
    question = ask(source, objective, criterion, confidence, seed)
    count = whole_number("n_scenarios", n_scenarios, 1)
    jobs = checked_order(order, source.n_jobs, source.precedence, lambda: source.job_names)
    if isinstance(source, Estimates):
        return on_fresh(question, source, jobs, count).validation
    mass = None if source._equally_likely else source.probability
    costs = Costs(question.objective.costs(source, jobs), mass)
    due = None if source.due is None else np.quantile(source.due, 0.5, axis=0, method="lower")
    return _answer(question, jobs, costs, *exact_finishes(source, jobs), due).validation


def ask(
    source: Estimates | Instance,
    objective: str,
    criterion: CriterionLike,
    confidence: float,
    seed: int,
) -> Question:
    outline = source._outline if isinstance(source, Estimates) else source
    scoring = find_engine(objective, outline).objective
    scoring.check(outline)
    chosen = as_criterion(criterion)
    measure = measure_of(chosen)
    if measure.kind == "extremes" and isinstance(source, Estimates):
        corner_scenarios(source, scoring, chosen)
    if real_number("confidence", confidence, 0, 1) in (0, 1):
        raise InputError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence}")
    seed = whole_number("seed", seed, 0)
    return Question(source, scoring, chosen, measure, float(confidence), seed)


def on_fresh(
    question: Question,
    estimates: Estimates,
    order: Ints,
    count: int,
    go_on: Callable[[], bool] = lambda: True,
) -> Answer:
    """Score `count` independent scenarios, or as many as there are until `go_on` says no."""
    tally, costs = None, []
    for chunk in chunks(estimates, count, question.seed):
        tally = tally or Tally(chunk, order, estimates._uncertain)
        tally.add(chunk)
        costs.append(question.objective.costs(chunk, order))
        if not go_on():
            break
    assert tally is not None
    due = None if estimates.due is None else estimates._at_score("due", 0.0)
    late = None if due is None else tally.late / tally.count
    return _answer(question, order, Costs(np.concatenate(costs)), tally.finishes(), late, due)


def _answer(
    question: Question,
    order: Ints,
    costs: Costs,
    finishes: Finishes,
    late: Floats | None,
    due: Floats | None,
) -> Answer:
    reach = reach_of(question.source, question.objective, order)
    value, interval = estimate(costs, question.measure, question.confidence, reach)
    validation = Validation(
        order=order,
        value=value,
        interval=interval,
        late_probability=late,
        due=due,
        job_names=question.source.job_names,
        objective=question.objective.name,
        criterion=str(question.criterion),
        confidence=question.confidence,
        n_scenarios=len(costs.values),
        _finishes=finishes,
    )
    return Answer(validation, costs, reach)
