"""Scoring one order on scenarios that it has not seen."""

from collections.abc import Callable, Iterable, Iterator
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
from owasched.sampling.corners import Reach, corner_scenarios, reach_of
from owasched.sampling.draws import Purpose, independent, stream
from owasched.sampling.estimates import Estimates, setups_of
from owasched.sampling.finishes import JobTimes, Tally, exact_job_times, setup_by_job
from owasched.sampling.intervals import Costs, estimate
from owasched.sampling.measure import Measure, measure_of
from owasched.sampling.results import Validation

FRESH_SCENARIOS = 100_000

# Scenarios are drawn in chunks, so that any number of them takes little memory. A chunk's tables
# have about this many values, and so stay in the processor's cache.
_CHUNK_VALUES = 2**16
_LEAST_CHUNK_SCENARIOS = 16
# The first chunk is large enough to place the histograms' bins, and soon over if drawing is slow.
_FIRST_CHUNK_SCENARIOS = 256


@dataclass(frozen=True)
class Question:
    """A checked request: which value to measure, on which source, and with what confidence."""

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
    """Score an order on fresh scenarios, which played no part in choosing it.

    Parameters
    ----------
    source
        `Estimates`, from which `n_scenarios` independent ones are drawn. No seed makes them those
        of `Estimates.sample`. Or an `Instance` of held-out scenarios, which are all used.
    order
        A feasible order, as job indices or names.
    objective
        As for `solve`.
    criterion
        ``"average"``, ``"median"``, VaR or CVaR. ``"max"``, ``"min"`` and Hurwicz are exact on
        bounded estimates.
    confidence
        The chance that the interval holds the true value.
    seed
        The same seed gives the same scenarios, so two orders can be compared on them.

    Returns
    -------
    Validation
        The value with its interval, and for each job its start and finish times and its chance of
        being late.

    Examples
    --------
    >>> import owasched as ow
    >>> estimates = ow.Estimates([2, ow.Uniform(0, 10)], due=[2, 11])
    >>> checked = ow.validate(estimates, [0, 1], "late_jobs")
    >>> checked.late_probability.round(2).tolist()
    [0.0, 0.1]
    >>> checked.start(0.9).tolist(), checked.finish(0.9).round(1).tolist()
    ([0.0, 2.0], [2.0, 11.0])
    """
    if not isinstance(source, (Estimates, Instance)):
        raise InputError(f"source must be Estimates or an Instance, not {type(source).__name__}")
    question = ask(source, objective, criterion, confidence, seed)
    count = whole_number("n_scenarios", n_scenarios, 1)
    jobs = checked_order(order, source.n_jobs, source.precedence, lambda: source.job_names)
    if isinstance(source, Estimates):
        return on_fresh(question, source, jobs, count).validation
    costs = question.objective.costs(source, jobs)
    due = None if source.due is None else np.quantile(source.due, 0.5, axis=0, method="lower")
    return _answer(question, jobs, costs, exact_job_times(source, jobs), due).validation


def ask(
    source: Estimates | Instance,
    objective: str,
    criterion: CriterionLike,
    confidence: float,
    seed: int,
) -> Question:
    """Check a request, or raise `InputError`."""
    outline = _outline(source)
    if isinstance(source, Estimates) and "release" in source._uncertain:
        # The outline has 0 for these, which would choose a scoring that ignores release dates.
        late_release = np.full(source.n_jobs, 2 * outline.processing.sum() + 1)
        outline = outline._adopting({"release": late_release})
    scoring = find_engine(objective, outline).objective
    scoring.check(outline)
    chosen = as_criterion(criterion)
    measure = measure_of(chosen)
    if measure.kind == "extremes" and isinstance(source, Estimates):
        corner_scenarios(source, scoring, chosen)  # refuses estimates that have no bounds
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
    for chunk in fresh_chunks(estimates, count, question.seed):
        tally = tally or Tally(chunk, order, estimates._uncertain)
        tally.add(chunk)
        costs.append(question.objective.costs(chunk, order))
        if not go_on():
            break
    assert tally is not None
    due = None if estimates.due is None else estimates._at_score("due", 0.0)
    return _answer(question, order, np.concatenate(costs), tally.job_times(), due)


def fresh_chunks(estimates: Estimates, count: int, seed: int) -> Iterator[Instance]:
    """Yield `count` independent scenarios in all, without the precedence, which costs ignore."""
    rng = stream(seed, Purpose.VALIDATION)
    most = max(_CHUNK_VALUES // estimates.n_jobs, _LEAST_CHUNK_SCENARIOS)
    size, blank = min(most, _FIRST_CHUNK_SCENARIOS), None
    while count:
        size = min(size, count)
        if blank is None or blank.n_scenarios != size:
            certain = estimates._repeated(size) | setups_of(estimates)
            blank = Instance(**certain, job_names=estimates.job_names)
        yield blank._adopting(estimates._draw(size, rng, independent))
        count -= size
        size = min(4 * size, most)


def value_on(question: Question, order: Ints, costs: Floats) -> float:
    """The criterion's value for `order`, given its costs on equally likely fresh scenarios."""
    reach = reach_of(question.source, question.objective, order)
    return estimate(Costs(costs), question.measure, question.confidence, reach)[0]


def _outline(source: Estimates | Instance) -> Instance:
    return source._outline if isinstance(source, Estimates) else source


def _answer(
    question: Question, order: Ints, costs: Floats, times: JobTimes, due: Floats | None
) -> Answer:
    outline = _outline(question.source)
    probability = None if outline._equally_likely else outline.probability
    ranked, reach = Costs(costs, probability), reach_of(question.source, question.objective, order)
    value, interval = estimate(ranked, question.measure, question.confidence, reach)
    validation = Validation(
        order=order,
        value=value,
        interval=interval,
        late_probability=times.late,
        due=due,
        job_names=outline.job_names,
        objective=question.objective.name,
        criterion=str(question.criterion),
        confidence=question.confidence,
        n_scenarios=len(costs),
        _finishes=times.finishes,
        _starts=times.starts,
        _costs=costs,
        _probability=probability,
        _family=outline.family,
        _setup=None if outline._setups is None else setup_by_job(outline, order),
    )
    return Answer(validation, ranked, reach)
