"""Min-max and min-min by the faster of Algorithm 1 and the near-linear search."""

import copy
import math
from typing import NamedTuple

import numpy as np

from owasched.engines.max_tardiness.layouts import (
    NO_CAPS,
    by_job,
    by_scenario,
    one_scenario,
    sample,
)
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.estimate import bottleneck_window
from owasched.kernels.max_tardiness.jobs import Jobs
from owasched.kernels.max_tardiness.minmax import search_threshold
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import TOO_WIDE, Problem, lawler_once
from owasched.kernels.max_tardiness.probe import Sweep, new_sweep
from owasched.kernels.max_tardiness.single import (
    PRECISION,
    UNKNOWN,
    guess_optimum,
    new_bins,
    optimum_from,
)
from owasched.model.arrays import Floats, Ints
from owasched.runtime.run import Run

# Algorithm 1 prices only the jobs that could come last. While they are at most this many, as with
# few jobs or long chains, it beats the search. Arcs widen it: they spoil the search's first
# guess, and each probe walks them.
NARROW = 256
_WIDTH_PER_ARC = 40
_SAMPLED = 16  # one job in this many goes into the first guess
_WINDOWED = 4000  # from this many jobs on, the guess is sharpened on a window
_HALF_WINDOW = 16  # which reaches this fraction of them to each side


class Outcome(NamedTuple):
    """A lower bound, and a schedule that is optimal if `solved` and may else be None."""

    bound: float
    order: Ints | None
    solved: bool


class MinMax:
    """Solves min-max problems on one instance, reusing its layout. One thread may use it."""

    def __init__(self, problem: Problem, flag: Ints) -> None:
        self.problem = problem
        self.flag = flag
        k, n = problem.p.shape
        arcs = len(problem.pred)
        self.width = min(n, NARROW * (2 if arcs else 1) + _WIDTH_PER_ARC * arcs // (k * n))
        self.jobs: Jobs | None = None
        self.sweep: Sweep | None = None

    def twin(self) -> "MinMax":
        """A solver for another thread, which shares the layout."""
        other = copy.copy(self)
        other.sweep = None
        return other

    def laid_out(self, t: Floats | None) -> Jobs:
        """The layout by job, which is sorted for the thresholds `t` if there is none yet."""
        assert t is not None
        return self.jobs or by_job(self.problem, t)

    def minimise(
        self,
        scenarios: Ints | None = None,
        caps: Floats = NO_CAPS,
        *,
        at_least: float = 0.0,
        cutoff: float = math.inf,
    ) -> Outcome:
        """Minimise the largest cost over `scenarios` (all by default), keeping to `caps`.

        `at_least` is a known lower bound. The search ends unsolved once the bound is over `cutoff`.
        """
        problem, flag = self.problem, self.flag
        k, n = problem.p.shape
        scenarios = np.arange(k) if scenarios is None else scenarios
        order = np.empty(n, np.int64)
        guess, stride = at_least, 1 / 64
        if self.jobs is None:
            value = lawler_once(problem, self.width, scenarios, caps, cutoff, flag, order)
            if value != TOO_WIDE:
                ended = value <= cutoff and value < math.inf
                return Outcome(value, order if ended else None, ended and not flag[0])
            guess, stride = self._guess(scenarios, caps)
        minimised = np.zeros(k)
        minimised[scenarios] = 1
        caps = caps if len(caps) else np.full(k, math.inf)
        t = np.where(minimised, np.minimum(caps, guess), caps)
        if flag[0]:
            return Outcome(at_least, None, False)
        if self.jobs is None:
            self.jobs = by_job(problem, t)
            if n >= _WINDOWED and not len(problem.pred):
                guess, stride = self._sharpen(self.jobs, minimised, caps, guess, stride), 0.0
        self.sweep = self.sweep or new_sweep(k, n)
        low, high = search_threshold(
            self.jobs, self.sweep, minimised, caps, at_least, guess, stride, cutoff, t, order, flag
        )
        return Outcome(low, order if high < math.inf else None, low >= high and low < math.inf)

    def _guess(self, scenarios: Ints, caps: Floats) -> tuple[float, float]:
        """Return an estimate of the optimum without the arcs, and its likely relative error."""
        p, d, w, offset = self.problem[:4]
        k, n = p.shape
        size = _sample_size(n)
        if k == 1:
            guess = guess_optimum(p[0], d[0], w[0], new_bins(size, n))
            return max(guess - offset[0], 0.0), max(PRECISION, 1 / size)
        likeness = MinMax(sample(self.problem, size), self.flag)
        return likeness.minimise(scenarios, caps).bound, size**-0.5

    def _sharpen(
        self, jobs: Jobs, minimised: Floats, caps: Floats, guess: float, stride: float
    ) -> float:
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
            window, sweep, minimised, caps, 0.0, guess, stride, math.inf, t, order, self.flag
        )
        return math.nextafter(low, 0.0) if low < math.inf else guess


def _sample_size(n: int) -> int:
    return min(n, max(n // _SAMPLED, NARROW))


def record(run: Run, outcome: Outcome) -> None:
    """Offer the outcome's schedule, if it has one."""
    if outcome.order is not None:
        run.offer(outcome.order)


def single_scenarios(run: Run, *, orders: bool = True) -> list[Outcome]:
    """Solve each scenario alone. Without `orders`, a solved outcome may have only its value."""
    problem = by_scenario(run.instance, run.offset)
    k, n = problem.p.shape

    def alone(i: int) -> Outcome:
        if run.timer.flag[0]:
            return Outcome(0.0, None, False)
        if not orders and n > NARROW and not len(problem.pred):
            jobs, bins = (problem.p[i], problem.d[i], problem.w[i]), new_bins(_sample_size(n), n)
            value = optimum_from(*jobs, guess_optimum(*jobs, bins), bins)
            if value != UNKNOWN:
                return Outcome(max(value - problem.offset[i], 0.0), None, True)
        return MinMax(one_scenario(problem, i), run.timer.flag).minimise()

    return thread_map(alone, range(k), run.threads if n > NARROW else 1)


def scenario_optima(run: Run) -> tuple[Floats, Floats]:
    """Bounds on each scenario's own optimum, which are equal unless the run was stopped."""
    outcomes = single_scenarios(run, orders=False)
    low = np.array([outcome.bound for outcome in outcomes])
    solved = [outcome.solved for outcome in outcomes]
    if all(solved):
        return low, low
    return low, np.where(
        solved, low, run.objective.costs(run.instance, run.instance._feasible_order())
    )


def solve_max(run: Run) -> None:
    outcome = MinMax(by_scenario(run.instance, run.offset), run.timer.flag).minimise()
    record(run, outcome)
    run.raise_bound(outcome.bound)


def solve_min(run: Run) -> None:
    record_least(run, single_scenarios(run))


def record_least(run: Run, outcomes: list[Outcome]) -> None:
    """Min-min is the best of the scenarios' own optima (Section 3)."""
    best = min(outcomes, key=lambda outcome: (not outcome.solved, outcome.bound))
    record(run, best)
    run.raise_bound(min(outcome.bound for outcome in outcomes))
