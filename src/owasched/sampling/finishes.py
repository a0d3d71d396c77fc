"""When each job starts and finishes, and how often it is late, over any number of scenarios."""

from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from owasched.host.imports import load
from owasched.instance import Instance
from owasched.kernels.general.costs import is_late
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import rounding_slack
from owasched.model.timing import finish_times

# A histogram's bins cover this many doublings of the distance from the median, on each side. The
# outermost bin takes all that lies further out.
_DOUBLINGS = 16
# Each doubling has 2^bits bins, with the most bits that keep all the jobs' bins within the limit.
_BITS = range(6, 1, -1)
_MOST_BINS = 2**21
# The unit of distance where the first scenarios all agree, as a share of the time itself.
_FALLBACK_SCALE = 1 / 256
_LEAST_SCALE = 1e-150  # so that no distance overflows in its unit


@dataclass(frozen=True, eq=False)
class Histograms:
    """The distribution of a time for each job. Arrays have a row for each job, in rising bins.

    Attributes
    ----------
    low, high
        The least and the greatest time in a bin.
    reached
        The probability of this bin and those before it.
    slack
        How far rounding may have moved `reached`.
    """

    low: Floats
    high: Floats
    reached: Floats
    slack: float

    @classmethod
    def exact(cls, times: Floats, probability: Floats) -> "Histograms":
        """Give each of the K×n `times` a bin of its own."""
        rising = np.argsort(times.T, axis=1)
        times = np.take_along_axis(times.T, rising, axis=1)
        reached = np.cumsum(probability[rising], axis=1)
        return cls(times, times, reached, rounding_slack(len(probability)))

    def quantile(self, q: float) -> Floats:
        """Exact where a bin holds one time, and otherwise interpolated within it."""
        jobs = np.arange(len(self.reached))
        goal = np.minimum(q - self.slack, self.reached[:, -1:])
        at = ((self.reached >= goal) & (self.reached > 0)).argmax(axis=1)
        before = np.where(at > 0, self.reached[jobs, at - 1], 0.0)
        low, high, mass = self.low[jobs, at], self.high[jobs, at], self.reached[jobs, at] - before
        share = np.clip((q - before) / mass, 0, 1)
        return np.minimum(low + share * (high - low), high)


Finishes = Histograms  # the name in the pickles of earlier releases


@dataclass(frozen=True, eq=False)
class DerivedStarts:
    """Start times where no release date varies, which need no histograms of their own.

    A job's start is then a rising function of the finish of the job before it, and so are its
    quantiles. `setup` and `release` go by job index.
    """

    finishes: Histograms
    order: Ints
    setup: Floats
    release: Floats

    def quantile(self, q: float) -> Floats:
        return _starts(self.finishes.quantile(q), self.order, self.setup, self.release)


class JobTimes(NamedTuple):
    """What scenarios say of each job. `late` is its chance of being late, given due dates."""

    starts: Histograms | DerivedStarts
    finishes: Histograms
    late: Floats | None


def setup_by_job(instance: Instance, order: Ints) -> Floats:
    """The setup before each job when they run in `order`, by job index."""
    setup = np.zeros(len(order))
    if instance._setups is not None:
        setup[order] = instance._setups.along(order)
    return setup


def exact_job_times(instance: Instance, order: Ints) -> JobTimes:
    """The times of scenarios that are all at hand."""
    finish, late = _finishes(instance, order), None
    if instance.due is not None:
        missed = is_late(finish, instance.due, instance.n_jobs)
        mass = None if instance._equally_likely else instance.probability
        late = np.minimum(np.average(missed, axis=0, weights=mass), 1.0)
    finishes = Histograms.exact(finish, instance.probability)
    setup, release = setup_by_job(instance, order), _releases(instance)
    if (release == release[0]).all():
        return JobTimes(DerivedStarts(finishes, order, setup, release[0].copy()), finishes, late)
    starts = Histograms.exact(_starts(finish, order, setup, release), instance.probability)
    return JobTimes(starts, finishes, late)


class Tally:
    """Counts the times of chunks of scenarios as they pass, and keeps none of them.

    The `first` chunk places the bins, and must still be added. `varying` names the parameters that
    differ between scenarios.
    """

    def __init__(self, first: Instance, order: Ints, varying: Container[str]) -> None:
        self.kernel = load("owasched.kernels.sampling.tally").tally
        self.order, self.varying, self.count = np.array(order), varying, 0
        self.setup, self.release = setup_by_job(first, order), _releases(first)
        finish = _finishes(first, order)
        self.finishes, self.starts = _Bins(finish), None
        if "release" in varying:
            self.starts = _Bins(_starts(finish, order, self.setup, self.release))
        self.has_due = first.due is not None

    def add(self, chunk: Instance) -> None:
        k = chunk.n_scenarios
        tables = chunk.processing, self._rows(chunk, "due"), self._rows(chunk, "release")
        for of_starts, bins in ((False, self.finishes), (True, self.starts)):
            if bins is not None:
                counts = bins.centre, bins.scale, bins.bits, bins.contents, bins.late
                scratch = np.empty(k), np.zeros(k), np.empty(k, np.int64)
                self.kernel(*tables, self.setup, self.order, of_starts, *counts, *scratch)
        self.count += k

    def _rows(self, chunk: Instance, name: str) -> Floats:
        """A table of the chunk, or only its first row if that holds in all scenarios."""
        if (table := getattr(chunk, name)) is None:
            return frozen(np.zeros((1, chunk.n_jobs)))
        return table if name in self.varying else table[:1]

    def job_times(self) -> JobTimes:
        finishes = self.finishes.histograms(self.count)
        late = self.finishes.late / self.count if self.has_due else None
        if self.starts is not None:
            return JobTimes(self.starts.histograms(self.count), finishes, late)
        starts = DerivedStarts(finishes, self.order, self.setup, self.release[0].copy())
        return JobTimes(starts, finishes, late)


class _Bins:
    """The arrays that the kernel fills. Bins are finest around the median of the K×n `times`."""

    def __init__(self, times: Floats) -> None:
        self.layout, n = load("owasched.kernels.sampling.tally"), times.shape[1]
        self.centre = np.median(times, axis=0)
        distance = np.abs(times - self.centre)
        scales = [np.median(distance, axis=0), distance.mean(axis=0), self.centre * _FALLBACK_SCALE]
        self.scale = np.select([scale > _LEAST_SCALE for scale in scales], scales, 1.0)
        self.bits = next((b for b in _BITS if n * (2 * _DOUBLINGS << b) <= _MOST_BINS), _BITS[-1])
        self.contents = np.zeros((n, (2 * _DOUBLINGS << self.bits) + 1, 3))
        self.contents[:, :, self.layout.LOW] = np.inf
        self.late = np.zeros(n, np.int64)

    def histograms(self, count: int) -> Histograms:
        layout = self.layout
        used = self.contents[:, :, layout.COUNT].any(axis=0)
        counts, low, high = (
            self.contents[:, used, part] for part in (layout.COUNT, layout.LOW, layout.HIGH)
        )
        return Histograms(low, high, np.cumsum(counts, axis=1) / count, rounding_slack(1))


def _releases(instance: Instance) -> Floats:
    return np.zeros((1, instance.n_jobs)) if instance.release is None else instance.release


def _finishes(instance: Instance, order: Ints) -> Floats:
    """The K×n finish times, by job index."""
    by_position = finish_times(instance.processing, instance.release, order, instance._setups)
    return by_position[:, np.argsort(order)]


def _starts(finish: Floats, order: Ints, setup: Floats, release: Floats) -> Floats:
    """The start times that go with `finish`. The last axis of each array is the job index."""
    machine_free = np.zeros_like(finish)
    machine_free[..., order[1:]] = finish[..., order[:-1]]
    return np.maximum(machine_free + setup, release)
