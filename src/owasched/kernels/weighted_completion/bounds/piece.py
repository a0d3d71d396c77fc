"""Convex criteria, seen through the set Λ of scenario weights whose largest λ·f they are."""

from typing import NamedTuple

from owasched.kernels.criterion import rank_scenarios
from owasched.kernels.support.jit import kernel, strict_inner_kernel
from owasched.model.arrays import Floats, Ints


class Piece(NamedTuple):
    """A sum of terms, each a concave distortion of the costs of some scenarios.

    Term t has the members ``start[t]:start[t + 1]`` and the knots ``knots[t]:knots[t + 1]``: its
    worst members of mass x carry the weight y. The last two arrays are scratch, one slot a member.
    """

    start: Ints
    scenario: Ints
    mass: Floats
    knots: Ints
    x: Floats
    y: Floats
    ranking: Ints
    share: Floats


@strict_inner_kernel
def _share_out(piece: Piece) -> None:
    """Rank each term's members by the values in `share`, and replace these by their weights."""
    x, y, share = piece.x, piece.y, piece.share
    for t in range(len(piece.start) - 1):
        first, end, knot = piece.start[t], piece.start[t + 1], piece.knots[t]
        rank_scenarios(share[first:end], piece.ranking[first:end])
        mass, before = 0.0, 0.0
        for r in range(first, end):
            member = first + piece.ranking[r]
            mass += piece.mass[member]
            while knot + 2 < piece.knots[t + 1] and x[knot + 1] < mass:
                knot += 1
            passed = min((mass - x[knot]) / (x[knot + 1] - x[knot]), 1.0)
            upto = y[knot] + passed * (y[knot + 1] - y[knot])
            share[member], before = max(upto - before, 0.0), upto


@kernel
def support(piece: Piece, f: Floats, weights: Floats) -> float:
    """Return the piece's value at the costs `f`, and fill in the λ in Λ that gives it."""
    for member in range(len(piece.scenario)):
        piece.share[member] = f[piece.scenario[member]]
    _share_out(piece)
    for i in range(len(f)):
        weights[i] = 0.0
    value = 0.0
    for member in range(len(piece.scenario)):
        weights[piece.scenario[member]] += piece.share[member]
        value += piece.share[member] * f[piece.scenario[member]]
    return value


@kernel
def project(piece: Piece, z: Floats, density: Floats, pools: Floats, weights: Floats) -> None:
    """Find the point of Λ nearest to `z`. Both `z` and `density` are weights per unit of mass.

    In order of falling z, a member gets its rank's weight unless that would put it further above
    its z than the next member. Such neighbours are pooled, as in isotonic regression. `weights`
    gets the point as K weights, shrunk if rounding took it outside. `pools` is members×4 scratch.
    """
    mass, share = piece.mass, piece.share
    for member in range(len(z)):
        share[member] = z[member]
    _share_out(piece)
    for i in range(len(weights)):
        weights[i] = 0.0
    for t in range(len(piece.start) - 1):
        first, end, count = piece.start[t], piece.start[t + 1], 0
        for r in range(first, end):
            member = first + piece.ranking[r]
            # The columns of a pool: its end, its mass, its first z, and the density at that z.
            size, top, lift = mass[member], z[member], share[member] / mass[member]
            while count and lift + (pools[count - 1, 2] - top) < pools[count - 1, 3]:
                count -= 1
                lift = (lift + (pools[count, 2] - top)) * size + pools[count, 3] * pools[count, 1]
                size, top = size + pools[count, 1], pools[count, 2]
                lift /= size
            pools[count, 0], pools[count, 1] = r + 1, size
            pools[count, 2], pools[count, 3] = top, lift
            count += 1
        pool, given, allowed, shrink = 0, 0.0, 0.0, 1.0
        for r in range(first, end):
            member = first + piece.ranking[r]
            pool += r >= pools[pool, 0]
            density[member] = max(pools[pool, 3] + (z[member] - pools[pool, 2]), 0.0)
            given += density[member] * mass[member]
            allowed += share[member]
            if given * shrink > allowed:
                shrink = allowed / given
        for member in range(first, end):
            weights[piece.scenario[member]] += shrink * density[member] * mass[member]
