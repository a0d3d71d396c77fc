"""Choosing the number of training scenarios from how the search gets on.

Too few scenarios give an order that is tuned to their noise, and too many a search that hardly
moves. So short searches climb a ladder of sizes, each from the order of the one before. The climb
pauses while a search is unfinished and its gains hold on the next, independent sample: time is then
what the search lacks, not scenarios. It ends early where one more step would
put a proof out of reach. The last size gets all the time that is left.

A search that works from each job's mean and variance is hardly slowed by more scenarios. Once such
a search is unfinished, the climb goes straight to its last size.
"""

import math
from typing import NamedTuple

from owasched.criteria import bind
from owasched.host.clock import now
from owasched.instance import Instance
from owasched.result import Result
from owasched.runtime.run import value_of
from owasched.sampling.estimates import Estimates
from owasched.sampling.measure import Measure
from owasched.sampling.stages import Stages

_GROWTH = 4
_LEAST, _LEAST_IN_TAIL = 32, 8  # scenarios at the foot of the ladder
# Its top. Noise is then a few parts in ten thousand, or a table of the instance has 32 MB.
_MOST, _MOST_VALUES = 2**17, 2**22
_AMPLE = 2**12  # from this size on, a proof is worth more than further scenarios
_PROBE, _CLIMB = 1 / 16, 1 / 2  # shares of the time: for one short search, and for them all
_BY_MOMENTS = ("total_tardiness", "late_jobs")  # under a mean or CVaR, with no waiting or setups
_LAST_SIZE, _LAST_DRAW = 2**14, 1 / 2  # for those: scenarios, and the most time to draw them
_LONGEST_PROBE = 60.0  # seconds, so that the climb goes on without a time limit
_HOLDS = 0.7  # a gain is real if this share of it shows on the next sample
# An unfinished search moves to a size only if it could score this many orders for each job there.
_ORDERS_PER_JOB = 4
_SLOWER = 2  # a proof may take this much longer than its size and the last proof suggest
_DRAWING_SHARE = 1 / 80  # of the gap limit's time, for drawing one of its batches
_LARGEST_BATCH = 2**13  # beyond it, the bias that is left is not worth the wait


class Rung(NamedTuple):
    """The first short search at one size."""

    size: int
    drawing: float  # seconds
    result: Result

    @property
    def proved(self) -> bool:
        return self.result.status == "optimal"


def least_size(measure: Measure) -> int:
    """A power of two that puts a few scenarios in the tail that `measure` looks at."""
    tail = 1 - measure.level if measure.kind == "tail" else min(measure.level, 1 - measure.level)
    return min(2 ** math.ceil(math.log2(max(_LEAST, _LEAST_IN_TAIL / tail))), _MOST)


class SizeLadder:
    """One climb, in `seconds` at most. The order that it finds is `stages.best`."""

    def __init__(self, stages: Stages, estimates: Estimates, seconds: float) -> None:
        self.stages, self.estimates = stages, estimates
        self.end, self.last_probe = now() + seconds, now() + seconds * _CLIMB
        self.probe = min(seconds * _PROBE, _LONGEST_PROBE)
        most = max(min(_MOST, _MOST_VALUES // estimates.n_jobs), _LEAST)
        self.most = 2 ** int(math.log2(most)) if estimates._uncertain else 1
        self.rungs: list[Rung] = []
        self.drawing: dict[int, float] = {}  # the seconds that each size took to draw
        question = stages.question
        plain = estimates.release is None and estimates._outline._setups is None
        self.by_moments = (
            plain and question.measure.kind == "tail" and question.objective.name in _BY_MOMENTS
        )

    def climb(self) -> None:
        stages = self.stages
        sample, drawing = self._draw(min(least_size(stages.question.measure), self.most))
        larger: Instance | None = None  # drawn already, while the climb pauses
        while True:
            size, before = sample.n_scenarios, stages.best
            result = stages.train(sample, self.probe)
            if larger is None:
                self.rungs.append(Rung(size, drawing, result))
            proved, following = result.status == "optimal", min(size * _GROWTH, self.most)
            # After a proof the time would go unused, so the climb may take more of it.
            latest = self.end - 2 * self.probe if proved else self.last_probe
            ready = now() if larger else now() + drawing * _GROWTH
            if not proved and self.by_moments:
                sample = self._last_sample(sample, drawing)
                break
            if following <= size or stages.tick() or ready >= latest:
                break
            if size >= _AMPLE and size <= self._provable() < following:
                break
            if larger is None:
                larger, drawing = self._draw(following)
            if not proved:
                began = now()
                fresh = self._value(larger, result)
                if (now() - began) * _ORDERS_PER_JOB * self.estimates.n_jobs > self.end - now():
                    break
                gain = self._value(sample, before) - result.value if before else 0.0
                if before and 0 < _HOLDS * gain <= self._value(larger, before) - fresh:
                    continue
            sample, larger = larger, None
        if not (proved or stages.tick()):
            last = stages.train(sample, self.end - now())
            if len(result.costs) == sample.n_scenarios:
                last.lower_bound = min(max(result.lower_bound, last.lower_bound), last.value)

    def _last_sample(self, sample: Instance, drawing: float) -> Instance:
        """The largest sample that is worth drawing, given that this one took `drawing` seconds."""
        affordable = sample.n_scenarios * _LAST_DRAW * (self.end - now()) / max(drawing, 1e-9)
        size = 2 ** int(math.log2(max(min(self.most, _LAST_SIZE, affordable), 1)))
        if size <= sample.n_scenarios or self.stages.tick():
            return sample
        return self._draw(size)[0]

    def largest_batch(self, seconds: float) -> int:
        """The largest size for the gap limit's batches, which have `seconds` in all."""
        first, last = min(self.drawing), max(self.drawing)
        quick = last * seconds * _DRAWING_SHARE / max(self.drawing[last], 1e-9)
        return max(2 ** int(math.log2(max(min(last, quick, _LARGEST_BATCH), 1))), first)

    def _provable(self) -> float:
        """The size at which the time left would suffice for a proof, going by the last one."""
        last = next((rung for rung in reversed(self.rungs) if rung.proved), None)
        if last is None:
            return 0.0
        return last.size * (self.end - now()) / (_SLOWER * (last.drawing + last.result.runtime))

    def _draw(self, size: int) -> tuple[Instance, float]:
        began = now()
        sample = self.estimates.sample(size, self.stages.question.seed)
        self.drawing[size] = now() - began
        return sample, self.drawing[size]

    def _value(self, instance: Instance, result: Result) -> float:
        question = self.stages.question
        costs = question.objective.costs(instance, result.order)
        return value_of(bind(question.criterion, instance), costs)
