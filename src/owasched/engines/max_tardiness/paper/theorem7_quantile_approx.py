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
    # The result is the theorem's own schedule. Others serve only if time runs out.
    fallback = run.sibling()
    if run.timer.deadline < math.inf:
        start(fallback)
    order, solved = best_subset(run, rank)
    if order is not None:
        run.offer(order)
    if solved:
        assert order is not None
        costs = run.objective.costs(run.instance, order) - run.offset
        run.raise_bound(weights[rank - 1] * np.sort(costs)[-rank])
        run.guarantee = 1 / float(weights[rank - 1])
    else:
        run.raise_bound(fallback.bound)
        if fallback.order is not None:
            run.offer(fallback.order)
