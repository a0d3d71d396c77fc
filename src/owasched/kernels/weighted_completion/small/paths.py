"""The orders themselves: a greedy one, and a depth-first search along the graph of `sets`."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel, stopped
from owasched.kernels.weighted_completion.small.chains import (
    WEIGHT,
    ChainPiece,
    WeightCurve,
    support,
    weigh,
)
from owasched.kernels.weighted_completion.small.pairs import PricedJobs
from owasched.kernels.weighted_completion.small.sets import SetGraph
from owasched.model.arrays import Floats, Ints

# Entries of `Incumbent.levels`.
VALUE, CUTOFF = 0, 1  # of the best order, and the value from which on no order need be found
GAP, MARGIN = 2, 3  # the cutoff lies below the value by this share of it, and at least by this
ERROR = 4  # the most by which rounding can move a value or a bound
LEVELS = 5

_MIXER = 0.9172819345  # makes the hash of K costs depend on each of them in its own way
_BUCKET = 1000  # a bucket is this many errors wide, so that rounding seldom changes a hash


class Incumbent(NamedTuple):
    order: Ints
    levels: Floats


class SetPath(NamedTuple):
    """The stack of the depth-first search."""

    # By depth.
    order: Ints
    node: Ints
    edge: Ints  # the next to try
    spent: Floats  # the prices so far
    paid: Floats  # K: the costs so far, less the offsets

    costs: Floats  # K: scratch
    seen: Floats  # a hash table, or no rows: the K costs of a path at a node, and the node's stamp


@inner_kernel
def _offer(criterion: WeightCurve, jobs: PricedJobs, path: SetPath, best: Incumbent) -> None:
    order, levels = path.order, best.levels
    for i in range(len(path.costs)):
        time, cost = 0.0, -jobs.offset[i]
        for j in order:
            time += jobs.p[i, j]
            cost += jobs.w[i, j] * time
        path.costs[i] = cost
    value = weigh(criterion, WEIGHT, path.costs, 1.0)
    if value < levels[VALUE]:
        levels[VALUE] = value
        levels[CUTOFF] = min(levels[CUTOFF], value + min(-value * levels[GAP], -levels[MARGIN]))
        for at in range(len(order)):
            best.order[at] = order[at]


@inner_kernel
def offer_greedy(criterion: WeightCurve, jobs: PricedJobs, path: SetPath, best: Incumbent) -> None:
    """Offer the order that always takes next the job of least price. O(n³) at worst."""
    n, to_come = len(path.order), -1
    for at in range(n):
        chosen, least = 0, np.inf
        for a in range(n):
            if jobs.needs[a] & to_come == 1 << a:
                price, b = 0.0, 0
                while (b < n) & (price < least):
                    price += jobs.price[a, b] * (to_come >> b & 1)
                    b += 1
                if price < least:
                    chosen, least = a, price
        path.order[at] = chosen
        to_come ^= 1 << chosen
    _offer(criterion, jobs, path, best)


@inner_kernel
def _seen_before(seen: Floats, stamp: int, costs: Floats, error: float, n: int) -> bool:
    """Whether a path has come to the node with this stamp at no higher costs. Record this one.

    Copies of a job make many paths with equal costs. Each of a path's n nodes may forgive an n-th
    of `error`, so that rounding does not tell them apart.
    """
    k, mixed = len(costs), 0.0
    for i in range(k):
        mixed = (mixed + costs[i]) * _MIXER
    slot = (int(mixed / (_BUCKET * error)) + stamp) % len(seen)
    no_higher = seen[slot, k] == stamp
    for i in range(k):
        no_higher &= seen[slot, i] <= costs[i] + error / n
    if not no_higher:
        seen[slot, k] = stamp
        for i in range(k):
            seen[slot, i] = costs[i]
    return no_higher


@inner_kernel
def search(
    criterion: WeightCurve,
    piece: ChainPiece,
    jobs: PricedJobs,
    sets: SetGraph,
    path: SetPath,
    best: Incumbent,
    pair_bound: float,
    trial_cutoff: float,
    stamps: int,
    steps: int,
    flag: Ints,
) -> int:
    """Offer orders until none is left with λ·f below `trial_cutoff` and a value below the cutoff.

    Return how many of the `steps` are left, or −1 if the search did not end. A node's stamp is its
    number plus `stamps`, and no earlier search may have used it.

    A path is dropped if its prices must reach the trial cutoff, if it is at the cutoff even when
    each scenario goes on in its own best way, or if an earlier path was as good.
    """
    (k, n), paid, costs, levels = jobs.p.shape, path.paid, path.costs, best.levels
    for i in range(k):
        paid[0, i] = -jobs.offset[i]
    depth = path.node[0] = path.edge[0] = path.spent[0] = 0
    while depth >= 0:
        e = path.edge[depth]
        if e == sets.end_edge[path.node[depth]]:
            depth -= 1
            continue
        path.edge[depth] = e + 1
        head, a, spent = sets.head[e], sets.job[e], path.spent[depth] + sets.price[e]
        if pair_bound + spent + sets.to_go[head] >= min(trial_cutoff, levels[CUTOFF]):
            continue
        path.order[depth] = a
        for i in range(k):
            cost = paid[depth + 1, i] = paid[depth, i] + jobs.w[i, a] * sets.time[head, i]
            costs[i] = cost + sets.to_pay[head, i]
        steps -= 1
        if sets.end_edge[head] != sets.first_edge[head] + 1:  # with one way on, the tests can wait
            if (steps < 0) | stopped(flag):
                return -1
            if support(criterion, piece, costs) >= levels[CUTOFF]:
                continue
            if depth + 1 == n:
                _offer(criterion, jobs, path, best)
                continue
            if len(path.seen) and _seen_before(path.seen, stamps + head, costs, levels[ERROR], n):
                continue
        depth += 1
        path.node[depth], path.edge[depth], path.spent[depth] = head, sets.first_edge[head], spent
    return steps
