"""Random tables of regular costs, full of ties, and a recursion over all sets that solves them."""

from functools import cache

import numpy as np

from owasched.kernels.general.time_indexed.table import CostTable

CALM = np.zeros(1, np.int64)  # a flag that nobody raises


def draw(seed, most_jobs):
    """A table, and a feasible order. Two tables in three have release dates."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, most_jobs + 1) if seed % 3 == 0 else most_jobs)
    copies = rng.integers(0, n // 2 + 1, n) if rng.random() < 0.25 else np.arange(n)
    p = rng.integers(1, rng.choice([2, 4, 12]), n)[copies]
    order, before = rng.permutation(n), np.zeros((n, n), bool)
    before[np.ix_(order, order)] = np.triu(rng.random((n, n)) < rng.choice([0, 0, 0.08, 0.3]), 1)
    for j in range(n):
        before |= before[:, [j]] & before[j]
    release = rng.integers(0, 1 + rng.choice([0, 0, 0.2, 0.5, 1, 2]) * p.sum(), n)[copies]
    if release.any():
        for i in order:
            release[before[i]] = np.maximum(release[before[i]], release[i] + p[i])
    t = np.arange(release.max() + p.sum() + 1)
    tardiness = np.maximum(t - rng.integers(-2, p.sum() + release.max() // 2, (n, 1)), 0)
    steps = np.cumsum(rng.random(tardiness.shape) < 0.3, axis=1)
    shape = [tardiness, tardiness > 0, tardiness**2, steps][rng.integers(4)]
    f = (rng.integers(0, rng.choice([2, 4, 30]), (n, 1)) * shape)[copies].astype(float)
    f[t < (release + p)[:, None]] = np.inf
    return CostTable(p, release, f, before), order


def canonical(table):
    """The least cost, and the order that has it with the first (start, job) pairs."""
    p, release, f, before = (part.tolist() for part in table)

    @cache
    def rest(left, t):
        options = []
        for j in left:
            if not any(before[i][j] for i in left):
                start = max(t, release[j])
                cost, order = rest(left - {j}, start + p[j])
                options.append((f[j][start + p[j]] + cost, start, (j, *order)))
        return min(options, default=(0.0, t, ()))[::2]

    return rest(frozenset(range(len(p))), 0)


def feasible(table, order):
    whole = sorted(order) == list(range(len(table.p)))
    return whole and not np.tril(table.before[np.ix_(order, order)]).any()
