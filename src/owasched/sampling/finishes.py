"""When each job finishes and how often it is late, over any number of scenarios."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from owasched.instance import Instance
from owasched.kernels.general.costs import is_late
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.rule import rounding_slack
from owasched.model.timing import finish_times
from owasched.sampling.draws import load

_DOUBLINGS = 16  # on each side of the median. The last bin takes all that lies further out.
_BITS = range(6, 1, -1)  # a doubling has 2^bits bins: as many as these allow in all
_MOST_BINS = 2**21
# The unit of distance where the first scenarios all agree, as a share of the finish time.
_FALLBACK_SCALE = 1 / 256
_LEAST_SCALE = 1e-150  # so that no distance overflows in its unit


@dataclass(frozen=True, eq=False)
class Finishes:
    """Each job's finish times, in rising bins. All arrays have a row for each job.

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

    def quantile(self, q: float) -> Floats:
        """Exact where a bin holds one time, and otherwise interpolated within it."""
        jobs = np.arange(len(self.reached))
        goal = np.minimum(q - self.slack, self.reached[:, -1:])
        at = ((self.reached >= goal) & (self.reached > 0)).argmax(axis=1)
        before = np.where(at > 0, self.reached[jobs, at - 1], 0.0)
        low, high, mass = self.low[jobs, at], self.high[jobs, at], self.reached[jobs, at] - before
        share = np.clip((q - before) / mass, 0, 1)
        return np.minimum(low + share * (high - low), high)


def _by_job(instance: Instance, order: Ints) -> Floats:
    return finish_times(instance.processing, instance.release, order)[:, np.argsort(order)]


def exact_finishes(instance: Instance, order: Ints) -> tuple[Finishes, Floats | None]:
    """The finish times of scenarios that are all at hand, and each job's chance of being late."""
    times, late = _by_job(instance, order), None
    if instance.due is not None:
        missed = is_late(times, instance.due, instance.n_jobs)
        mass = None if instance._equally_likely else instance.probability
        late = np.minimum(np.average(missed, axis=0, weights=mass), 1.0)
    rising = np.argsort(times.T, axis=1)
    times = np.take_along_axis(times.T, rising, axis=1)
    reached = np.cumsum(instance.probability[rising], axis=1)
    return Finishes(times, times, reached, rounding_slack(instance.n_scenarios)), late


class Tally:
    """Counts scenarios as they pass, in bins that are finest around the median of the `first`."""

    def __init__(self, first: Instance, order: Ints, varying: Container[str]) -> None:
        self.kernels = load("owasched.kernels.sampling.tally")
        times, n = _by_job(first, order), first.n_jobs
        self.order, self.varying, self.count = np.array(order), varying, 0
        self.centre = np.median(times, axis=0)
        distance = np.abs(times - self.centre)
        scales = [np.median(distance, axis=0), distance.mean(axis=0), self.centre * _FALLBACK_SCALE]
        self.scale = np.select([scale > _LEAST_SCALE for scale in scales], scales, 1.0)
        self.bits = next((b for b in _BITS if n * (2 * _DOUBLINGS << b) <= _MOST_BINS), _BITS[-1])
        self.bins = np.zeros((n, (2 * _DOUBLINGS << self.bits) + 1, 3))
        self.bins[:, :, self.kernels.LOW] = np.inf
        self.late = np.zeros(n, np.int64)
        self.zeros = frozen(np.zeros((1, n)))

    def add(self, chunk: Instance) -> None:
        k = chunk.n_scenarios
        d, r = (self.zeros if table is None else table for table in (chunk.due, chunk.release))
        # A table that is the same in all scenarios is read from its first row alone.
        d, r = (x if name in self.varying else x[:1] for name, x in (("due", d), ("release", r)))
        counts = self.centre, self.scale, self.bits, self.bins, self.late
        scratch = np.zeros(k), np.empty(k, np.int64)
        self.kernels.tally(chunk.processing, d, r, self.order, *counts, *scratch)
        self.count += chunk.n_scenarios

    def finishes(self) -> Finishes:
        kernels = self.kernels
        used = self.bins[:, :, kernels.COUNT].any(axis=0)
        counts, low, high = (
            self.bins[:, used, part] for part in (kernels.COUNT, kernels.LOW, kernels.HIGH)
        )
        return Finishes(low, high, np.cumsum(counts, axis=1) / self.count, rounding_slack(1))
