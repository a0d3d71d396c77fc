"""The door: checks a request, runs one method from the table and builds the result."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from owasched.criteria import CriterionLike, as_criterion, bind
from owasched.engines.table import find_engine
from owasched.errors import InputError, real_number, seconds, whole_number
from owasched.host.clock import Timer
from owasched.host.compilers import Ahead
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import checked_order
from owasched.result import Evaluation, Result
from owasched.runtime.attempt import Attempt
from owasched.runtime.progress import (
    Callback,
    Display,
    Reporter,
    check_progress,
    last_progress,
    refuse_awaitable,
)
from owasched.runtime.run import Run, value_of


def solve(
    instance: Instance,
    objective: str,
    criterion: CriterionLike = "max",
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    regret: bool = False,
    initial: Iterable[Any] | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Callback = False,
) -> Result:
    """Order the jobs so that the criterion of the scenario costs is least.

    Parameters
    ----------
    objective
        ``"max_tardiness"``, ``"weighted_completion"``, ``"total_tardiness"`` or ``"late_jobs"``.
    criterion
        A criterion object, a string such as ``"hurwicz:0.7"``, or K OWA weights.
    method
        ``"auto"``, or the name of one algorithm.
    time_limit
        Seconds or a time span, not counting compilation. The best schedule so far is then returned.
    gap
        Stop once this relative gap is proved. 0 means optimal within 1e-9.
    regret
        Apply the criterion to each cost less that scenario's own optimum.
    initial
        A feasible order, as indices or names. The result is never worse.
    threads
        At most this many. The default is all cores, or one inside a worker thread or process.
    seed
        Seeds the local search.
    progress
        True to show progress on standard error, or a function that takes a `Progress` and
        returns True to stop the search.

    Raises
    ------
    InputError
        The request is wrong, or the method does not apply to it.
    KeyboardInterrupt
        On Ctrl-C. Its ``result`` attribute holds the best schedule so far, or None.
    """
    check_progress(progress)
    if threads is not None:
        whole_number("threads", threads, 1)
    attempt = new_attempt(
        instance, objective, criterion, method, time_limit, gap, regret, initial, seed
    )
    return carry_out(attempt, threads, progress)


def evaluate(
    instance: Instance,
    order: Iterable[Any],
    objective: str,
    criterion: CriterionLike = "max",
    *,
    regret: bool = False,
    time_limit: float | None = None,
) -> Evaluation:
    """Score a feasible order, given as job indices or names.

    `time_limit` bounds the search for the scenarios' own optima, which only regret needs.
    """
    run = new_run(instance, objective, criterion, regret, time_limit)
    costs = run.objective.costs(instance, _checked(run, order, "order"))
    if not regret:
        return Evaluation(costs, value_of(run.rule, costs))
    low, exact = regret_baseline(run)
    costs = run.objective.regrets(costs, low)
    return Evaluation(costs, value_of(run.rule, costs), exact)


def new_attempt(
    instance: Instance,
    objective: str,
    criterion: CriterionLike,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    regret: bool = False,
    initial: Iterable[Any] | None = None,
    seed: int = 0,
) -> Attempt:
    """Check a request and pick its method. The time limit runs from here."""
    run = new_run(instance, objective, criterion, regret, time_limit)
    run.gap = min(real_number("gap", gap), 1.0)
    run.seed = whole_number("seed", seed, 0)
    run.method_name = method
    engine = find_engine(objective, instance, method)
    chosen = engine.choose(method, run)
    first = None if initial is None else _checked(run, initial, "initial")
    return Attempt(run, engine, chosen, first)


def carry_out(attempt: Attempt, threads: int | None, progress: bool | Callback | None) -> Result:
    """Run an attempt to its result, on a worker thread unless it takes only a moment."""
    run = attempt.run
    if not (run.regret or progress):
        if attempt.method.instant(run):
            attempt.work()
            return attempt.result()
        if attempt.initial is None:
            attempt.method.opening(run)
            if run.bound >= run.target:
                return attempt.result()
        if attempt.work_briefly():
            return attempt.result()

    run.threads = thread_count(threads)
    display = Display() if progress and not callable(progress) else None
    callback = progress if callable(progress) else display
    reporter = Reporter(callback, attempt.progress, run.timer) if callback else None
    ahead = Ahead(lambda: attempt.method.ahead(run) if run.threads > 1 else ())

    def tick() -> None:
        ahead.tick()
        if reporter:
            reporter.tick()

    try:
        with ahead:
            supervise(attempt.work, run.timer, tick)
        result = attempt.result()
        if callback:
            refuse_awaitable(callback(last_progress(result)))
    except KeyboardInterrupt as interrupt:
        interrupt.result = None if run.order is None else attempt.result()  # type: ignore[attr-defined]
        raise
    finally:
        if display:
            display.close()
    return result


def regret_baseline(run: Run) -> tuple[Floats, bool]:
    """Return what regrets are measured from, and whether those are the proved optima."""
    found = [(np.zeros(run.instance.n_scenarios), False)]

    def work() -> None:
        for low, high in find_engine(run.objective.name, run.instance).scenario_optima(run):
            found.append((low, np.array_equal(low, high)))
            if run.stopped:
                break

    run.threads = thread_count(None)
    supervise(work, run.timer, None)
    return found[-1]


def check_regret(regret: object) -> None:
    if not isinstance(regret, (bool, np.bool_)):
        raise InputError(f"regret must be True or False, not {regret!r:.60}")


def new_run(
    instance: Instance,
    objective: str,
    criterion: CriterionLike,
    regret: bool,
    time_limit: float | None,
) -> Run:
    found = find_engine(objective, instance).objective
    found.check(instance)
    check_regret(regret)
    rule = bind(as_criterion(criterion), instance)
    timer = Timer(math.inf if time_limit is None else seconds("time_limit", time_limit))
    return Run(instance._simplified(), found, rule, timer, regret=bool(regret))


def _checked(run: Run, order: Iterable[Any], what: str) -> Ints:
    instance = run.instance
    return checked_order(
        order, instance.n_jobs, instance.precedence, lambda: instance.job_names, what
    )
