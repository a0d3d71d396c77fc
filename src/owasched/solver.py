"""`solve` and `evaluate`: they check a request, run one method and build the result."""

import math
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from owasched.criteria import CriterionLike, as_criterion, bind
from owasched.engines.table import OBJECTIVES, find_engine
from owasched.errors import InputError, real_number, seconds, whole_number
from owasched.host.clock import Timer
from owasched.host.compilers import Ahead
from owasched.host.imports import load
from owasched.host.supervisor import supervise
from owasched.host.threads import thread_count
from owasched.instance import Instance
from owasched.kernels.general.costs import COSTS
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import checked_order
from owasched.result import Evaluation, Result
from owasched.runtime.attempt import Attempt, TieBreaker
from owasched.runtime.objective import Objective
from owasched.runtime.progress import (
    Callback,
    Display,
    Reporter,
    check_progress,
    last_progress,
    refuse_awaitable,
)
from owasched.runtime.run import Run, value_of

# The literals let an editor offer the choices. `str` lets a program pass a name that it has read.
ObjectiveName = (
    Literal["max_tardiness", "total_tardiness", "late_jobs", "weighted_completion"] | str
)
MethodName = (
    Literal[
        "auto",
        "branch_and_bound",
        "local_search",
        "lawler",
        "breakpoints",
        "subsets",
        "thresholds",
        "quantile_approx",
        "mip",
        "lp_rounding",
        "aggregate",
    ]
    | str
)


def solve(
    instance: Instance,
    objective: ObjectiveName,
    criterion: CriterionLike = "max",
    *,
    method: MethodName = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    regret: bool = False,
    initial: Iterable[Any] | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Callback = False,
    tie_break: ObjectiveName | None = None,
) -> Result:
    """Order the jobs so that the criterion of the scenario costs is least.

    Parameters
    ----------
    instance
        The jobs and their scenarios.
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
    tie_break
        A second objective. Among the orders whose value is no worse, seek the least expected cost
        under it, and then put earlier due dates first. This is exact up to 8 jobs, and a local
        search beyond. It takes at most a tenth of `time_limit`, or a second if there is none.

    Returns
    -------
    Result
        The best order found, with its costs, its value and a proven lower bound.

    Raises
    ------
    InputError
        The request is wrong, or the method does not apply to it.
    KeyboardInterrupt
        On Ctrl-C. Its ``result`` attribute holds the best schedule so far, or None.

    Examples
    --------
    Three jobs, whose times are known for a good day and for a bad one:

    >>> import owasched as ow
    >>> jobs = ow.Instance([[4, 1, 2], [6, 2, 2]], due=[1, 12, 8])
    >>> result = ow.solve(jobs, "max_tardiness", "average", tie_break="total_tardiness")
    >>> result.order.tolist(), result.costs.tolist(), result.value, result.status
    ([0, 2, 1], [3.0, 5.0], 4.0, 'optimal')
    """
    try:
        if progress is not False:
            check_progress(progress)
        if threads is not None:
            whole_number("threads", threads, 1)
        options = method, time_limit, gap, regret, initial, seed, tie_break
        return carry_out(new_attempt(instance, objective, criterion, *options), threads, progress)
    except KeyboardInterrupt as interrupt:
        vars(interrupt).setdefault("result", None)
        raise


def evaluate(
    instance: Instance,
    order: Iterable[Any],
    objective: ObjectiveName,
    criterion: CriterionLike = "max",
    *,
    regret: bool = False,
    time_limit: float | None = None,
) -> Evaluation:
    """Score one order.

    Parameters
    ----------
    instance, objective, criterion, regret
        As for `solve`.
    order
        Every job once, as indices or names. It must keep the precedence.
    time_limit
        Bounds the search for the scenarios' own optima, which only regret needs.

    Returns
    -------
    Evaluation
        The cost or regret in each scenario, and their criterion.

    Examples
    --------
    >>> import owasched as ow
    >>> jobs = ow.Instance([[4, 1, 2], [6, 2, 2]], due=[1, 12, 8])
    >>> score = ow.evaluate(jobs, ["J3", "J2", "J1"], "total_tardiness", "average")
    >>> score.costs.tolist(), score.value
    ([6.0, 9.0], 7.5)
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
    tie_break: str | None = None,
) -> Attempt:
    """Check a request and pick its method. The time limit runs from here."""
    engine = find_engine(objective, instance, method)
    run = _run_for(engine.objective, instance, criterion, regret, time_limit)
    run.gap = min(real_number("gap", gap), 1.0)
    run.seed = whole_number("seed", seed, 0)
    run.method_name = method
    chosen = engine.choose(method, run)
    first = None if initial is None else _checked(run, initial, "initial")
    ties = None if tie_break is None else _tie_breaker(tie_break, instance)
    return Attempt(run, engine, chosen, first, ties)


def check_tie_break(tie_break: object, source: Any = None) -> None:
    """Raise unless `tie_break` is None or an objective that the instance or estimates can serve."""
    if tie_break is None:
        return
    if not isinstance(tie_break, str) or tie_break not in OBJECTIVES:
        known = ", ".join(OBJECTIVES)
        raise InputError(f"unknown tie_break {tie_break!r:.60}. Give None, or one of: {known}")
    if source is not None and COSTS[tie_break].needs_due and source.due is None:
        raise InputError(f"tie_break {tie_break} needs due dates, but the instance has none")


def _tie_breaker(tie_break: str, instance: Instance) -> TieBreaker:
    check_tie_break(tie_break, instance)
    return load("owasched.engines.ties").TieBreak(tie_break)


def break_ties(
    instance: Instance,
    order: Ints,
    objective: str,
    criterion: CriterionLike,
    tie_break: str,
    seconds: float,
    optima: Floats | None = None,
) -> Ints:
    """Return an order that is no worse than the feasible `order`, and best under `tie_break`.

    It takes at most `seconds`. With the scenarios' own `optima`, orders are judged by regret.
    """
    ties = _tie_breaker(tie_break, instance)
    run = new_run(instance, objective, criterion, False, seconds)
    supervise(lambda: ties.search(run, order, optima), run.timer, None)
    return order if ties.best is None else ties.best.order


def carry_out(attempt: Attempt, threads: int | None, progress: bool | Callback | None) -> Result:
    """Run an attempt to its result, on a worker thread unless it takes only a moment."""
    run = attempt.run
    try:
        if not progress and attempt.work_briefly():
            return attempt.result()
        return _on_worker_thread(attempt, threads, progress)
    except KeyboardInterrupt as interrupt:
        interrupt.result = None if run.order is None else attempt.result()  # type: ignore[attr-defined]
        raise


def _on_worker_thread(
    attempt: Attempt, threads: int | None, progress: bool | Callback | None
) -> Result:
    run = attempt.run
    run.threads = thread_count(threads)
    display = Display() if progress and not callable(progress) else None
    callback = progress if callable(progress) else display
    reporter = Reporter(callback, attempt.progress, run.timer) if callback else None
    ahead = Ahead(lambda: attempt.steps_ahead() if run.threads > 1 else ())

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
    return _run_for(
        find_engine(objective, instance).objective, instance, criterion, regret, time_limit
    )


def _run_for(
    objective: Objective,
    instance: Instance,
    criterion: CriterionLike,
    regret: bool,
    time_limit: float | None,
) -> Run:
    objective.check(instance)
    check_regret(regret)
    rule = bind(as_criterion(criterion), instance)
    timer = Timer(math.inf if time_limit is None else seconds("time_limit", time_limit))
    return Run(instance._simplified(), objective, rule, timer, regret=bool(regret))


def _checked(run: Run, order: Iterable[Any], what: str) -> Ints:
    instance = run.instance
    return checked_order(
        order, instance.n_jobs, instance.precedence, lambda: instance.job_names, what
    )
