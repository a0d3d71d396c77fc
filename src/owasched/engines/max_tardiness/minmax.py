"""Min-max by Algorithm 1 or the near-linear search, and on a working set if K is large."""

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
from owasched.kernels.max_tardiness.bottleneck import bottleneck_window
from owasched.kernels.max_tardiness.deadline_bins import PRECISION, guess_optimum, new_bins
from owasched.kernels.max_tardiness.jobs import Jobs
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import TOO_WIDE, lawler, new_work
from owasched.kernels.max_tardiness.probe import new_sweep
from owasched.kernels.max_tardiness.problem import Problem
from owasched.kernels.max_tardiness.threshold_search import search_threshold
from owasched.model.arrays import Floats, Ints

# Algorithm 1 prices only the jobs that could come last. While they are at most this many, as with
# few jobs or long chains, it beats the search. Arcs widen it: they spoil the search's first
# guess, and each probe walks them.
NARROW = 256
_WIDTH_PER_ARC = 40
_SAMPLED = 16  # one job in this many goes into the first guess
WINDOWED = 4000  # from this many jobs on, the guess is sharpened on a window
_HALF_WINDOW = 16  # which reaches this fraction of them to each side
_FEW_SCENARIOS = 1000  # rounds on a working set pay only beyond this


class Outcome(NamedTuple):
    """A lower bound, and a schedule that is optimal if `solved` and may else be None."""

    bound: float
    order: Ints | None
    solved: bool


def minimise(
    problem: Problem,
    flag: Ints,
    caps: Floats = NO_CAPS,
    *,
    any_order: bool = False,
    on_round: Callable[[Outcome], object] = lambda outcome: None,
) -> Outcome:
    """Minimise the largest cost while keeping to `caps`, or find `any_order` that keeps to them.

    `on_round` gets the outcome on each working set, whose order may pass the caps elsewhere.
    """
    k = len(problem.offset)
    if k <= _FEW_SCENARIOS:
        return _minimise_all(problem, flag, caps, any_order)
    working = WorkingSet(k, _FEW_SCENARIOS)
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


def _minimise_all(problem: Problem, flag: Ints, caps: Floats, any_order: bool) -> Outcome:
    (k, n), arcs = problem.p.shape, len(problem.pred)
    width = min(n, NARROW * (2 if arcs else 1) + _WIDTH_PER_ARC * arcs // (k * n))
    if n - arcs > width:  # at least that many jobs have no successor
        return _search(problem, flag, caps, any_order)
    work = new_work(problem, width)
    value = lawler(problem, work, np.arange(0 if any_order else k), caps, math.inf, flag)
    if value == TOO_WIDE:
        return _search(problem, flag, caps, any_order)
    met = value < math.inf
    return Outcome(value, work.order if met else None, met and not flag[0])


def _search(problem: Problem, flag: Ints, caps: Floats, any_order: bool) -> Outcome:
    k, n = problem.p.shape
    guess, stride = (0.0, 0.0) if any_order else _guess(problem, flag, caps)
    if flag[0]:
        return Outcome(0.0, None, False)
    minimised = np.full(k, 0.0 if any_order else 1.0)
    caps = caps if len(caps) else np.full(k, math.inf)
    t = np.where(minimised, np.minimum(caps, guess), caps)
    jobs, order = by_job(problem, t), np.empty(n, np.int64)
    if n >= WINDOWED and not len(problem.pred) and not any_order:
        guess, stride = _sharpen(jobs, flag, caps, guess, stride), 0.0
    low, high = search_threshold(
        jobs, new_sweep(k, n), minimised, caps, 0.0, guess, stride, math.inf, t, order, flag
    )
    return Outcome(low, order if high < math.inf else None, high <= low < math.inf)


def _guess(problem: Problem, flag: Ints, caps: Floats) -> tuple[float, float]:
    """Return an estimate of the optimum without the arcs, and its likely relative error."""
    p, d, w, offset = problem[:4]
    k, n = p.shape
    size = sample_size(n)
    if k == 1:
        guess = guess_optimum(p[0], d[0], w[0], new_bins(size, n))
        return max(guess - offset[0], 0.0), max(PRECISION, 1 / size)
    return _minimise_all(sample(problem, size), flag, caps, False).bound, size**-0.5


def _sharpen(jobs: Jobs, flag: Ints, caps: Floats, guess: float, stride: float) -> float:
    """Return a guess just below the optimum of the jobs around the bottleneck.

    That is nearly always the optimum of all, which two full probes then prove.
    """
    n, _, k = jobs.data.shape
    half, load = n // _HALF_WINDOW, np.empty_like(jobs.full)
    first = bottleneck_window(jobs, half, load)
    window = jobs._replace(data=jobs.data[first : first + 5 * half // 2], full=load)
    size = len(window.data)
    # The margin lets the last jobs of the window stay, since those beyond it cannot help them.
    sweep, t, order = new_sweep(k, size, half // 2), np.empty(k), np.empty(size, np.int64)
    low, _ = search_threshold(
        window, sweep, np.ones(k), caps, 0.0, guess, stride, math.inf, t, order, flag
    )
    return math.nextafter(low, 0.0) if low < math.inf else guess


def sample_size(n: int) -> int:
    """How many jobs, or bins, a first guess takes."""
    return min(n, max(n // _SAMPLED, NARROW))
