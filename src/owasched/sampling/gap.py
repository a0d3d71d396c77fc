"""A limit on how much better any order could be (Mak, Morton and Wood, 1999).

On a sample, the optimum of a mean or of CVaR is on average at most the true optimum. So an order's
value on a batch, less a lower bound there, is on average at least the order's true gap. This holds
for stratified batches, and for those that are not solved to the end.
"""

import math
from typing import NamedTuple

import numpy as np

from owasched.host.clock import now
from owasched.host.imports import load
from owasched.result import TOLERANCE, relative_gap
from owasched.sampling.draws import Purpose, stream
from owasched.sampling.estimates import Estimates
from owasched.sampling.intervals import FEW, estimate, tail_terms, unseen_share
from owasched.sampling.stages import Stages
from owasched.sampling.training import least_size
from owasched.sampling.validation import Answer

_BATCHES, _LEAST_BATCHES = 10, 4  # where searches do not end, fewer batches get more time each
# Small batches are many, so that they hold this many scenarios in all.
_TRIAL_SCENARIOS, _LEAST_SCENARIOS, _MOST_SCENARIOS = 12, 64, 4096
_LEAST_TRIALS = 2
_MARGIN = 1.3  # on the time of the trials, when the number of batches is set
_SAFE = 2  # on that time too, when a larger size is chosen
_NEGLIGIBLE = 0.001  # larger batches could not narrow such a gap by much
_LONGEST = 4  # one search may take this many times its share of the time
_TIGHT = 0.005  # a search that leaves no wider a gap has as good as ended
_LOOSE = 0.01  # a narrower limit is not worth the time that smaller batches take to try
_UNLIKELY = 3  # standard errors
_SURE = 1 / 25  # of the allowed misses, so that a second limit adds next to none


def gap_limit(stages: Stages, estimates: Estimates, answer: Answer, largest: int) -> float:
    """The one-sided limit from batches of up to `largest` scenarios, in the time that is left."""
    question, validation = stages.question, answer.validation
    if stages.tick() or not stages.timer.remaining:
        return validation.interval[1]  # no order costs less than 0
    batches = _Batches(stages, estimates, answer)
    size, count = batches.choose(largest)
    solved = batches.solve_all(size, count)
    values, bounds = [one.value for one in solved], [one.bound for one in solved]
    if len(bounds) < _LEAST_BATCHES or not any(bounds):
        return validation.interval[1]
    miss, gaps = 1 - question.confidence, np.subtract(values, bounds)
    t = load("scipy.special").stdtrit(len(gaps) - 1, 1 - miss)
    limit = max(gaps.mean() + t * gaps.std(ddof=1) / math.sqrt(len(gaps)), 0.0)
    if np.count_nonzero(gaps > TOLERANCE * validation.value) < FEW:
        # Batches that agree say nothing of an outcome that is too rare for them. Another order
        # might avoid the worst of the validation's scenarios, up to such a share.
        costs, share = answer.costs, unseen_share(0, size * len(gaps), miss)
        worst = costs.values[-math.ceil(share * len(costs.values)) :].mean()
        limit += share * max(worst - costs.mean(costs.values), 0.0) / (1 - question.measure.level)
    shortfall = validation.interval[0] - np.mean(values)
    if shortfall > _UNLIKELY * np.std(values, ddof=1) / math.sqrt(len(values)):
        limit += shortfall  # the batches missed a rare cost, which another order might avoid
    if limit > validation.value:  # the batches were too small for a rare cost
        _, (_, high) = estimate(answer.costs, question.measure, 1 - miss * _SURE, answer.reach)
        limit = min(limit, high)
    return float(limit)


class _Solved(NamedTuple):
    """The order's value on one batch, and a lower bound on the optimum there."""

    value: float
    bound: float
    unproved: float  # the relative gap that the search left
    seconds: float
    drawing: float  # the part of those seconds in which the batch was drawn


class _Batches:
    """Draws independent batches of scenarios, and bounds the optimum of each."""

    def __init__(self, stages: Stages, estimates: Estimates, answer: Answer) -> None:
        self.stages, self.estimates, self.order = stages, estimates, answer.validation.order
        self.level = stages.question.measure.level
        # A batch's own CVaR is too low on average. At a threshold from elsewhere it never is.
        self.threshold = answer.costs.quantile(self.level)
        self.drawn = 0

    def solve(self, size: int, seconds: float) -> _Solved:
        """Draw the next batch and search it, in `seconds` for both."""
        question, began = self.stages.question, now()
        instance = self.estimates._instance(size, stream(question.seed, Purpose.BATCH, self.drawn))
        self.drawn += 1
        costs = question.objective.costs(instance, self.order)
        value, drawing = tail_terms(costs, self.threshold, self.level).mean(), now() - began
        result = self.stages.bound(instance, max(seconds - drawing, seconds / 4), self.order)
        return _Solved(value, result.lower_bound, result.gap, now() - began, drawing)

    def choose(self, largest: int) -> tuple[int, int]:
        """Return the size and the number of the batches, from trials that count for nothing else.

        A small batch gives a weak bound, as its optimum is tuned to its noise. A large one may give
        a weak bound as its search does not end. So the largest is tried first. If its search leaves
        much open, it is compared with the largest size that can be solved to the end.
        """
        timer = self.stages.timer
        if math.isinf(timer.remaining):
            return largest, _BATCHES
        large = self.solve(largest, timer.remaining / (_BATCHES + 1))
        if large.unproved <= _TIGHT:
            return largest, _BATCHES
        best, gap_of_large = (largest, _LEAST_BATCHES), relative_gap(large.value, large.bound)
        size = 1 if self.level == 0 else least_size(self.stages.question.measure)
        while size < largest and gap_of_large > _LOOSE and not self.stages.tick():
            seconds = timer.remaining / max(_BATCHES, _LEAST_SCENARIOS / size)
            if not (trials := self._trials(size, seconds)):
                break
            value, bound, _, took, _ = np.mean(trials, axis=0)
            if best[0] < largest and _SAFE * took * _BATCHES > timer.remaining:
                break  # a search that does not end gives a far weaker bound than a smaller batch
            if best[0] < largest or relative_gap(value, bound) < gap_of_large:
                most = max(_MOST_SCENARIOS // size, _BATCHES)
                best = size, int(np.clip(timer.remaining / (_MARGIN * took), _BATCHES, most))
            if size >= _LEAST_SCENARIOS and relative_gap(value, bound) < _NEGLIGIBLE:
                break
            size *= 4 if 8 * took < seconds else 2
        return best

    def _trials(self, size: int, seconds: float) -> list[_Solved]:
        """A few solved batches, or none if over a quarter of them do not end in `seconds`."""
        count, trials = max(_TRIAL_SCENARIOS // size, _LEAST_TRIALS), list[_Solved]()
        while len(trials) < count:
            trials.append(self.solve(size, seconds))
            if 4 * sum(trial.unproved > _TIGHT for trial in trials) > count:
                return []
        return trials

    def solve_all(self, size: int, count: int) -> list[_Solved]:
        """Solve `count` batches, or as many as there is time to draw."""
        timer, solved = self.stages.timer, list[_Solved]()
        overrun = drawing = 0.0
        while len(solved) < count and not self.stages.tick():
            if timer.remaining <= drawing + overrun:
                break
            left = count - len(solved)
            # Where most searches end early, a hard one may take some of the time that they leave.
            ended = sum(one.unproved <= _TIGHT for one in solved[-8:])
            ends_early = count > _LEAST_BATCHES and 2 * ended >= len(solved[-8:])
            seconds = timer.remaining * (min(_LONGEST, 1 + left / 5) if ends_early else 1) / left
            seconds = min(max(seconds - overrun, seconds / 2), timer.remaining)
            solved.append(last := self.solve(size, seconds))
            drawing, overrun = last.drawing, max(last.seconds - seconds, 0.0)
        return solved
