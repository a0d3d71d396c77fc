"""Choosing the number of training scenarios from how the search gets on.

Too few scenarios give an order that is tuned to their noise, and too many a search that hardly
moves. So short searches climb a ladder of sizes, each from the order of the one before. The climb
pauses while a search is unfinished and its gains hold on the next, independent sample: time is then
what the search lacks, not scenarios. The last size gets all the time that is left.
"""

import math
from typing import NamedTuple

from owasched.criteria import bind
from owasched.host.clock import now
from owasched.instance import Instance
from owasched.model.arrays import Ints
from owasched.result import Result
from owasched.runtime.run import value_of
from owasched.sampling.estimates import Estimates
from owasched.sampling.measure import Measure
from owasched.sampling.searches import Searches

_GROWTH = 4
_LEAST, _LEAST_IN_TAIL = 32, 8  # scenarios at the foot of the ladder
# Its top. Noise is then a few parts in ten thousand, or a table of the instance has 32 MB.
_MOST, _MOST_VALUES = 2**17, 2**22
_PROBE, _CLIMB = 1 / 16, 1 / 2  # shares of the time: for one short search, and for them all
_LONGEST_PROBE = 60.0  # seconds, so that the climb goes on without a time limit
_HOLDS = 0.7  # a gain is real if this share of it shows on the next sample
# An unfinished search moves to a size only if it could score this many orders for each job there.
_ORDERS_PER_JOB = 4
# A batch's bound is as good as another's if its gap is within this factor and this margin.
_AS_TIGHT, _MARGIN = 1.5, 0.002
_LARGEST_BATCH = 2**13  # beyond it, the bias that is left is not worth the wait


class Rung(NamedTuple):
    """A size, and the relative gap that a short search left there."""

    size: int
    gap: float


def least_size(measure: Measure) -> int:
    """A power of two that puts a few scenarios in the tail that `measure` looks at."""
    tail = 1 - measure.level if measure.kind == "tail" else min(measure.level, 1 - measure.level)
    return min(2 ** math.ceil(math.log2(max(_LEAST, _LEAST_IN_TAIL / tail))), _MOST)


def climb(searches: Searches, estimates: Estimates, seconds: float) -> int:
    """Train for `seconds` at most, and return the size that suits the batches of a gap limit."""
    question, n = searches.question, estimates.n_jobs
    end, last_probe = now() + seconds, now() + seconds * _CLIMB
    probe = min(seconds * _PROBE, _LONGEST_PROBE)
    most = max(min(_MOST, _MOST_VALUES // n), _LEAST) if estimates._uncertain else 1

    def draw(size: int) -> tuple[Instance, float]:
        began = now()
        instance = estimates.sample(size, question.seed)
        return instance, now() - began

    def value(instance: Instance, order: Ints) -> float:
        return value_of(
            bind(question.criterion, instance), question.objective.costs(instance, order)
        )

    sample, drawing = draw(min(least_size(question.measure), most))
    larger: Instance | None = None
    rungs: list[Rung] = []
    while True:
        size, before = sample.n_scenarios, searches.best
        result = searches.train(sample, probe)
        if drawing <= probe and not (rungs and rungs[-1].size == size):
            rungs.append(Rung(size, result.gap))
        proved = result.status == "optimal"
        # After a proof the time would go unused, so the climb may take more of it.
        latest = end - 2 * probe if proved else last_probe
        following = min(size * _GROWTH, 2 ** int(math.log2(most)))
        wait = 0.0 if larger else drawing * _GROWTH
        if following <= size or searches.tick() or now() + wait >= latest:
            break
        if larger is None:
            larger, drawing = draw(following)
        if not proved:
            began = now()
            fresh = value(larger, result.order)
            if (now() - began) * _ORDERS_PER_JOB * n > end - now():
                break
            if before and _gains_hold(
                value(sample, before.order) - result.value, value(larger, before.order) - fresh
            ):
                continue
        sample, larger = larger, None
    if not (proved or searches.tick()):
        searches.best = _tightest(result, searches.train(sample, end - now()))
    return _batch_size(rungs) if rungs else sample.n_scenarios


def _gains_hold(own: float, fresh: float) -> bool:
    return own > 0 and fresh >= _HOLDS * own


def _tightest(earlier: Result, later: Result) -> Result:
    """The later result on one sample, with the better of the two bounds and the time of both."""
    later.lower_bound = min(max(earlier.lower_bound, later.lower_bound), later.value)
    later.runtime += earlier.runtime
    return later


def _batch_size(rungs: list[Rung]) -> int:
    """The largest size that a short search bounds about as tightly as any. Its bias is least."""
    tight = min(rung.gap for rung in rungs) * _AS_TIGHT + _MARGIN
    size = max(rung.size for rung in rungs if rung.gap <= tight)
    return min(size, max(_LARGEST_BATCH, rungs[0].size))
