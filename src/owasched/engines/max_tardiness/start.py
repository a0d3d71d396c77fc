"""The polynomial schedules and bounds from which every longer search starts."""

from typing import NamedTuple

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario, latest_first, sample
from owasched.engines.max_tardiness.minmax import FEW_JOBS, MinMaxOutcome, minimise
from owasched.engines.max_tardiness.scenario_optima import own_optima, solve_scenario
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.lower_bounds import last_job_costs
from owasched.model.arrays import Floats, Ints, frozen
from owasched.runtime.run import Run, value_of

# Generous estimates for each job and scenario, which tell whether time could run out in a step.
_MINMAX_SECONDS, _OPTIMA_SECONDS = 3e-7, 5e-8
_FEW_SCENARIOS = 12  # up to here, the schedule of the mean scenario is not worth its time
_MANY_SCENARIOS = 1000  # beyond this it comes first, and the mean is taken over a sample


class FirstBounds(NamedTuple):
    """Lower bounds that hold for every schedule. They are the optima unless the run is stopped."""

    floor: Floats  # on the cost in each scenario
    minmax: float  # on the largest cost


def rough_answer(run: Run) -> None:
    """Offer a rough schedule and bound, if time could run out before even min-max is solved."""
    instance, n = run.instance, run.instance.n_jobs
    if n <= FEW_JOBS or run.timer.remaining > instance.processing.size * _MINMAX_SECONDS:
        return
    total = bound_by_last_job(run, np.arange(n))
    if len(instance.precedence):
        run.offer(instance._feasible_order())
    else:
        problem = by_scenario(instance, run.offset)
        guess = minimise(sample(problem, FEW_JOBS), run.timer.flag).bound
        run.offer(latest_first(problem, total, np.full(len(total), guess))[::-1])


def bound_by_last_job(run: Run, jobs: Ints) -> Floats:
    """Raise the bound, as one of `jobs` ends no sooner than their load. Return that load."""
    (total, floor), worst = np.empty((2, len(run.offset))), np.zeros(len(jobs))
    last_job_costs(by_scenario(run.instance, run.offset), jobs, total, floor, worst)
    _raise_bound(run, floor, worst.min())
    return total


def _raise_bound(run: Run, floor: Floats, minmax: float) -> None:
    """Bound the run, given bounds on the cost in each scenario and on the largest cost."""
    lifted = floor.copy()
    if run.rule.weights is not None:  # only by rank does it not matter which scenario is worst
        lifted[floor.argmax()] = max(floor.max(), minmax)
    run.raise_bound(value_of(run.rule, lifted))


def _offer(run: Run, outcome: MinMaxOutcome) -> None:
    if outcome.order is not None:
        run.offer(outcome.order)


def solve_max(run: Run) -> float:
    """Offer the min-max schedule, and return a bound on its worst cost: exact unless stopped."""

    def record(outcome: MinMaxOutcome) -> None:
        if run.rule.weights is not None:
            run.raise_bound(run.rule.weights[0] * outcome.bound)
        _offer(run, outcome)

    def record_round(outcome: MinMaxOutcome) -> None:
        wanted = run.order is None or run.rule.rank == 1
        record(outcome if wanted else outcome._replace(order=None))

    rough_answer(run)
    outcome = minimise(by_scenario(run.instance, run.offset), run.timer.flag, on_round=record_round)
    record(outcome)
    return outcome.bound


def solve_min(run: Run) -> None:
    """Min-min is the best of the scenarios' own optima (Section 3)."""
    rough_answer(run)
    problem = by_scenario(run.instance, run.offset)
    if len(run.offset) > _MANY_SCENARIOS:
        _offer_mean_schedule(run, problem)
    floor = _floor(run)
    run.raise_bound(floor.min())
    _offer(run, solve_scenario(problem, int(floor.argmin()), run.timer.flag))


def _floor(run: Run) -> Floats:
    if run.regret:
        return np.zeros(run.instance.n_scenarios)
    return np.maximum(own_optima(run) - run.offset, 0)


def _mean_scenario(problem: ByScenario) -> ByScenario:
    step = len(problem.offset) // _MANY_SCENARIOS + 1
    p, d, w = (frozen(array[::step].mean(axis=0, keepdims=True)) for array in problem[:3])
    return ByScenario(p, d, w, np.zeros(1), *problem[4:])


def _offer_mean_schedule(run: Run, problem: ByScenario) -> None:
    """Offer the optimal schedule of the mean scenario.

    If time could run out before the scenarios' own optima are known, also take a quick bound from
    the jobs up to the one that costs most in that schedule.
    """
    mean = _mean_scenario(problem)
    order = solve_scenario(mean, 0, run.timer.flag).order
    if order is None:
        return
    run.offer(order)
    if not run.regret and run.timer.remaining < problem.p.size * _OPTIMA_SECONDS:
        p, d, w = (array[0, order] for array in mean[:3])
        bottleneck = (w * np.maximum(p.cumsum() - d, 0)).argmax()
        bound_by_last_job(run, order[: bottleneck + 1])


def start(run: Run) -> FirstBounds:
    """Offer the schedules of min-max, of the mean scenario and of the best and the worst one."""
    problem, k = by_scenario(run.instance, run.offset), len(run.offset)
    mean_first = k > _MANY_SCENARIOS and run.instance.n_jobs <= FEW_JOBS
    if mean_first:  # the worst of so many scenarios says little about the others
        _offer_mean_schedule(run, problem)
        floor = _floor(run)
        _raise_bound(run, floor, 0.0)
        if run.stopped:
            return FirstBounds(floor, 0.0)
        minmax = solve_max(run)
    else:
        minmax, floor = solve_max(run), _floor(run)
    _raise_bound(run, floor, minmax)
    if run.done:
        return FirstBounds(floor, minmax)
    # Scoring every scenario's own schedule would take K².
    parts = [(problem, i) for i in sorted({int(floor.argmin()), int(floor.argmax())})]
    if k > _FEW_SCENARIOS and not mean_first:
        parts.append((_mean_scenario(problem), 0))

    def solve(part: tuple[ByScenario, int]) -> MinMaxOutcome:
        return (
            MinMaxOutcome(0.0, None, False) if run.done else solve_scenario(*part, run.timer.flag)
        )

    for outcome in thread_map(solve, parts, run.threads if run.instance.n_jobs > FEW_JOBS else 1):
        if not run.done:
            _offer(run, outcome)
    return FirstBounds(floor, minmax)
