"""Scenarios by falling cost: all of them, or only as far as a criterion can tell."""

from owasched.kernels.support.jit import strict_inner_kernel
from owasched.model.arrays import Floats, Ints

_SHORT = 16  # a stretch this short is sorted by insertion
_MOVES = 8  # for each scenario. An insertion sort that needs more gives way to quicksort.
# Up to this many scenarios for each corner, keeping all sorted beats selecting afresh.
_SORTED_PER_CORNER = 24
_EPSILON = 2.0**-52


@strict_inner_kernel
def rank_around(f: Floats, ranking: Ints, mass: Floats, corners: Floats) -> None:
    """Order the permutation `ranking` by falling cost, ties by index, wherever a corner falls.

    `corners` rise from 0 to 1, and are shares of the `mass`, or of the count if that is empty.
    With many corners or none, all is sorted: by insertion, which takes O(K) where `ranking` is
    left over from similar costs, and by quicksort once that proves slow. With few, the quicksort
    leaves a stretch with no corner inside as it is, and takes O(K). The outcome depends on `f`
    alone.

    It needs no stack: a pivot is stored negated until the sweep from the left has passed it.
    """
    k, counted = len(f), not len(mass)
    everything = not len(corners) or k <= _SORTED_PER_CORNER * len(corners)
    if not everything:
        for i in range(k):
            ranking[i] = i
    slack = 2 * k * _EPSILON  # of a sum of masses
    first, end, corner, before, inserting = 0, k, 1, 0.0, everything
    while first < k:
        after, wanted = end / k, everything
        if not everything:
            if not counted:
                after = before
                for r in range(first, end):
                    after += mass[ranking[r]]
            while corner < len(corners) - 1 and corners[corner] < before - slack:
                corner += 1
            wanted = corner < len(corners) - 1 and corners[corner] <= after + slack
        if wanted and (inserting or end - first <= _SHORT):
            moves, r, inserting = _MOVES * (end - first), first + 1, False
            while r < end and moves >= 0:
                i, at = ranking[r], r
                while at > first:
                    above = ranking[at - 1]
                    if f[above] > f[i] or (f[above] == f[i] and above < i):
                        break
                    ranking[at] = above
                    at -= 1
                ranking[at] = i
                moves -= r - at
                r += 1
            wanted = r < end
        if wanted:
            place = first + (first * 40503 + end * 2654435761) % 4294967291 % (end - first)
            pivot = ranking[place]
            ranking[place] = ranking[end - 1]
            cost, split = f[pivot], first
            for r in range(first, end - 1):  # always swapping spares an unpredictable branch
                i = ranking[r]
                ranking[r] = ranking[split]
                ranking[split] = i
                split += (f[i] > cost) | ((f[i] == cost) & (i < pivot))
            ranking[end - 1] = ranking[split]
            ranking[split], end = ~pivot, split
            continue
        if end < k:
            ranking[end] = ~ranking[end]
            before = (end + 1) / k if counted else after + mass[ranking[end]]
        first = end = end + 1
        while end < k and ranking[end] >= 0:
            end += 1
