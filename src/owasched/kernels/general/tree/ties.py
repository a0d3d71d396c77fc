"""Arcs that some optimal order keeps, beside those that every order must."""

from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.lanes import exceeds, larger, load
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import BITS, D, P, Problem, R, W
from owasched.kernels.general.tree.state import AFTER, BEFORE, is_tied
from owasched.kernels.support.jit import kernel, stopped
from owasched.model.arrays import Ints


@kernel
def add_ties(problem: Problem, released: bool, arcs: Ints, ties: Ints, flag: Ints) -> None:
    """Fill `ties` with `arcs`, and an arc from each i to each j whose earlier place it may take.

    Let i have no predecessor that j lacks, and j no successor that i lacks. Then swapping an
    earlier j with i keeps the arcs. If in every scenario r_i ≤ r_j and p_i ≤ p_j (with releases,
    p_i = p_j), i ends no later than j did, j no later than i did, and nobody else later. The two
    cost no more together if they have the same w and d, or under tardiness if w_i ≥ w_j and
    d_i ≤ d_j (Emmons, 1969), as i's cost is then nowhere lower and nowhere flatter than j's.

    With copies taken by index, the relation is a partial order. Each such swap removes inversions
    against a fixed linear extension of it, so some optimum keeps all the new arcs at once.
    O(n²K) at most, and about O(n²) where the scenarios disagree. If stopped, it adds only some.
    """
    compact()
    jobs, n = problem.jobs, ties.shape[1]
    for j in range(n):
        for word in range(ties.shape[2]):
            ties[BEFORE, j, word] = arcs[BEFORE, j, word]
            ties[AFTER, j, word] = arcs[AFTER, j, word]
    for i in range(n):
        for j in range(n):
            if stopped(flag):
                return
            fits = i != j and not is_tied(ties, BEFORE, i, j)
            for b in range(len(jobs)):
                if not fits:
                    break
                longer = load(jobs, (b, i, P)) - load(jobs, (b, j, P))
                lighter = load(jobs, (b, j, W)) - load(jobs, (b, i, W))
                d_i, d_j = load(jobs, (b, i, D)), load(jobs, (b, j, D))
                later = load(jobs, (b, i, R)) - load(jobs, (b, j, R))
                fits = not (
                    exceeds(larger(larger(longer, lighter), later), 0.0) or exceeds(d_i, d_j)
                )
                if released:
                    fits = fits and not exceeds(0.0, longer)
                if problem.kind != TARDINESS:
                    fits = fits and not (exceeds(0.0, lighter) or exceeds(d_j, d_i))
            for word in range(ties.shape[2] if fits else 0):
                if arcs[BEFORE, i, word] & ~arcs[BEFORE, j, word]:
                    fits = False
                if arcs[AFTER, j, word] & ~arcs[AFTER, i, word]:
                    fits = False
            if fits:
                ties[BEFORE, j, i // BITS] |= 1 << (i % BITS)
                ties[AFTER, i, j // BITS] |= 1 << (j % BITS)
