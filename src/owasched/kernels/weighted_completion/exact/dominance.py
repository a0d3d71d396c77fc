"""Pairs that need never be inverted, because exchanging them back raises no cost.

Why all such pairs can be dropped at once: take any feasible order. Of the feasible orders that cost
no more in any scenario, call one with the fewest inversions of the reference *tidy*. An exchange of
two inverted jobs leaves fewer inversions, so a tidy order allows no such exchange that is feasible
and raises no cost. Each rule, here and in the engine's `copies`, shows that a tidy order keeps some
pair. They all speak of the same order, so they cannot contradict each other or any true bound on
it. That holds only while feasibility is judged by the instance's own arcs, and by one reference.
"""

from owasched.kernels.support.jit import kernel, stopped
from owasched.kernels.weighted_completion.bounds.pairs import Flags
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import Graph


@kernel
def drop_dominated(
    p: Floats, w: Floats, graph: Graph, reference: Ints, place: Ints, pairs: Flags, flag: Ints
) -> None:
    """Clear ``pairs[a, b]`` where a tidy order keeps the place a before the place b.

    It does if a is never longer and never lighter than b, each predecessor of a is known to precede
    b, and each successor of b is known to follow a. Were b first, the two could then be exchanged.
    A pair is known once it is cleared. `p` and `w` are n×K, by place. The cost is O(Kn² + n·arcs).
    """
    n, k = p.shape
    for a in range(n):
        if stopped(flag):
            return
        for b in range(n - 1, a, -1):  # so the pairs that this one rests on are done
            i = 0
            while pairs[a, b] and i < k and p[a, i] <= p[b, i] and w[a, i] >= w[b, i]:
                i += 1
            if i == k:
                e, end = graph.pred_start[reference[a]], graph.pred_start[reference[a] + 1]
                while e < end and not pairs[place[graph.pred[e]], b]:
                    e += 1
                if e == end:
                    e, end = graph.succ_start[reference[b]], graph.succ_start[reference[b] + 1]
                    while e < end and not pairs[a, place[graph.succ[e]]]:
                        e += 1
                pairs[a, b] = e < end


@kernel
def sort_copies(graph: Graph, kind: Ints, key: Ints, order: Ints, place: Ints, flag: Ints) -> None:
    """Exchange jobs of one `kind` wherever that is feasible and puts the lower `key` first.

    A pass costs O(n² + n·arcs), and few are needed. `place` is kept the inverse of `order`.
    """
    n, changed = len(order), True
    while changed:
        changed = False
        for early in range(n):
            if stopped(flag):
                return
            for late in range(early + 1, n):
                a, b = order[early], order[late]
                if kind[a] == kind[b] and key[b] < key[a]:
                    feasible = True
                    for e in range(graph.pred_start[b], graph.pred_start[b + 1]):
                        feasible &= place[graph.pred[e]] < early
                    for e in range(graph.succ_start[a], graph.succ_start[a + 1]):
                        feasible &= place[graph.succ[e]] > late
                    if feasible:
                        order[early], order[late], place[b], place[a] = b, a, early, late
                        changed = True
