"""Local search over thresholds: lower some, and rebuild the schedule from the back."""

import math
from typing import NamedTuple

import numpy as np

from owasched.kernels.criterion import criterion_value, criterion_weights
from owasched.kernels.max_tardiness.costs import LOAD_ROWS, TOTAL, copy_load, larger, unload
from owasched.kernels.max_tardiness.layouts import TIME, ByJob, cost
from owasched.kernels.support.jit import inline_kernel, kernel, stopped, strict_inner_kernel
from owasched.kernels.support.random import Stream, below, uniform
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData

CURRENT, BEST, THRESHOLD, PAID, NEEDED, SHARE = range(6)  # the rows of `WalkState.vectors`
PENDING, WAITING, BLOCKER, ORDER, BEST_ORDER = range(5)  # the rows of `WalkState.lists`

_FREE = 1e200  # a threshold above every cost, whose product with a zero weight is still 0
_MEAN_WEIGHT = 1e-3  # of the mean rise in a price, which tells apart jobs of equal criterion
_HEAT = 0.15  # the temperature, as a share of the best value over √(nK)
_OVERSHOOT = 0.1  # with many jobs, thresholds rise by more than is needed, and so less often
_CANDIDATES = 200  # jobs priced at a stuck set; those stored later have earlier deadlines


class WalkState(NamedTuple):
    """One thread's search."""

    vectors: Floats
    lists: Ints
    load: Floats
    ranking: Ints
    stream: Stream


def new_walk_state(k: int, n: int, stream: Stream) -> WalkState:
    lists = np.zeros((BEST_ORDER + 1, n), np.int64)
    return WalkState(
        np.zeros((SHARE + 1, k)), lists, np.empty((LOAD_ROWS, k)), np.arange(k), stream
    )


@inline_kernel
def _log_uniform(stream: Stream, least: float) -> float:
    return math.exp(uniform(stream) * math.log(least))


@strict_inner_kernel
def _shake(rule: RuleData, floor: Floats, walker: WalkState) -> float:
    """Set the thresholds to the current costs, some lowered, and return the size of the move."""
    f, t, share = walker.vectors[CURRENT], walker.vectors[THRESHOLD], walker.vectors[SHARE]
    k, stream = len(f), walker.stream
    # A scenario with no weight may cost as much as the next one up that has some.
    criterion_weights(rule, f, walker.ranking, share)
    ceiling = _FREE
    for i in walker.ranking:
        ceiling = f[i] if share[i] > 0 else ceiling
        t[i] = ceiling
    size, density = _log_uniform(stream, 0.005), _log_uniform(stream, 1 / k)
    small = size * _log_uniform(stream, 0.01)
    chosen = below(stream, k)
    for i in range(k):
        if i == chosen or uniform(stream) < density:
            t[i] = min(t[i], f[i]) if t[i] == _FREE else t[i]
            t[i] -= size * uniform(stream) * (t[i] - floor[i])
        elif t[i] < _FREE:
            t[i] -= small * uniform(stream) * (t[i] - floor[i])
    if uniform(stream) < 0.5:
        i = below(stream, k)
        t[i] *= 1 + size * uniform(stream)
    return size


@strict_inner_kernel
def _cheapest(jobs: ByJob, rule: RuleData, walker: WalkState, m: int) -> int:
    """The pending job that raises the criterion of the thresholds least if it comes last."""
    t, needed, total = walker.vectors[THRESHOLD], walker.vectors[NEEDED], walker.load[TOTAL]
    choice, least, seen = -1, np.inf, 0
    base = criterion_value(rule, t, walker.ranking)
    for j in walker.lists[PENDING, :m]:
        if walker.lists[WAITING, j]:
            continue
        rise = 0.0
        for i in range(len(t)):
            needed[i] = larger(t[i], cost(jobs, total, i, j))
            rise += needed[i] - t[i]
        price = _MEAN_WEIGHT * rise / len(t)
        if price < least:
            price += criterion_value(rule, needed, walker.ranking) - base
            price *= 1 + 0.5 * uniform(walker.stream)
            if price < least:
                choice, least = j, price
        seen += 1
        if seen == _CANDIDATES:
            break
    return choice


@strict_inner_kernel
def _rebuild(
    jobs: ByJob, rule: RuleData, walker: WalkState, overshoot: float, limit: float, flag: Ints
) -> bool:
    """Place the jobs that meet the thresholds, raising these as little as will do where stuck.

    Give up once the costs paid are worth more than `limit`.
    """
    t, paid, total = walker.vectors[THRESHOLD], walker.vectors[PAID], walker.load[TOTAL]
    pending, waiting = walker.lists[PENDING], walker.lists[WAITING]
    blocker, order = walker.lists[BLOCKER], walker.lists[ORDER]
    copy_load(jobs.full, walker.load)
    m = len(pending)
    for j in range(m):
        pending[j], waiting[j] = j, jobs.successors[j]
    for i in range(len(t)):
        paid[i] = 0.0
    left = m
    while m > 0:
        kept = 0
        for at in range(m):
            j = pending[kept] = pending[at]
            kept += 1
            if waiting[j] or cost(jobs, total, blocker[j], j) > t[blocker[j]]:
                continue
            most = 0.0
            for i in range(len(t)):
                excess = cost(jobs, total, i, j) - t[i]
                if excess > most:
                    blocker[j], most = i, excess
            if most > 0:
                continue
            for i in range(len(t)):
                paid[i] = larger(paid[i], cost(jobs, total, i, j))
            kept, left = kept - 1, left - 1
            order[left] = j
            unload(walker.load, jobs.data[j, TIME])
            for before in jobs.pred[jobs.pred_span[j, 0] : jobs.pred_span[j, 1]]:
                waiting[before] -= 1
        if stopped(flag):
            return False
        if kept == m:
            if criterion_value(rule, paid, walker.ranking) > limit:
                return False
            j = _cheapest(jobs, rule, walker, m)
            for i in range(len(t)):
                price = cost(jobs, total, i, j)  # below 0 where the offset is only an estimate
                if price > t[i]:
                    t[i] = price + overshoot * abs(price)
        m = kept
    return True


@kernel
def walk(
    jobs: ByJob, rule: RuleData, floor: Floats, walker: WalkState, moves: int, flag: Ints
) -> bool:
    """Make `moves` moves from the CURRENT costs, and return whether BEST and its order changed.

    A slightly worse schedule is accepted now and then, as in simulated annealing.
    """
    vectors, n = walker.vectors, walker.lists.shape[1]
    value = criterion_value(rule, vectors[CURRENT], walker.ranking)
    best, improved = criterion_value(rule, vectors[BEST], walker.ranking), False
    for _ in range(moves):
        size = _shake(rule, floor, walker)
        limit = value - _HEAT * best / math.sqrt(n * len(floor)) * math.log(
            1 - uniform(walker.stream)
        )
        overshoot = (
            size * _log_uniform(walker.stream, 0.01) * (_OVERSHOOT if n > _CANDIDATES else 0.0)
        )
        if _rebuild(jobs, rule, walker, overshoot, limit, flag):
            found = criterion_value(rule, vectors[PAID], walker.ranking)
            if found <= limit:
                value = found
                for i in range(len(floor)):
                    vectors[CURRENT, i] = vectors[PAID, i]
            if found < best:
                best, improved = found, True
                for i in range(len(floor)):
                    vectors[BEST, i] = vectors[PAID, i]
                for position in range(n):
                    walker.lists[BEST_ORDER, position] = jobs.original[
                        walker.lists[ORDER, position]
                    ]
        if stopped(flag):
            break
    return improved
