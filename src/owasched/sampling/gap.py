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
from owasched.sampling.intervals import FEW, tail_terms, unseen_share
from owasched.sampling.searches import Searches
from owasched.sampling.validation import Answer

BATCHES = 10
_LEAST_BATCHES = 4


def gap_limit(searches: Searches, estimates: Estimates, answer: Answer, size: int) -> float:
    """The one-sided limit from batches of `size` scenarios, in the time that is left."""
    question, validation = searches.question, answer.validation
    order, level = validation.order, question.measure.level
    # A batch's own CVaR is too low on average. At a threshold from elsewhere it never is.
    threshold = answer.costs.quantile(level)
    values, bounds, overhead = [], [], 0.0
    for batch in range(BATCHES):
        if searches.tick() or searches.timer.remaining <= overhead:
            break
        began = now()
        instance = estimates._instance(size, stream(question.seed, Purpose.BATCH, batch))
        costs = question.objective.costs(instance, order)
        values.append(tail_terms(costs, threshold, level).mean())
        seconds = searches.timer.remaining / (BATCHES - batch)
        bounds.append(searches.bound(instance, max(seconds - overhead, seconds / 2), order))
        overhead = max(now() - began - seconds, 0.0)
    if len(bounds) < _LEAST_BATCHES or not any(bounds):
        return validation.interval[1]  # no order costs less than 0
    miss, gaps = 1 - question.confidence, np.subtract(values, bounds)
    t = load("scipy.special").stdtrit(len(gaps) - 1, 1 - miss)
    limit = max(gaps.mean() + t * gaps.std(ddof=1) / math.sqrt(len(gaps)), 0.0)
    if np.count_nonzero(gaps > TOLERANCE * validation.value) < FEW:
        # Batches that agree say nothing of an outcome that is too rare for them.
        share = unseen_share(0, size * len(gaps), miss) / (1 - level)
        limit += min(share * (answer.reach.far - answer.reach.least), validation.interval[1])
    return float(limit)
