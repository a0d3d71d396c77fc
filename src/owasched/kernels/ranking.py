"""Scenarios by falling cost: all of them, or only as far as a criterion can tell."""

from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

_SHORT = 16  # a stretch this short is sorted by insertion
_MOVES = 8  # for each scenario. An insertion sort that needs more gives way to quicksort.


@inline_kernel
def _insertion_sort(f: Floats, ranking: Ints, first: int, end: int, moves: int) -> bool:
    """Sort a stretch of `ranking`, or return False once that has taken over `moves` moves."""
    for r in range(first + 1, end):
        i, at = ranking[r], r
        while at > first:
            above = ranking[at - 1]
            if f[above] > f[i] or (f[above] == f[i] and above < i):
                break
            ranking[at] = above
            at -= 1
        ranking[at] = i
        moves -= r - at
        if moves < 0:
            return False
    return True


@inline_kernel
def _partition(f: Floats, ranking: Ints, first: int, end: int) -> int:
    """Split a stretch around a scenario from a scrambled place, and return where that ends up."""
    place = first + (first * 40503 + end * 2654435761) % 4294967291 % (end - first)
    pivot = ranking[place]
    ranking[place] = ranking[end - 1]
    cost, split = f[pivot], first
    for r in range(first, end - 1):  # always swapping spares a branch that cannot be predicted
        i = ranking[r]
        ranking[r] = ranking[split]
        ranking[split] = i
        split += (f[i] > cost) | ((f[i] == cost) & (i < pivot))
    ranking[end - 1] = ranking[split]
    ranking[split] = pivot
    return split


@kernel
def rank_around(f: Floats, ranking: Ints, mass: Floats, cuts: Floats, slack: float) -> None:
    """Order the permutation `ranking` by falling cost, ties by index, wherever a cut falls.

    A cut is a share of the total `mass`, or of the count if `mass` is empty. `cuts` rise, and are
    known to within `slack`. This is a quicksort that leaves a stretch with no cut as it is, so it
    takes O(K log cuts). With an infinite `slack` it sorts everything.

    It needs no stack: a pivot is stored negated until the sweep from the left has passed it.
    """
    k = len(f)
    first, cut, before = 0, 0, 0.0
    while first < k:
        end = first
        while end < k and ranking[end] >= 0:
            end += 1
        after = end / k
        if len(mass):
            after = before
            for r in range(first, end):
                after += mass[ranking[r]]
        while cut < len(cuts) and cuts[cut] < before - slack:
            cut += 1
        if cut < len(cuts) and cuts[cut] <= after + slack:
            if end - first > _SHORT:
                split = _partition(f, ranking, first, end)
                ranking[split] = ~ranking[split]
                continue
            _insertion_sort(f, ranking, first, end, _SHORT * _SHORT)
        if end < k:
            ranking[end] = ~ranking[end]
            before = after + mass[ranking[end]] if len(mass) else (end + 1) / k
        first = end + 1


@inline_kernel
def resort(f: Floats, ranking: Ints) -> bool:
    """Sort `ranking` in O(K) if it is left over from similar costs, as in any search."""
    return _insertion_sort(f, ranking, 0, len(f), _MOVES * len(f))
