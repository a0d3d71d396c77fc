"""The whole path: train on sampled scenarios, validate on fresh ones, and limit the gap."""

import math

from owasched.criteria import CriterionLike
from owasched.errors import InputError, real_number, whole_number
from owasched.host.clock import now
from owasched.runtime.progress import Callback, Display, check_progress
from owasched.sampling.corners import corner_scenarios
from owasched.sampling.estimates import Estimates
from owasched.sampling.gap import gap_limit
from owasched.sampling.results import SampledResult
from owasched.sampling.searches import Searches
from owasched.sampling.training import Ladder, least_size
from owasched.sampling.validation import FRESH_SCENARIOS, Answer, ask, on_fresh

DEFAULT_SECONDS = 10.0

# Shares of the time: the most that is kept for validation, and what is kept for the gap limit.
_VALIDATION, _GAP = 0.3, 0.25
_SAFETY = 1.5  # on the measured time of validation, which a busy machine may stretch
_BATCH_DIVISOR = 4  # a batch of the gap limit is this much smaller than a given training sample
_HURRIED = 0.2  # seconds of validation after a stop


def solve_sampled(
    estimates: Estimates,
    objective: str,
    criterion: CriterionLike = "average",
    *,
    n_scenarios: int | None = None,
    time_limit: float | None = None,
    confidence: float = 0.95,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callback = False,
) -> SampledResult:
    """Choose an order on scenarios drawn from `estimates`, and judge it on fresh ones.

    Parameters
    ----------
    criterion, confidence
        As in `validate`.
    n_scenarios
        How many to train on. By default, as many as the search can use in the time.
    time_limit
        Seconds for everything, not counting compilation. The default is 10.
    threads, progress
        As in `solve`. Progress is that of the search on the training scenarios.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. Its ``result`` attribute holds the best schedule so far, briefly validated, or
        None.
    """
    if not isinstance(estimates, Estimates):
        raise InputError(
            f"estimates must be Estimates, not {type(estimates).__name__}. "
            "For an Instance, use solve."
        )
    check_progress(progress)
    question = ask(estimates, objective, criterion, confidence, seed)
    size = None if n_scenarios is None else whole_number("n_scenarios", n_scenarios, 1)
    seconds = DEFAULT_SECONDS if time_limit is None else real_number("time_limit", time_limit)
    if threads is not None:
        whole_number("threads", threads, 1)
    display = Display() if progress and not callable(progress) else None
    callback = progress if callable(progress) else display
    searches = Searches(question, seconds, threads, callback)
    answer = None
    try:
        batch_size = _train(searches, estimates, size, seconds)
        answer = _validate(searches, estimates, _validation_end(searches, seconds))
        result = _result(searches, estimates, answer, batch_size)
        if callback:
            callback(searches.progress())
    except KeyboardInterrupt as interrupt:
        searches.halt()
        brief = None
        if searches.best:
            answer = answer or _validate(searches, estimates, math.inf)
            brief = _result(searches, estimates, answer, batch_size=0)
        interrupt.result = brief  # type: ignore[attr-defined]
        raise
    finally:
        if display:
            display.close()
    return result


def _train(searches: Searches, estimates: Estimates, size: int | None, seconds: float) -> int:
    """Find the order, leave time for the rest, and return the size of the gap limit's batches."""
    question = searches.question
    kept = min(_validation_seconds(searches, estimates) * _SAFETY, seconds * _VALIDATION)
    share = 1 - _GAP if question.measure.kind == "tail" else 1.0
    end = searches.started + seconds * share - kept
    if question.measure.kind == "extremes":
        corners = corner_scenarios(estimates, question.objective, question.criterion)
        searches.train(corners, end - now())
        return 0
    if size is None:
        ladder = Ladder(searches, estimates, max(end - now(), 0.0))
        ladder.climb()
        return ladder.batch_size()
    searches.train(estimates.sample(size, question.seed), end - now())
    # This depends on no clock, so that a run can be repeated.
    return max(size // _BATCH_DIVISOR, min(size, least_size(question.measure)))


def _validation_seconds(searches: Searches, estimates: Estimates) -> float:
    """How long a whole validation would take, from the pace of its second chunk."""
    question, marks = searches.question, list[float]()

    def mark() -> bool:
        marks.append(now())
        return len(marks) < 2

    order = estimates._outline._feasible_order()
    scored = on_fresh(question, estimates, order, FRESH_SCENARIOS, mark).validation.n_scenarios
    return (marks[1] - marks[0]) * FRESH_SCENARIOS / scored + (now() - marks[1])


def _validation_end(searches: Searches, seconds: float) -> float:
    """When validation must end. If it runs late, it may take half of the gap limit's time."""
    return searches.started + seconds * (1 - _GAP / 2 * (searches.question.measure.kind == "tail"))


def _validate(searches: Searches, estimates: Estimates, end: float) -> Answer:
    """Validate the best order until `end`, or for a moment after a stop."""

    def go_on() -> bool:
        nonlocal end
        if searches.tick():
            end = min(end, now() + _HURRIED)
        return now() < end

    assert searches.best is not None
    return on_fresh(searches.question, estimates, searches.best.order, FRESH_SCENARIOS, go_on)


def _result(
    searches: Searches, estimates: Estimates, answer: Answer, batch_size: int
) -> SampledResult:
    trained, kind = searches.best, searches.question.measure.kind
    assert trained is not None
    limit = None
    if kind == "tail":
        limit = gap_limit(searches, estimates, answer, batch_size)
    elif kind == "extremes":
        limit = trained.value - trained.lower_bound
    return SampledResult(answer.validation, trained, limit)
