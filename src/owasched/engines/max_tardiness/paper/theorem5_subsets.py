"""Method `subsets`: the k-th largest cost by Theorem 5."""

import math

import numpy as np

from owasched.engines.max_tardiness.layouts import by_scenario
from owasched.engines.max_tardiness.paper.refusal import refuse_if_hopeless
from owasched.engines.max_tardiness.start import start
from owasched.host.threading_layer import prange_threads
from owasched.host.threads import thread_map
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import new_lawler_scratch
from owasched.kernels.max_tardiness.paper.prange import parallel_subsets
from owasched.kernels.max_tardiness.paper.theorem5_subsets import try_subsets
from owasched.model.arrays import Ints
from owasched.runtime.run import Run

_MOST_RANKS = 2**61  # more than any run reaches, and two of them still fit an int64
_MOST_ROWS = 33  # C(2r, r) is past `_MOST_RANKS` from this r on


def binomials(kept: int, dropped: int) -> Ints:
    """The table of C(r + x, r), capped at `_MOST_RANKS`, that ends with the number of subsets.

    It is symmetric, so r need only reach the lesser of `kept` and `dropped`. O(K).
    """
    table = np.ones((min(kept, dropped, _MOST_ROWS) + 1, max(kept, dropped) + 1), np.int64)
    for r in range(1, len(table)):
        exact = np.cumsum(table[r - 1], dtype=np.float64) < _MOST_RANKS
        table[r] = np.where(exact, np.cumsum(table[r - 1]), _MOST_RANKS)
    return table


def best_subset(run: Run, rank: int, share: float, enough: float) -> tuple[Ints | None, float]:
    """Return the best order found for the `rank`-th largest cost, and a bound on that cost.

    Unless the run is stopped, the order is low `enough` or within `share` of the optimum.
    """
    problem, flag = by_scenario(run.instance, run.offset), run.timer.flag
    k, n = problem.p.shape
    size = k - rank + 1
    table = binomials(size, rank - 1)
    threads = min(run.threads, int(table[-1, -1]))
    values, ranks = np.full(threads, math.inf), np.zeros(threads, np.int64)
    orders, counter = np.empty((threads, n), np.int64), np.zeros(1, np.int64)
    shared = table, share, enough, values, ranks, orders, counter, flag

    def search(thread: int) -> None:
        work, kept = new_lawler_scratch(problem, n), np.empty(size, np.int64)
        try_subsets(thread, problem, work, kept, *shared)

    with prange_threads(threads) as allowed:
        if allowed:
            parallel_subsets(problem, size, *shared)
        else:
            thread_map(search, range(threads), threads)
    # The first of the best subsets wins, so the order does not depend on the threads.
    thread = np.lexsort((ranks, values))[0]
    if values[thread] == math.inf:
        return None, 0.0
    return orders[thread], 0.0 if flag[0] or values[thread] <= enough else share * values[thread]


def check_size(run: Run, rank: int) -> None:
    k = run.instance.n_scenarios
    digits = (math.lgamma(k + 1) - math.lgamma(rank) - math.lgamma(k - rank + 2)) / math.log(10)
    refuse_if_hopeless(run, "scenario subsets", digits, k - rank + 1)


def solve(run: Run) -> None:
    start(run)
    if run.done:
        return
    check_size(run, run.rule.rank)
    order, bound = best_subset(run, run.rule.rank, run.share, run.bound / run.share)
    if order is not None:
        run.offer(order)
    run.raise_bound(bound)
