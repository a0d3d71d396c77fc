"""Dominance arcs: arcs that some optimal order keeps, beside those that every order must."""

from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.lanes import exceeds, larger, load
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import BITS, D, P, PackedProblem, R, W
from owasched.kernels.general.setups import family_of
from owasched.kernels.general.tree.state import AFTER, BEFORE, has_arc
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Ints


@kernel
def add_dominance_arcs(
    problem: PackedProblem, released: bool, given: Ints, arcs: Ints, flag: Ints
) -> None:
    """Fill `arcs` with the `given` ones, and an arc from i to j wherever i is better off first.

    Take an order with j before i, and swap the two. That loses nothing under these conditions:

    - The order stays feasible, if i has no predecessor that j lacks, and j no successor that i
      lacks.
    - All setups stay the same, if the two are of one family.
    - i ends no later than j did, j no later than i did, and no other job ends later, if in every
      scenario r_i ≤ r_j and p_i ≤ p_j. Where there are releases it takes p_i = p_j.
    - The two cost no more together, if they have the same w and d. Under tardiness w_i ≥ w_j and
      d_i ≤ d_j suffice (Emmons, 1969): i's cost is then nowhere lower and nowhere flatter than j's.

    Of two identical jobs the lower index goes first, which makes the relation a partial order.
    Each swap removes inversions against one fixed linear extension of it, so some optimum keeps
    all the new arcs at once.

    It takes O(n²K) at most, and about O(n²) where the scenarios disagree. If it is stopped, it
    adds only some of the arcs.
    """
    compact()
    jobs, n = problem.jobs, arcs.shape[1]
    for j in range(n):
        for word in range(arcs.shape[2]):
            arcs[BEFORE, j, word] = given[BEFORE, j, word]
            arcs[AFTER, j, word] = given[AFTER, j, word]
    for i in range(n):
        for j in range(n):
            if stopped(flag):
                return
            alike = family_of(problem.setups, i) == family_of(problem.setups, j)
            dominates = alike and i != j and not has_arc(arcs, BEFORE, i, j)
            for b in range(len(jobs)):
                if not dominates:
                    break
                longer = load(jobs, (b, i, P)) - load(jobs, (b, j, P))
                lighter = load(jobs, (b, j, W)) - load(jobs, (b, i, W))
                d_i, d_j = load(jobs, (b, i, D)), load(jobs, (b, j, D))
                later = load(jobs, (b, i, R)) - load(jobs, (b, j, R))
                dominates = not (
                    exceeds(larger(larger(longer, lighter), later), 0.0) or exceeds(d_i, d_j)
                )
                if released:
                    dominates = dominates and not exceeds(0.0, longer)
                if problem.kind != TARDINESS:
                    dominates = dominates and not (exceeds(0.0, lighter) or exceeds(d_j, d_i))
            for word in range(arcs.shape[2] if dominates else 0):
                if given[BEFORE, i, word] & ~given[BEFORE, j, word]:
                    dominates = False
                if given[AFTER, j, word] & ~given[AFTER, i, word]:
                    dominates = False
            if dominates:
                arcs[BEFORE, j, i // BITS] |= 1 << (i % BITS)
                arcs[AFTER, i, j // BITS] |= 1 << (j % BITS)
