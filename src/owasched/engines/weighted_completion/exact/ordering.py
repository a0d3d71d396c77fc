"""The variables of the linear ordering model: the pairs that may be inverted in a reference."""

from dataclasses import dataclass

import numpy as np

from owasched.engines.weighted_completion.bounds.oracles import PairMatrix, TransitiveClosure
from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.kernels.weighted_completion.bounds.pairs import Flags
from owasched.kernels.weighted_completion.exact.dominance import drop_dominated, sort_copies
from owasched.kernels.weighted_completion.exact.inversions import Inversions
from owasched.kernels.weighted_completion.exact.probing import forbid_inversions
from owasched.model.arrays import Floats, Ints

_LEAST_SCALE = 1e-100  # of the largest number, which can then be scaled and squared


@dataclass(frozen=True)
class Ordering:
    """The costs less their offsets are ``scale * (base + y @ change)``.

    `scale` is a power of two near a typical change, so that tolerances mean the same in any unit.
    The certificate takes `base` and `change` as exact. They carry the rounding of a cost, which
    matters only beside a regret, and `CompletionPrecision.noise` is then the limit of any proof.
    """

    reference: Ints
    model: Inversions
    base: Floats
    change: Floats
    scale: float

    def priority(self, y: Floats, clock: Floats) -> Floats:
        """Each job's completion time under the relaxed inversions `y`, if the jobs take `clock`."""
        first, second, n = self.model.first, self.model.second, len(clock)
        p = clock[self.reference]
        later = np.bincount(first, y * p[second], n) - np.bincount(second, y * p[first], n)
        finish = np.empty(n)
        finish[self.reference] = np.cumsum(p) + later
        return finish


def _by_place(matrix: np.ndarray, reference: Ints) -> np.ndarray:
    return matrix.take(reference, 0).take(reference, 1)


def unordered_pairs(problem: CompletionProblem, reference: Ints) -> Flags:
    """Mark the places a < b whose jobs no path of arcs joins."""
    places = np.arange(problem.n)
    pairs = places[:, None] < places
    if problem.has_arcs:
        pairs &= ~_by_place(TransitiveClosure(problem).precedes, reference)
    return pairs


def with_copies_sorted(problem: CompletionProblem, order: Ints) -> Ints:
    """The same schedule, with copies relabelled so that as a reference it settles most pairs.

    Of two copies, that with fewer predecessors and more successors goes first.
    """
    if not (problem.has_arcs and problem.copies.exist):
        return order
    precedes, copies = TransitiveClosure(problem).precedes, problem.copies
    order, place, key = order.copy(), np.argsort(order), precedes.sum(0) - precedes.sum(1)
    sort_copies(problem.instance._graph, copies.kind, key, order, place, problem.run.timer.flag)
    for twins in copies.twins:
        order[np.sort(place[twins], axis=0)] = twins
    return order


def undominated_pairs(problem: CompletionProblem, reference: Ints) -> Flags:
    """Mark the pairs that a tidy order may invert. See `dominance` for the word and the proof."""
    pairs, place = unordered_pairs(problem, reference), np.argsort(reference)
    for twins in problem.copies.twins if problem.has_arcs else ():
        places = place[twins]
        # If the reference has each column sorted, sorting one only exchanges inverted jobs.
        if (places[:-1] < places[1:]).all():
            for column in places.T:
                pairs[np.ix_(column, column)] = False
    p, w = (values[reference] for values in problem.by_job)
    graph, flag = problem.instance._graph, problem.run.timer.flag
    drop_dominated(p, w, graph, np.array(reference), place, pairs, flag)
    return pairs


def open_pairs(
    problem: CompletionProblem, reference: Ints, prices: tuple[PairMatrix, Floats] | None
) -> Flags:
    """Mark the pairs that neither arcs nor dominance settle, nor reduced costs under `prices`."""
    pairs = undominated_pairs(problem, reference)
    if not prices:
        return pairs
    oracle, weights = prices
    bound, offset = oracle.price(weights), float(weights @ problem.run.offset)
    if bound == -np.inf:
        return pairs
    room = problem.cutoff + offset - bound + 4 * problem.rounding * (abs(bound) + offset)
    matrix = _by_place(oracle.matrix, reference)
    extra = np.maximum(matrix * (1 - problem.rounding) - matrix.T, 0)
    extra[_by_place(oracle.precedes, reference)] = 0  # the bound has paid for these
    extra[np.tri(problem.n, k=-1, dtype=bool) & ~pairs.T] = np.inf
    forbid_inversions(extra, room, np.empty(problem.n, np.int64), problem.run.timer.flag)
    return pairs & np.isfinite(extra.T)


def build_ordering(problem: CompletionProblem, reference: Ints, pairs: Flags) -> Ordering:
    n = problem.n
    first, second = (np.concatenate(([0], places)) for places in np.nonzero(pairs))
    variable = np.zeros((n, n), np.int32)
    variable[first, second] = np.arange(len(first))
    p, w = (values[reference] for values in problem.by_job)
    change = p[second] * w[first]
    change -= p[first] * w[second]
    sample = np.abs(change[:: 1 + len(change) // 64])
    costs, largest = problem.costs(reference), max(change.max(), -change.min())
    sizes = np.sort(sample[sample > 0]) if sample.any() else [largest or 1.0]
    typical = max(sizes[len(sizes) // 2], _LEAST_SCALE * max(largest, costs.max()))
    scale = float(np.ldexp(1.0, np.frexp(typical)[1]))
    change /= scale
    earliest, last = np.arange(n), np.arange(n)
    np.minimum.at(earliest, second, first)
    np.maximum.at(last, first, second)
    base = (costs - problem.run.offset) / scale
    return Ordering(
        reference, Inversions(first, second, variable, earliest, last), base, change, scale
    )
