"""A bound on the sum of the pairs' cheaper sides that never visits a pair."""

import numpy as np

from owasched.engines.weighted_completion.problem import CompletionProblem
from owasched.model.arrays import Floats, Ints

_GROUPS = 200
_MOST_MOMENTS = 4_000_000


def group_count(problem: CompletionProblem) -> int:
    return max(1, min(_GROUPS, problem.n, _MOST_MOMENTS // (4 * problem.k**2)))


def grouped_bound(problem: CompletionProblem, weights: Floats, order: Ints) -> float:
    """Bound ``weights @ costs`` in O(K²·(n + groups²)), best where `order` sorts by mean p/w.

    The cheaper side of a pair is (c_ab + c_ba − |d_ab|) / 2, where d_ab = c_ab − c_ba. Between two
    groups of jobs, Cauchy–Schwarz gives Σ|d_ab| ≤ √(Σ s_a·s_b · Σ d_ab² / (s_a·s_b)) for any sizes
    s, and the second sum comes from each group's K×K moments. Little is lost, because jobs that
    are close in `order` are nearly in proportion. Arcs are ignored.
    """
    used = np.flatnonzero(weights)
    k, root = len(used), np.sqrt(weights[used])
    p, w = problem.by_job
    mean_p, mean_w = problem.mixed(weights)
    unit_p, unit_w = mean_p.sum(), mean_w.sum()
    if not (unit_p and unit_w):
        return 0.0
    size = mean_p / unit_p + mean_w / unit_w
    groups = np.array_split(order, group_count(problem))
    moments = np.zeros((len(groups), 2 * k, 2 * k))
    for moment, jobs in zip(moments, groups, strict=True):
        if problem.run.stopped:
            return 0.0
        jobs = jobs[size[jobs] > 0]
        rows = np.hstack((p[jobs][:, used] * (root / unit_p), w[jobs][:, used] * (root / unit_w)))
        rows /= np.sqrt(size[jobs])[:, None]
        np.einsum("ji,jk->ik", rows, rows, out=moment)

    def inner(a: Floats, b: Floats) -> Floats:
        return np.einsum("ax,bx->ab", a.reshape(len(a), -1), b.reshape(len(b), -1))

    plain = inner(moments[:, :k, :k], moments[:, k:, k:])
    plain = plain + plain.T
    crossed = 2 * inner(moments[:, :k, k:], moments[:, k:, :k])
    squares = np.maximum(plain - crossed, 0) + 8 * k * problem.rounding * plain
    mass = np.array([size[jobs].sum() for jobs in groups])
    differences = np.sqrt(np.outer(mass, mass) * squares).sum() * unit_p * unit_w
    both_sides = weights @ (problem.p.sum(axis=1) * problem.w.sum(axis=1))
    own = weights @ np.einsum("ij,ij->i", problem.p, problem.w)
    return float(both_sides * (1 - 4 * problem.rounding) + own - differences / 2) / 2
