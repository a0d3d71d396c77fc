"""The loop over a stack of instances, and within each, best first over the chains."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel, kernel, stopped
from owasched.kernels.weighted_completion.small.chains import (
    EXTEND,
    RELAX,
    SEARCH,
    Chains,
    Criterion,
    Piece,
    extend,
    take_up,
)
from owasched.kernels.weighted_completion.small.dual import Dual, ascend
from owasched.kernels.weighted_completion.small.pairs import (
    Contested,
    Jobs,
    set_prices,
    settle_pairs,
)
from owasched.kernels.weighted_completion.small.paths import (
    CUTOFF,
    ERROR,
    Best,
    Path,
    offer_greedy,
    search,
)
from owasched.kernels.weighted_completion.small.sets import Sets, grow, look_ahead
from owasched.model.arrays import Floats, Ints

# A chain's first search gets this share of its gap as room, and each later one this much more.
# The work grows so fast with the room that a low aim, and the order it finds, repay themselves.
_FIRST_ROOM, _MORE_ROOM = 0.08, 1.35
# A search that took the budget over this number is large enough to forecast from. The work grows at
# least as the cube of the room, and the instance is given up at once if that is too much.
_TRIAL = 8


class Stack(NamedTuple):
    """B instances with the same arcs."""

    p: Floats  # B×K×n
    w: Floats
    offsets: Floats  # B×K
    above: Ints  # as in `settle_pairs`
    below: Ints
    orders: Ints  # gets the best order of each, if its VALUE is finite
    levels: Floats  # as in `Best`. On return CUTOFF is a true bound.


@inner_kernel
def _next_aim(least: float, bound: float, cutoff: float, first: float) -> float:
    """An aim above `bound`, and at least the share `first` of the way from `least` to `cutoff`."""
    more, share = _MORE_ROOM * (bound - least), first * (cutoff - least)
    aim = least + (more if more > share else share)
    return aim if bound < aim < cutoff else cutoff


@kernel
def solve_all(
    stack: Stack,
    criterion: Criterion,
    chains: Chains,
    links: Floats,
    needs: Ints,
    price: Floats,
    pairs: Contested,
    dual: Dual,
    sets: Sets,
    path: Path,
    budget: int,
    flag: Ints,
) -> int:
    """Work on each instance until its bound is at the cutoff, or for about `budget` nanoseconds.

    Return how many instances were begun before the flag went up. Invariant: an order below the
    cutoff belongs to a chain whose `bound` is no higher than its value.
    """
    (size, k, n), stamps = stack.p.shape, 1
    for b in range(size):
        if stopped(flag):
            return b
        jobs = Jobs(stack.p[b], stack.w[b], stack.offsets[b], needs, price)
        levels = stack.levels[b]
        best = Best(stack.orders[b], levels)
        contested = settle_pairs(jobs, stack.above, stack.below, pairs)
        chains.bound[0], chains.stage[0], count, work = -np.inf, RELAX, 1, 0
        while True:
            chain, bound, cutoff = 0, np.inf, levels[CUTOFF]
            for other in range(count):
                if chains.bound[other] < bound:
                    chain, bound = other, chains.bound[other]
            if (bound >= cutoff) | (work > budget) | stopped(flag):
                break
            work += count
            members, weights = chains.members[chain], chains.weights[chain]
            length, stage = chains.length[chain], chains.stage[chain]
            left, complete, idle = take_up(criterion, members, length, links)
            piece = Piece(members, links, length, left)
            if (stage == EXTEND) | ((chain == 0) & (not complete)):
                if count + k > len(chains.bound):
                    break
                count, chains.bound[chain] = extend(chains, chain, idle, count), np.inf
                continue

            if stage == RELAX:
                steps = ascend(criterion, piece, pairs, contested, dual, cutoff, weights)
                work += steps * (contested + 100) * (k + 16) // 5
            floor = set_prices(jobs, weights)
            work += n * n * (k + 8)
            if stage == RELAX:
                if floor < cutoff:
                    offer_greedy(criterion, jobs, path, best)
                chains.bound[chain] = floor if floor > bound else bound
                chains.least[chain] = floor
                chains.stage[chain] = SEARCH if complete else EXTEND
                continue

            least = chains.least[chain]
            aim = _next_aim(least, bound, cutoff, _FIRST_ROOM)
            nodes = grow(jobs, sets, aim - floor)
            if not nodes:
                break
            look_ahead(jobs, sets, nodes, aim - floor)
            if (least == floor) & (bound < floor + sets.to_go[0] < aim):
                # Arcs or cycles have taken up part of the room, so measure it from here on.
                least = chains.least[chain] = floor + sets.to_go[0]
                aim = min(aim, _next_aim(least, least, cutoff, _FIRST_ROOM / 4))
            before, each = work, 4 * k + 20
            steps = (budget - work - nodes * (2 * n + 10 * k)) // each
            steps = search(
                criterion, piece, jobs, sets, path, best, floor, aim, stamps, steps, flag
            )
            stamps += nodes
            if steps < 0:
                break
            work, chains.bound[chain] = budget - steps * each, aim
            if (work - before) * _TRIAL > budget:
                growth = (levels[CUTOFF] - least) / (aim - least)
                if (work - before) * growth * growth * growth > budget - work:
                    work = budget + 1
        # One error is that of the prices and the floor, and one is what the search forgives.
        levels[CUTOFF] = min(bound, levels[CUTOFF]) - 2 * levels[ERROR]
    return size
