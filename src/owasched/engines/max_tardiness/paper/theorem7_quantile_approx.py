"""Method `quantile_approx`: Theorem 7 and Corollaries 1 to 3."""

import math

import numpy as np

from owasched.engines.max_tardiness.paper.theorem5_subsets import best_subset, check_size
from owasched.engines.max_tardiness.start import start
from owasched.runtime.run import Run


def solve(run: Run) -> None:
    """Minimise the k-th largest cost, where v_k is the first positive weight.

    Every schedule's OWA is at least v_k times that optimum, and this one's is at most the optimum.
    """
    weights = run.rule.weights
    assert weights is not None
    rank = int(np.flatnonzero(weights)[0]) + 1
    check_size(run, rank)
    # The result is the theorem's own schedule. Others serve only if time runs out or a gap is met.
    fallback = run.sibling()
    if run.gap or run.timer.deadline < math.inf:
        start(fallback)
    order, bound = None, 0.0
    if not (run.gap and fallback.done):
        order, bound = best_subset(run, rank, 1.0, fallback.bound / run.share if run.gap else 0.0)
    if order is not None:
        run.offer(order)
    if bound > 0 or run.value <= 0:
        run.raise_bound(weights[rank - 1] * bound)
        run.guarantee = 1 / float(weights[rank - 1])
    else:
        run.raise_bound(fallback.bound)
        if fallback.order is not None:
            run.offer(fallback.order)
