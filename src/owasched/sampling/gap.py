"""A limit on how much better any order could be (Mak, Morton and Wood, 1999).

On a sample, the optimum of a mean or of CVaR is on average at most the true optimum. So an order's
value on a batch, less a lower bound there, is on average at least the order's true gap. This holds
for stratified batches, and for those that are not solved to the end.
"""

import math

import numpy as np

from owasched.host.clock import now
from owasched.result import TOLERANCE
from owasched.sampling.draws import Purpose, load, stream
from owasched.sampling.estimates import Estimates
from owasched.sampling.intervals import FEW, estimate, tail_terms, unseen_share
from owasched.sampling.searches import Searches
from owasched.sampling.validation import Answer

_BATCHES, _LEAST_BATCHES = 10, 4
_SEARCH_PER_DRAW = 3  # where time is short, fewer batches leave each this many times its drawing
_SURE = 1 / 25  # of the allowed misses, so that a second limit adds next to none


def gap_limit(searches: Searches, estimates: Estimates, answer: Answer, size: int) -> float:
    """The one-sided limit from batches of `size` scenarios, in the time that is left."""
    question, validation = searches.question, answer.validation
    values, bounds = _batches(searches, estimates, answer, size)
    if len(bounds) < _LEAST_BATCHES or not any(bounds):
        return validation.interval[1]  # no order costs less than 0
    miss, gaps = 1 - question.confidence, np.subtract(values, bounds)
    t = load("scipy.special").stdtrit(len(gaps) - 1, 1 - miss)
    limit = max(gaps.mean() + t * gaps.std(ddof=1) / math.sqrt(len(gaps)), 0.0)
    if np.count_nonzero(gaps > TOLERANCE * validation.value) < FEW:
        # Batches that agree say nothing of an outcome that is too rare for them. Another order
        # might avoid the worst of the validation's scenarios, up to such a share.
        costs, share = answer.costs, unseen_share(0, size * len(gaps), miss)
        worst = costs.values[-math.ceil(share * len(costs.values)) :].mean()
        limit += share * max(worst - costs.mean(costs.values), 0.0) / (1 - question.measure.level)
    if limit > validation.value:  # the batches were too small for a rare cost
        _, (_, high) = estimate(answer.costs, question.measure, 1 - miss * _SURE, answer.reach)
        limit = min(limit, high)
    return float(limit)


def _batches(
    searches: Searches, estimates: Estimates, answer: Answer, size: int
) -> tuple[list[float], list[float]]:
    """The order's value on each batch, and a lower bound on the optimum there."""
    question, timer = searches.question, searches.timer
    order, level = answer.validation.order, question.measure.level
    # A batch's own CVaR is too low on average. At a threshold from elsewhere it never is.
    threshold = answer.costs.quantile(level)
    values: list[float] = []
    bounds: list[float] = []
    count, drawing, overrun = _BATCHES, 0.0, 0.0
    while len(bounds) < count and not searches.tick() and timer.remaining > drawing + overrun:
        began = now()
        instance = estimates._instance(size, stream(question.seed, Purpose.BATCH, len(bounds)))
        values.append(
            tail_terms(question.objective.costs(instance, order), threshold, level).mean()
        )
        drawing = now() - began
        if not bounds and timer.remaining < count * drawing * _SEARCH_PER_DRAW:
            count = max(int(timer.remaining / (drawing * _SEARCH_PER_DRAW)), _LEAST_BATCHES)
        left = count - len(bounds)
        seconds = (timer.remaining - (left - 1) * drawing) / left
        bounds.append(searches.bound(instance, max(seconds - overrun, seconds / 2), order))
        overrun = max(now() - began - drawing - max(seconds, 0.0), 0.0)
    return values, bounds
