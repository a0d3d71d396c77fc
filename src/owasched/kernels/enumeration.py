"""Depth-first search over the prefixes of an order, for any cost. A set of jobs is a bit mask."""

from typing import Any, NamedTuple

import numpy as np

from owasched.kernels.criterion import criterion_value
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.screening import AT_CUTOFF, BELOW, Histogram, compare_by_histogram, mass_from
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData


class EnumeratedJobs(NamedTuple):
    """An instance, with its tables as n×K arrays."""

    p: Floats
    d: Floats
    latest: Floats  # the last finish that counts as on time
    w: Floats
    r: Floats
    setup: Floats  # (n + 1)×n: from one job to another. Row n is for the first job.
    needs: Ints  # each job's set of predecessors
    rest: Floats  # 2ⁿ×K: after each set of jobs, a bound on what the others cost
    offset: Floats
    least: float  # no cost less its offset is below this, and the histogram starts here


class PrefixPath(NamedTuple):
    """The state of the search, from which it can be resumed."""

    depth: Ints  # the position that is being filled: n at a complete order, and −1 at the end
    order: Ints  # the job that was last tried in each position, or −1
    placed: Ints  # for each length of the prefix, its set of jobs
    time: Floats  # when it ends in each scenario
    cost: Floats  # and what it costs there
    bounds: Floats  # scratch: K bounds on the costs less their offsets
    ranking: Ints


def new_prefix_path(k: int, n: int) -> PrefixPath:
    """A search that has not begun."""
    return PrefixPath(
        depth=np.zeros(1, np.int64),
        order=np.full(n, -1),
        placed=np.zeros(n + 1, np.int64),
        time=np.zeros((n + 1, k)),
        cost=np.zeros((n + 1, k)),
        bounds=np.empty(k),
        ranking=np.arange(k),
    )


@inline_kernel
def _with_job(
    kind: int, summed: bool, jobs: EnumeratedJobs, j: Any, i: int, ready: float, cost: float
) -> tuple[float, float]:
    """The time and the cost in scenario i, once job j has followed a prefix."""
    time = max(ready, jobs.r[j, i]) + jobs.p[j, i]
    tardiness = time - jobs.d[j, i]
    own = job_cost(kind, tardiness if time > jobs.latest[j, i] else 0.0, jobs.w[j, i])
    return time, cost + own if summed else max(cost, own)


@kernel
def next_order(
    kind: int,
    summed: bool,
    jobs: EnumeratedJobs,
    path: PrefixPath,
    rule: RuleData,
    mass: Floats,
    tail: float,
    histogram: Histogram,
    cutoff: float,
    budget: int,
) -> int:
    """Search on until an order may be below `cutoff`, none is left, or the `budget` is spent.

    ``path.depth`` says which. Return the work done. A prefix is dropped if more than `tail` of the
    `mass` is at the cutoff, or if the `histogram` or else the criterion of its bounds is.
    """
    (n, k), order, f = jobs.p.shape, path.order, path.bounds
    depth, work = path.depth[0], 0
    while 0 <= depth < n and work < budget:
        j, placed = order[depth] + 1, path.placed[depth]
        while j < n and (placed >> j & 1 or jobs.needs[j] & ~placed):
            j += 1
        if j == n:
            order[depth] = -1
            depth -= 1
            continue
        order[depth], left = j, n - 1 - depth
        placed |= 1 << j
        job = np.uint64(j)  # an index that cannot be negative lets the loops vectorise
        setup = jobs.setup[order[depth - 1] if depth else n, j]
        times, costs = path.time[depth], path.cost[depth]
        work += 2 * k + 30

        # With two jobs left, a histogram would cost more than it could save.
        if left != 2 or not histogram.coarse:
            rest, offset, least = jobs.rest[placed], jobs.offset, jobs.least
            for i in range(k):
                cost = _with_job(kind, summed, jobs, job, i, times[i] + setup, costs[i])[1]
                f[i] = max((cost + rest[i] if summed else max(cost, rest[i])) - offset[i], least)
            needs_sort = True
            if tail < 1:
                if mass_from(mass, f, cutoff) > tail:
                    continue
                needs_sort = left == 0
            elif histogram.coarse:
                verdict = compare_by_histogram(histogram, f, cutoff)
                work += 2 * k
                if verdict == AT_CUTOFF:
                    continue
                needs_sort = left == 0 or verdict != BELOW
            if needs_sort:
                work += 4 * k
                if criterion_value(rule, f, path.ranking) >= cutoff:
                    continue

        depth += 1
        path.placed[depth], new_times, new_costs = placed, path.time[depth], path.cost[depth]
        for i in range(k):
            new_times[i], new_costs[i] = _with_job(
                kind, summed, jobs, job, i, times[i] + setup, costs[i]
            )
    path.depth[0] = depth
    return work
