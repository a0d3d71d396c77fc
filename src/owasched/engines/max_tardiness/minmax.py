"""Min-max: by Algorithm 1 where few jobs can come last, and else by a search on one threshold.

With many scenarios, it solves a few, scores that order on all, adds those that cost more, and
repeats.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from owasched.engines.max_tardiness.layouts import (
    NO_CAPS,
    by_job,
    costs_of,
    sample,
    some_scenarios,
)
from owasched.engines.max_tardiness.working_set import WorkingSet
from owasched.kernels.max_tardiness.deadline_bins import PRECISION, guess_optimum, new_bins
from owasched.kernels.max_tardiness.layouts import ByJob, ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import (
    TOO_WIDE,
    lawler,
    new_lawler_scratch,
)
from owasched.kernels.max_tardiness.probe import new_probe_state
from owasched.kernels.max_tardiness.threshold_search import bottleneck_window, search_threshold
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

# Algorithm 1 prices only the jobs that could come last. While they are at most this many, as with
# few jobs or long chains, it beats the threshold search. Arcs raise the limit, because they spoil
# that search's first guess and slow its probes.
FEW_JOBS = 256
_JOBS_PER_ARC = 40
_JOBS_PER_SAMPLED_JOB = 16  # in the first guess
LEAST_WINDOWED_JOBS = 4000  # from here on, the guess is improved on the jobs around the bottleneck
_HALF_WINDOW = 1 / 16  # the share of the jobs on each side of the bottleneck that this takes
MOST_SCENARIOS_AT_ONCE = 1000  # a working set pays only with more
# Up to this K·n² and this K, min-max and min-min take a few milliseconds at most.
BRIEF_COSTS, _BRIEF_SCENARIOS = 10**7, 100


class MinMaxOutcome(NamedTuple):
    """A lower bound, and a schedule if one was found. It is optimal if `solved`."""

    bound: float
    order: Ints | None
    solved: bool


def lawler_is_brief(run: Run) -> bool:
    k, n = run.instance.processing.shape
    return k * n * n <= BRIEF_COSTS and k <= _BRIEF_SCENARIOS


def minimise(
    problem: ByScenario,
    flag: Ints,
    caps: Floats = NO_CAPS,
    *,
    any_order: bool = False,
    on_round: Callable[[MinMaxOutcome], object] = lambda outcome: None,
) -> MinMaxOutcome:
    """Minimise the largest cost while keeping to `caps`, or find `any_order` that keeps to them.

    `on_round` gets the outcome on each working set, whose order may pass the caps elsewhere.
    """
    k = len(problem.offset)
    if k <= MOST_SCENARIOS_AT_ONCE:
        return _minimise_all(problem, flag, caps, any_order)
    working = WorkingSet(k, MOST_SCENARIOS_AT_ONCE)
    while True:
        rows = working.rows
        part = problem if working.whole else some_scenarios(problem, rows)
        outcome = _minimise_all(part, flag, caps[rows] if len(caps) else caps, any_order)
        if not outcome.solved or outcome.order is None or working.whole:
            return outcome
        limit = np.minimum(
            caps if len(caps) else math.inf, math.inf if any_order else outcome.bound
        )
        if not working.admit(costs_of(problem, outcome.order) - limit):
            return outcome
        on_round(outcome._replace(solved=False))


def _minimise_all(problem: ByScenario, flag: Ints, caps: Floats, any_order: bool) -> MinMaxOutcome:
    (k, n), arcs = problem.p.shape, len(problem.pred)
    width = min(n, FEW_JOBS * (2 if arcs else 1) + _JOBS_PER_ARC * arcs // (k * n))
    if n - arcs > width:  # at least that many jobs have no successor
        return by_threshold_search(problem, flag, caps, any_order)
    work = new_lawler_scratch(problem, width)
    value = lawler(problem, work, np.arange(0 if any_order else k), caps, math.inf, flag)
    if value == TOO_WIDE:
        return by_threshold_search(problem, flag, caps, any_order)
    met = value < math.inf
    return MinMaxOutcome(value, work.order if met else None, met and not flag[0])


def by_threshold_search(
    problem: ByScenario, flag: Ints, caps: Floats, any_order: bool
) -> MinMaxOutcome:
    """As `minimise`, in near-linear time: guess the optimum, and test thresholds around it."""
    k, n = problem.p.shape
    guess, stride = (0.0, 0.0) if any_order else _guess(problem, flag, caps)
    if flag[0]:
        return MinMaxOutcome(0.0, None, False)
    minimised = np.full(k, 0.0 if any_order else 1.0)
    caps = caps if len(caps) else np.full(k, math.inf)
    t = np.where(minimised, np.minimum(caps, guess), caps)
    jobs, order = by_job(problem, t), np.empty(n, np.int64)
    if n >= LEAST_WINDOWED_JOBS and not len(problem.pred) and not any_order:
        guess, stride = _sharpen(jobs, flag, caps, guess, stride), 0.0
    low, high = search_threshold(
        jobs, new_probe_state(k, n), minimised, caps, 0.0, guess, stride, math.inf, t, order, flag
    )
    return MinMaxOutcome(low, order if high < math.inf else None, high <= low < math.inf)


def _guess(problem: ByScenario, flag: Ints, caps: Floats) -> tuple[float, float]:
    """Return an estimate of the optimum without the arcs, and its likely relative error."""
    p, d, w, offset = problem[:4]
    k, n = p.shape
    size = sample_size(n)
    if k == 1:
        guess = guess_optimum(p[0], d[0], w[0], new_bins(size, n))
        return max(guess - offset[0], 0.0), max(PRECISION, 1 / size)
    return _minimise_all(sample(problem, size), flag, caps, False).bound, size**-0.5


def _sharpen(jobs: ByJob, flag: Ints, caps: Floats, guess: float, stride: float) -> float:
    """Return a guess just below the optimum of the jobs around the bottleneck.

    That is nearly always the optimum of all, which two full probes then prove.
    """
    n, _, k = jobs.data.shape
    half, load = int(n * _HALF_WINDOW), np.empty_like(jobs.full)
    first = bottleneck_window(jobs, half, load)
    window = jobs._replace(data=jobs.data[first : first + 5 * half // 2], full=load)
    size = len(window.data)
    # The earliest jobs of the window may be stuck only because the jobs before it are missing. So a
    # probe counts as a success once no more than those are left.
    state, t, order = new_probe_state(k, size, half // 2), np.empty(k), np.empty(size, np.int64)
    low, _ = search_threshold(
        window, state, np.ones(k), caps, 0.0, guess, stride, math.inf, t, order, flag
    )
    return math.nextafter(low, 0.0) if low < math.inf else guess


def sample_size(n: int) -> int:
    """How many jobs, or bins, a first guess takes."""
    return min(n, max(n // _JOBS_PER_SAMPLED_JOB, FEW_JOBS))
