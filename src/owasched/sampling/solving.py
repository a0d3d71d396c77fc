"""The whole path: train on sampled scenarios, validate on fresh ones, and limit the gap."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from owasched.criteria import CriterionLike
from owasched.errors import InputError, real_number, whole_number
from owasched.host.clock import now
from owasched.model.precedence import checked_order
from owasched.runtime.attempt import tie_seconds
from owasched.runtime.progress import Callback, Display, check_progress
from owasched.sampling.corners import corner_scenarios
from owasched.sampling.estimates import Estimates
from owasched.sampling.gap import gap_limit
from owasched.sampling.results import SampledResult
from owasched.sampling.stages import Stages
from owasched.sampling.training import SizeLadder, least_size
from owasched.sampling.validation import FRESH_SCENARIOS, Answer, ask, on_fresh
from owasched.solver import ObjectiveName, check_tie_break

DEFAULT_SECONDS = 10.0

# Shares of the time: the most that is kept for validation, and what is kept for the gap limit.
_VALIDATION, _GAP = 0.3, 0.4
_SAFETY = 1.5  # on the measured time of validation, which a busy machine may stretch
_BATCH_DIVISOR = 4  # a batch of the gap limit is this much smaller than a given training sample
_HURRIED = 0.2  # seconds of validation after a stop


def solve_sampled(
    estimates: Estimates,
    objective: ObjectiveName,
    criterion: CriterionLike = "average",
    *,
    n_scenarios: int | None = None,
    time_limit: float | None = None,
    confidence: float = 0.95,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callback = False,
    initial: Iterable[Any] | None = None,
    tie_break: ObjectiveName | Literal["auto"] | None = "auto",
) -> SampledResult:
    """Choose an order on scenarios drawn from `estimates`, and judge it on fresh ones.

    Parameters
    ----------
    objective
        As in `solve`.
    criterion, confidence
        As in `validate`.
    n_scenarios
        How many to train on. By default, as many as the search can use in the time.
    time_limit
        Seconds for everything, not counting compilation. The default is 10.
    seed
        Seeds the scenarios and the search.
    threads, progress
        As in `solve`. Progress is that of the search on the training scenarios.
    initial
        A feasible order to start from, as job indices or names.
    tie_break
        As in `solve`, on the training scenarios. ``"auto"`` is total tardiness where there are due
        dates. None leaves ties as they fall.

    Returns
    -------
    SampledResult
        The order, its value on fresh scenarios with an interval, and a limit on how much better
        any other order could be.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. Its ``result`` attribute holds the best schedule so far, briefly validated, or
        None.

    Examples
    --------
    >>> import owasched as ow
    >>> times = ow.PERT(low=[3, 2, 1], mode=[4, 3, 2], high=[7, 8, 5])
    >>> plan = ow.solve_sampled(ow.Estimates(times, due=[6, 12, 8]), "late_jobs", n_scenarios=256)
    >>> plan.order.tolist(), round(plan.value, 1)
    ([0, 2, 1], 0.3)
    """
    if not isinstance(estimates, Estimates):
        raise InputError(
            f"estimates must be Estimates, not {type(estimates).__name__}. "
            "For an Instance, use solve."
        )
    check_progress(progress)
    try:
        question = ask(estimates, objective, criterion, confidence, seed)
    except KeyboardInterrupt as interrupt:
        interrupt.result = None  # type: ignore[attr-defined]
        raise
    if isinstance(tie_break, str) and tie_break == "auto":
        tie_break = None if estimates.due is None else "total_tardiness"
    check_tie_break(tie_break, estimates)
    size = None if n_scenarios is None else whole_number("n_scenarios", n_scenarios, 1)
    seconds = DEFAULT_SECONDS if time_limit is None else real_number("time_limit", time_limit)
    if threads is not None:
        whole_number("threads", threads, 1)
    display = Display() if progress and not callable(progress) else None
    callback = progress if callable(progress) else display
    stages = Stages(question, seconds, threads, callback)
    if initial is not None:
        arcs, names = estimates.precedence, estimates.job_names
        stages.initial = checked_order(initial, len(names), arcs, lambda: names, "initial")
    for_ties = tie_seconds(seconds) if tie_break else 0.0
    answer = None
    try:
        batch_size = _train(stages, estimates, size, seconds, for_ties)
        if tie_break and not stages.tick():
            stages.break_ties(tie_break, for_ties)
        answer = _validate(stages, estimates, _validation_end(stages, seconds))
        result = _result(stages, estimates, answer, batch_size)
        if callback:
            callback(stages.progress())
    except KeyboardInterrupt as interrupt:
        stages.halt()
        brief = None
        if stages.best:
            answer = answer or _validate(stages, estimates, math.inf)
            brief = _result(stages, estimates, answer, batch_size=0)
        interrupt.result = brief  # type: ignore[attr-defined]
        raise
    finally:
        if display:
            display.close()
    return result


def _train(
    stages: Stages, estimates: Estimates, size: int | None, seconds: float, for_ties: float
) -> int:
    """Find the order, leave time for the rest, and return the largest batch for the gap limit."""
    question = stages.question
    kept = min(_validation_seconds(stages, estimates) * _SAFETY, seconds * _VALIDATION)
    share = 1 - _GAP if question.measure.kind == "tail" else 1.0
    end = stages.started + seconds * share - kept - for_ties
    if question.measure.kind == "extremes":
        corners = corner_scenarios(estimates, question.objective, question.criterion)
        stages.train(corners, end - now())
        return 0
    if size is None:
        ladder = SizeLadder(stages, estimates, max(end - now(), 0.0))
        ladder.climb()
        return ladder.largest_batch(seconds * _GAP)
    stages.train(estimates.sample(size, question.seed), end - now())
    # This depends on no clock, so that a run can be repeated.
    return max(size // _BATCH_DIVISOR, min(size, least_size(question.measure)))


def _validation_seconds(stages: Stages, estimates: Estimates) -> float:
    """How long a whole validation would take, from the pace of its second chunk."""
    question, marks = stages.question, list[float]()

    def mark() -> bool:
        marks.append(now())
        return len(marks) < 2

    order = estimates._outline._feasible_order()
    scored = on_fresh(question, estimates, order, FRESH_SCENARIOS, mark).validation.n_scenarios
    return (marks[1] - marks[0]) * FRESH_SCENARIOS / scored + (now() - marks[1])


def _validation_end(stages: Stages, seconds: float) -> float:
    """When validation must end. If it runs late, it may take half of the gap limit's time."""
    return stages.started + seconds * (1 - _GAP / 2 * (stages.question.measure.kind == "tail"))


def _validate(stages: Stages, estimates: Estimates, end: float) -> Answer:
    """Validate the best order until `end`, or for a moment after a stop."""

    def go_on() -> bool:
        nonlocal end
        if stages.tick():
            end = min(end, now() + _HURRIED)
        return now() < end

    assert stages.best is not None
    return on_fresh(stages.question, estimates, stages.best.order, FRESH_SCENARIOS, go_on)


def _result(stages: Stages, estimates: Estimates, answer: Answer, batch_size: int) -> SampledResult:
    trained, kind = stages.best, stages.question.measure.kind
    assert trained is not None
    limit = None
    if kind == "tail":
        limit = gap_limit(stages, estimates, answer, batch_size)
    elif kind == "extremes":
        limit = trained.value - trained.lower_bound
    return SampledResult(answer.validation, trained, limit)
