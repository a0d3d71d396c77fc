"""Good schedules for any criterion, by descent on a smoothed one.

A quantile puts all its weight on one scenario, which says little about any other order. The
scenarios of nearby ranks together give a mean scenario whose best order is good for the quantile.
"""

from collections.abc import Iterator

import numpy as np

from owasched.engines.weighted_completion.bounds.tangents import weights_at
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.model.arrays import Floats

_WIDTHS = (0.1, 0.1, 0.05, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002)  # shares of the ranks, each way
_STEP = 0.5  # the mean scenario moves this share of the way, since a full step would overshoot


def _window_sums(values: Floats, reach: int) -> Floats:
    sums = np.cumsum(np.pad(values, (reach + 1, reach)))
    return sums[2 * reach + 1 :] - sums[: len(values)]


def descend_smoothly(problem: CompletionProblem) -> Iterator[float]:
    """Offer a few orders, in O(Kn + K log K) each."""
    run, order = problem.run, problem.best
    mass = run.rule.probability
    p, w = problem.mixed(mass)
    for width in _WIDTHS:
        costs = problem.costs(order) - run.offset
        rising, weights = np.argsort(costs), weights_at(run.rule, costs)
        weights[rising] = mass[rising] * _window_sums(weights[rising], int(width * problem.k))
        if not weights.any():
            return
        aim_p, aim_w = problem.mixed(weights)
        p, w = p + _STEP * (aim_p - p), w + _STEP * (aim_w - w)
        order = problem.sequence(p, w)[0]
        problem.offer(order)
        yield 4 * problem.p.size
