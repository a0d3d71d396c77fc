"""The costs as a sum over pairs of jobs: a before b costs p_a·w_b."""

from typing import NamedTuple

from owasched.kernels.support.jit import inner_kernel
from owasched.model.arrays import Floats, Ints

_TINY = 1e-290  # keeps a sharpness finite


class PricedJobs(NamedTuple):
    """The instance that is being solved, with the prices of its pairs under the current λ."""

    p: Floats  # K×n
    w: Floats
    offset: Floats  # taken from each scenario's cost
    needs: Ints  # for each job, the set of itself and those that must precede it
    price: Floats  # n×n: what a before b adds to the pair bound


class ContestedPairs(NamedTuple):
    """The open pairs on which the scenarios disagree. The costs are ``base + change @ y``."""

    base: Floats
    change: Floats  # K×pairs
    sharpness: Floats  # 1 over the size of each pair's change


@inner_kernel
def settle_pairs(jobs: PricedJobs, above: Ints, below: Ints, pairs: ContestedPairs) -> int:
    """Fill `needs`, add the pairs to `pairs`, and return how many are contested. O(Kn²).

    `above` and `below` are the sets of each job's ancestors and descendants. Job a goes before b if
    it is never longer, never lighter, and has no ancestor more and no descendant less, with ties by
    index. That is a partial order, and exchanging two jobs that break it is feasible, raises no
    cost and leaves fewer inversions of any one extension of it. So some optimal order keeps it all.
    """
    p, w, (k, n), count = jobs.p, jobs.w, jobs.p.shape, 0
    for i in range(k):
        pairs.base[i] = -jobs.offset[i]
    for b in range(n):
        jobs.needs[b] = above[b]
        for a in range(b + 1):
            a_first = not (above[a] & ~above[b]) | (below[b] & ~below[a])
            b_first = not (above[b] & ~above[a]) | (below[a] & ~below[b])
            total, size = 0.0, 0.0
            for i in range(k):
                pa, wa, pb, wb = p[i, a], w[i, a], p[i, b], w[i, b]
                a_first &= (pa <= pb) & (wa >= wb)
                b_first &= (pb <= pa) & (wb >= wa)
                change = pairs.change[i, count] = pb * wa - pa * wb
                total += change
                size += abs(change)
            early, late = a, b
            if a_first | (above[b] >> a & 1):
                jobs.needs[b] |= 1 << a
            elif b_first | (above[a] >> b & 1):
                jobs.needs[a] |= 1 << b
                early, late = b, a
            elif total == -size:
                early, late = b, a
            elif total < size:
                pairs.sharpness[count] = k / (size + _TINY)
                count += 1
            for i in range(k):
                pairs.base[i] += p[i, early] * w[i, late]
    return count


@inner_kernel
def set_prices(jobs: PricedJobs, weights: Floats) -> float:
    """Fill `price` for λ = `weights`, and return the pair bound. O(Kn²)."""
    p, w, (k, n), pair_bound = jobs.p, jobs.w, jobs.p.shape, 0.0
    for i in range(k):
        pair_bound -= weights[i] * jobs.offset[i]
    for b in range(n):
        for a in range(b + 1):
            ab, ba = 0.0, 0.0
            for i in range(k):
                ab += weights[i] * p[i, a] * w[i, b]
                ba += weights[i] * p[i, b] * w[i, a]
            if jobs.needs[b] >> a & 1:
                ba = ab
            elif jobs.needs[a] >> b & 1:
                ab = ba
            least = ab if ab < ba else ba
            jobs.price[a, b], jobs.price[b, a] = ab - least, ba - least
            pair_bound += least
    return pair_bound
