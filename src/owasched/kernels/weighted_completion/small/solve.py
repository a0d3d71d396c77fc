"""The loop over a stack of instances, and within each, best first over the chains."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.support.jit import inner_kernel, kernel, stopped
from owasched.kernels.weighted_completion.small.chains import (
    EXTEND,
    RELAX,
    SEARCH,
    ChainPiece,
    ChainTable,
    WeightCurve,
    extend,
    link_chain,
)
from owasched.kernels.weighted_completion.small.dual import FrankWolfe, ascend
from owasched.kernels.weighted_completion.small.pairs import (
    ContestedPairs,
    PricedJobs,
    set_prices,
    settle_pairs,
)
from owasched.kernels.weighted_completion.small.paths import (
    CUTOFF,
    ERROR,
    Incumbent,
    SetPath,
    offer_greedy,
    search,
)
from owasched.kernels.weighted_completion.small.sets import SetGraph, grow, look_ahead
from owasched.model.arrays import Floats, Ints

# Each chain is searched by iterative deepening. The work grows so fast with the room that searches
# under low trial cutoffs, and the orders that they find, repay themselves.
_FIRST_ROOM = 0.08  # as a share of the chain's gap
_ROOM_GROWTH = 1.35
# A search that took this share of the budget is large enough to forecast from. The work grows at
# least as the cube of the room, and the instance is given up at once if that is too much.
_FORECAST_SHARE = 1 / 8


class CompletionStack(NamedTuple):
    """B instances with the same arcs."""

    p: Floats  # B×K×n
    w: Floats
    offsets: Floats  # B×K
    above: Ints  # as in `settle_pairs`
    below: Ints
    orders: Ints  # gets the best order of each, if its VALUE is finite
    levels: Floats  # as in `Incumbent`. On return CUTOFF is a true bound.


@inner_kernel
def _next_trial_cutoff(least: float, bound: float, cutoff: float, first: float) -> float:
    """A level above `bound`, at least the share `first` of the way from `least` to `cutoff`."""
    more, share = _ROOM_GROWTH * (bound - least), first * (cutoff - least)
    trial_cutoff = least + (more if more > share else share)
    return trial_cutoff if bound < trial_cutoff < cutoff else cutoff


@kernel
def solve_all(
    stack: CompletionStack,
    criterion: WeightCurve,
    chains: ChainTable,
    links: Floats,
    needs: Ints,
    price: Floats,
    pairs: ContestedPairs,
    dual: FrankWolfe,
    sets: SetGraph,
    path: SetPath,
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
        jobs = PricedJobs(stack.p[b], stack.w[b], stack.offsets[b], needs, price)
        levels = stack.levels[b]
        best = Incumbent(stack.orders[b], levels)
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
            left, complete, idle = link_chain(criterion, members, length, links)
            piece = ChainPiece(members, links, length, left)
            if (stage == EXTEND) | ((chain == 0) & (not complete)):
                if count + k > len(chains.bound):
                    break
                count, chains.bound[chain] = extend(chains, chain, idle, count), np.inf
                continue

            # The first visit to a chain finds its λ and its pair bound.
            if stage == RELAX:
                steps = ascend(criterion, piece, pairs, contested, dual, cutoff, weights)
                work += steps * (contested + 100) * (k + 16) // 5
            pair_bound = set_prices(jobs, weights)
            work += n * n * (k + 8)
            if stage == RELAX:
                if pair_bound < cutoff:
                    offer_greedy(criterion, jobs, path, best)
                chains.bound[chain] = pair_bound if pair_bound > bound else bound
                chains.least[chain] = pair_bound
                chains.stage[chain] = SEARCH if complete else EXTEND
                continue

            # Each later visit searches its orders under a higher trial cutoff.
            least = chains.least[chain]
            trial_cutoff = _next_trial_cutoff(least, bound, cutoff, _FIRST_ROOM)
            nodes = grow(jobs, sets, trial_cutoff - pair_bound)
            if not nodes:
                break
            look_ahead(jobs, sets, nodes, trial_cutoff - pair_bound)
            if (least == pair_bound) & (bound < pair_bound + sets.to_go[0] < trial_cutoff):
                # Arcs or cycles have taken up part of the room, so measure it from here on.
                least = chains.least[chain] = pair_bound + sets.to_go[0]
                trial_cutoff = min(
                    trial_cutoff, _next_trial_cutoff(least, least, cutoff, _FIRST_ROOM / 4)
                )
            before, each = work, 4 * k + 20
            steps = (budget - work - nodes * (2 * n + 10 * k)) // each
            steps = search(
                criterion,
                piece,
                jobs,
                sets,
                path,
                best,
                pair_bound,
                trial_cutoff,
                stamps,
                steps,
                flag,
            )
            stamps += nodes
            if steps < 0:
                break
            work, chains.bound[chain] = budget - steps * each, trial_cutoff
            if work - before > _FORECAST_SHARE * budget:
                growth = (levels[CUTOFF] - least) / (trial_cutoff - least)
                if (work - before) * growth * growth * growth > budget - work:
                    work = budget + 1
        # One error is in the prices and the pair bound, and one is what the search forgives.
        levels[CUTOFF] = min(bound, levels[CUTOFF]) - 2 * levels[ERROR]
    return size
