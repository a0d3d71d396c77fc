"""Random tables of regular costs, full of ties, and a recursion over all sets that solves them."""

from functools import cache

import numpy as np

from owasched.kernels.general.time_indexed.jobs import Jobs

CALM = np.zeros(1, np.int64)  # a flag that nobody raises


def draw(seed, most_jobs):
    """A table, and a feasible order."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, most_jobs + 1) if seed % 3 == 0 else most_jobs)
    copies = rng.integers(0, n // 2 + 1, n) if rng.random() < 0.25 else np.arange(n)
    p = rng.integers(1, rng.choice([2, 4, 12]), n)[copies]
    t, weight = np.arange(p.sum() + 1), rng.integers(0, rng.choice([2, 4, 30]), (n, 1))
    tardiness = np.maximum(t - rng.integers(-2, p.sum(), (n, 1)), 0)
    steps = np.cumsum(rng.random(tardiness.shape) < 0.3, axis=1)
    shape = [tardiness, tardiness > 0, tardiness**2, steps][rng.integers(4)]
    order, before = rng.permutation(n), np.zeros((n, n), bool)
    before[np.ix_(order, order)] = np.triu(rng.random((n, n)) < rng.choice([0, 0, 0.08, 0.3]), 1)
    for j in range(n):
        before |= before[:, [j]] & before[j]
    return Jobs(p, (weight * shape)[copies].astype(float), before), order


def canonical(jobs):
    """The least cost, and the lexicographically first order that has it."""
    p, f, before = (part.tolist() for part in jobs)

    @cache
    def rest(left, t):
        options = []
        for j in left:
            if not any(before[i][j] for i in left):
                cost, order = rest(left - {j}, t + p[j])
                options.append((f[j][t + p[j]] + cost, (j, *order)))
        return min(options, default=(0.0, ()))

    return rest(frozenset(range(len(p))), 0)


def feasible(jobs, order):
    whole = sorted(order) == list(range(len(jobs.p)))
    return whole and not np.tril(jobs.before[np.ix_(order, order)]).any()
