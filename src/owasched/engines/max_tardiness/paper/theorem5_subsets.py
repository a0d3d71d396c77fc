"""Method `subsets`: the k-th largest cost by Theorem 5."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.paper.refusal import refuse_if_hopeless
from owasched.engines.max_tardiness.start import start
from owasched.kernels.max_tardiness.paper.theorem5_subsets import try_subsets
from owasched.model.arrays import Ints
from owasched.runtime.run import Run

_MOST_RANKS = 2**61  # more than any run reaches, and two of them still fit an int64


def binomials(kept: int, dropped: int) -> Ints:
    """The table of C(r + x, r) for r ≤ `kept` and x ≤ `dropped`, capped at `_MOST_RANKS`."""
    table = np.ones((kept + 1, dropped + 1), np.int64)
    for r in range(1, kept + 1):
        exact = np.cumsum(table[r - 1], dtype=np.float64) < _MOST_RANKS
        table[r] = np.where(exact, np.cumsum(table[r - 1]), _MOST_RANKS)
    return table


def best_subset(run: Run, rank: int) -> tuple[Ints | None, bool]:
    """Return the best order found for the `rank`-th largest cost, and whether it is optimal."""
    problem, flag = by_scenario(run.instance, run.offset), run.timer.flag
    k, n = problem.p.shape
    table = binomials(k - rank + 1, rank - 1)
    lanes = min(run.threads, int(table[-1, -1]))
    values, ranks = np.full(lanes, math.inf), np.zeros(lanes, np.int64)
    orders, counter = np.empty((lanes, n), np.int64), np.zeros(1, np.int64)
    try_subsets(lanes, problem, table, values, ranks, orders, counter, flag)
    # The first of the best subsets wins, so the order does not depend on the threads.
    lane = np.lexsort((ranks, values))[0]
    return (orders[lane], not flag[0]) if values[lane] < math.inf else (None, False)


def check_size(run: Run, rank: int) -> None:
    k = run.instance.n_scenarios
    refuse_if_hopeless(run, "scenario subsets", math.log10(math.comb(k, rank - 1)), k - rank + 1)


def solve(run: Run) -> None:
    start(run)
    if run.done:
        return
    check_size(run, run.rule.rank)
    order, solved = best_subset(run, run.rule.rank)
    if order is not None:
        run.offer(order)
    if solved:
        run.prove()
