"""Annealing on a smoothed criterion, for many scenarios, where moving thresholds finds little."""

import math

import numpy as np

from owasched.host.clock import now
from owasched.host.threads import thread_map
from owasched.kernels.criterion import criterion_weights
from owasched.kernels.max_tardiness.insertions import (
    BEFORE,
    HIGHEST,
    INTERCEPT,
    LOWEST,
    MIDDLE,
    OCTAVE,
    SLOPE,
    TIME,
    Singles,
    Smoothed,
    sweep,
)
from owasched.kernels.support.random import new_stream
from owasched.model.arrays import Floats
from owasched.runtime.run import Run, value_of

_MOST_VALUES = 10**6  # job-scenario pairs. Beyond them the moves see a sample of the scenarios.
_LARGEST = 1e9  # of the scaled data, so that products fit a float32
_FIRST_SWEEPS = 20  # in the first cooling. Each later one is `_GROWTH` times as long.
_GROWTH = 4
_STEP_OVERHEAD = 50  # of passing a job, in scenarios
_ROUND_VALUES = 3 * 10**6  # jobs passed times scenarios, between two checks of the true costs

# τ is the width over which the maximum is smoothed, and the heat is divided by √n. Both are shares
# of the value, and fall from the first number to the second during a cooling.
_TAU, _HEAT = (1 / 100, 1 / 500), (6e-3, 1e-4)
_QUANTILE_TAU, _QUANTILE_HEAT = (1 / 30, 1 / 1000), (3e-2, 1e-3)
_BAND = 3  # a quantile is smoothed over this many τ to each side
_RIDGE = 0.001  # a job moves no further once the value has risen by this plus ten times the heat
_LEAST_SCENARIOS = 32
_MOST_JOBS = 5000


def suits(run: Run) -> bool:
    """Whether annealing is likely to beat the walk over thresholds."""
    return run.instance.n_scenarios >= _LEAST_SCENARIOS and run.instance.n_jobs <= _MOST_JOBS


def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** progress


class SmoothedAnnealing:
    """Seeded annealing on each thread. Every cooling starts from the best schedule."""

    def __init__(self, run: Run) -> None:
        instance = run.instance
        assert instance.due is not None
        k, n = instance.processing.shape
        size = min(k, _MOST_VALUES // n)
        self.run, self.first_value = run, run.value
        self.rows = np.sort(np.random.default_rng(run.seed).choice(k, size, replace=False))
        p, d, w = (a[self.rows].T for a in (instance.processing, instance.due, instance.weight))
        # Times are shares of their total, and costs are shares of the first value.
        total = np.where(p.any(axis=0), p.sum(axis=0), 1.0)
        with np.errstate(over="ignore"):
            scaled = p / total, d / total, w * total / self.first_value
        self.p, self.d, self.w = (
            np.ascontiguousarray(np.clip(a, -_LARGEST, _LARGEST), np.float32) for a in scaled
        )
        self.coolings: list[_Cooling] = []

    def advance(self, steps: int, threads: int) -> None:
        """Move jobs past about `steps` others on each of `threads` threads."""
        while len(self.coolings) < threads:
            self.coolings.append(_Cooling(self, len(self.coolings)))
        thread_map(lambda cooling: cooling.advance(steps), self.coolings[:threads], threads)


class _Cooling:
    """One thread's annealing. It cools again and again, each time for longer."""

    def __init__(self, shared: SmoothedAnnealing, number: int) -> None:
        self.shared, self.run = shared, shared.run
        n, k = shared.p.shape
        self.stream = new_stream(self.run.seed, number, 1)
        self.jobs: Singles = np.empty((3, n, k), np.float32)
        self.jobs[TIME] = shared.p
        self.sums: Singles = np.zeros((3, n + 1, k), np.float32)
        self.scratch = np.empty(k, np.float32), np.zeros(n, np.int64)
        self.credit = 0
        self._begin(_FIRST_SWEEPS)

    def _begin(self, sweeps: float) -> None:
        """Begin a cooling, which ends after `sweeps` or with the time."""
        with self.run.lock:
            assert self.run.order is not None and self.run.costs is not None
            self.order, self.costs, self.value = (
                self.run.order.copy(),
                self.run.costs,
                self.run.value,
            )
        self.sweeps, self.made, self.begun = sweeps, 0, now()

    def advance(self, steps: int) -> None:
        run, k = self.run, len(self.shared.rows)
        self.credit += steps
        while self.credit > 0 and not run.done:
            spent, remaining = now() - self.begun, run.timer.remaining
            if self.made >= self.sweeps:
                last = remaining < 3 * _GROWTH * spent  # no time for two more
                self._begin(math.inf if last else _GROWTH * self.sweeps)
                continue
            progress = max(self.made / self.sweeps, spent / (spent + remaining) if spent else 0.0)
            with np.errstate(all="ignore"):  # an overflow only makes the moves poor
                smoothed, heat = self._smooth(progress)
            request = smoothed, run.instance._graph, self.order, self.sums, *self.scratch
            done = 0
            while done * (k + _STEP_OVERHEAD) < _ROUND_VALUES and not run.stopped:
                done += sweep(*request, heat, _RIDGE + 10 * heat, self.stream, run.timer.flag)
                self.made += 1
            self.credit -= done * k // run.instance.n_scenarios + 2 * len(self.order)
            self.costs = run.objective.costs(run.instance, self.order) - run.offset
            self.value = value_of(run.rule, self.costs)
            if self.value < run.value:
                run.offer(self.order)

    def _smooth(self, progress: float) -> tuple[Smoothed, float]:
        """Return the criterion near the present costs, as a share of its value, and the heat."""
        run, shared = self.run, self.shared
        rows, value = shared.rows, max(self.value, run.value)
        costs, offset = self.costs[rows] / value, run.offset[rows] / value
        mass = run.rule.probability[rows]
        if run.rule.quantile:
            width = _between(_QUANTILE_TAU, progress)
            tau, middle = np.full(len(rows), width), offset + 1
            least, cap = np.full(len(rows), -_BAND), MIDDLE + np.float32(_BAND * OCTAVE)
            near = np.abs(costs - 1) <= _BAND * width
            weight = mass / max(mass[near].sum(), mass.mean())
            heat = _between(_QUANTILE_HEAT, progress)
        else:
            slope, hinge = self._slopes()
            middle = np.maximum(costs, hinge / value) + offset
            tau = _between(_TAU, progress) * np.clip(middle, 0.1, _LARGEST)
            least, cap = (hinge / value + offset - middle) / tau, HIGHEST
            weight = slope[rows] * mass / mass.sum()
            heat = _between(_HEAT, progress)
        jobs, scale = self.jobs, OCTAVE / tau
        np.multiply(
            shared.w, np.float32(scale * min(shared.first_value / value, _LARGEST)), out=jobs[SLOPE]
        )
        np.multiply(jobs[SLOPE], shared.d, out=jobs[INTERCEPT])
        shift = np.float32(MIDDLE - np.minimum(middle, _LARGEST) * scale)
        np.subtract(shift, jobs[INTERCEPT], out=jobs[INTERCEPT])
        levels = np.clip(MIDDLE + least * OCTAVE, LOWEST, HIGHEST)
        self.sums[BEFORE, 0] = levels.astype(np.int32).view(np.float32)
        return Smoothed(jobs, (weight / scale).astype(np.float32), cap), heat / math.sqrt(
            len(self.order)
        )

    def _slopes(self) -> tuple[Floats, float]:
        """Each scenario's weight for its probability, and the cost below which none has any.

        A scenario below that hinge has the slope that it would get on reaching it.
        """
        rule, costs = self.run.rule, self.costs
        weights = np.empty(len(costs))
        criterion_weights(rule.data, costs, np.arange(len(costs)), weights)
        slope, used = weights / rule.probability, np.flatnonzero(weights)
        lowest = used[costs[used].argmin()]
        below = costs < costs[lowest]
        slope[below] = slope[lowest]
        return slope, max(costs[lowest], 0.0) if below.any() else 0.0
