"""First orders, from dispatching rules that look at a sample of the scenarios."""

import heapq
from collections.abc import Iterator

import numpy as np

from owasched.engines.general.task import Task
from owasched.kernels.general.costs import job_cost
from owasched.kernels.general.dispatch import dispatch_by_atcs
from owasched.kernels.general.lanes import WIDTH
from owasched.kernels.general.problem import D, P, R, W
from owasched.kernels.precision import LEAST_TIME
from owasched.model.arrays import Floats, Ints

_SAMPLED_BLOCKS = 4
_FEW_JOBS = 40  # up to here annealing forgets its start at once
_SLICES = 48  # of the total time, filled one by one from the back
_MOST_SORTED = 500_000  # jobs in all slices, so that a huge instance soon gets to its bound
_LOOK_BACK = (0.1, 1.0)  # how much earlier a job could end instead, as shares of its finish

# The scales of ATCS that are tried. Slack counts in mean times for n jobs as a·n^b, and a setup in
# typical setups. A small scale for setups keeps families together.
_ATCS_SCALES = (
    # a, b, setups
    (0.1, 1.0, 0.8),
    (0.1, 1.0, 0.02),
    (3.0, 0.0, 0.6),
    (0.1, 1.0, 0.2),
    (3.0, 0.0, 0.1),
)
_MANY_JOBS, _SCALES_FOR_MANY = 3000, 3  # with more jobs, only the first few scales are tried
_MOST_ATCS_STEPS = 2 * 10**7  # for one order. With more jobs, only those near the front compete.


def offer_starts(task: Task) -> None:
    """Offer a few feasible orders: at least one, however little time there is."""
    sample = task.problem.jobs[:: -(-task.blocks // _SAMPLED_BLOCKS)]
    p, d, w, r = (np.hstack([*sample[:, :, field : field + WIDTH]]) for field in (P, D, W, R))
    times, releases = p.mean(axis=1), r.mean(axis=1)
    for priority in _priorities(task, p, d, w, releases):
        order = np.argsort(priority, kind="stable")
        if len(task.arcs) or task.released:
            order = _dispatched(task, order, times, releases)
        task.offer(order)
        if task.run.stopped:
            return
    if task.problem.setups is not None:
        _offer_atcs(task, times, releases, np.median(d, axis=1), w.mean(axis=1))


def _offer_atcs(task: Task, p: Floats, r: Floats, d: Floats, w: Floats) -> None:
    """Offer the orders of a rule that weighs urgency against setups, for several of its scales."""
    setups, n = task.problem.setups, task.n
    mean_time = max(float(p.mean()), setups.typical, LEAST_TIME)
    latest_start = np.minimum(d - p, r.max() + p.sum() + task.spare_time)
    # A job of no weight or no time still has its setups, so its ratio must not decide alone.
    weights = np.maximum(w, w.mean() / 1000 + LEAST_TIME)
    log_ratio = np.log(weights) - np.log(np.maximum(p, mean_time / 1000))
    jobs, start = np.stack((p, r, latest_start, log_ratio), axis=1), task.best
    for factor, power, setup_share in _ATCS_SCALES[: _SCALES_FOR_MANY if n > _MANY_JOBS else None]:
        if task.run.done:
            return
        scales = factor * n**power * mean_time, max(setup_share * setups.typical, LEAST_TIME)
        order, waiting = start.copy(), np.diff(task.graph.pred_start)
        window = _MOST_ATCS_STEPS // n + 1
        dispatch_by_atcs(jobs, setups, task.graph, *scales, window, waiting, order)
        task.offer(order)


def _priorities(task: Task, p: Floats, d: Floats, w: Floats, r: Floats) -> Iterator[Floats]:
    """Keys by which to sort the jobs: due dates, Smith's ratios, and orders built from the back.

    Such an order fills one slice of time after another with the jobs that lose least by ending
    that late, for each unit of their time.
    """
    times = p.mean(axis=1)
    yield np.median(d, axis=1)
    yield np.arctan2(times / (times.max() or 1), w.mean(axis=1) / (w.max() or 1))
    slices = np.clip(_MOST_SORTED // task.n, 4, _SLICES)
    for look_back in _LOOK_BACK if task.n > _FEW_JOBS else ():
        place, rest = np.zeros(task.n), np.arange(task.n)
        while len(rest) and not task.run.stopped:
            end = p[rest].sum(axis=0) + r[rest].min()
            late, early = (
                job_cost(task.cost.kind, np.maximum(time - d[rest], 0), w[rest]).mean(axis=1)
                for time in (end, end * (1 - look_back))
            )
            loss = late
            if task.cost.summed:
                loss = (late - early) / np.maximum(times[rest], LEAST_TIME)
            # Equal losses are those of jobs that are on time, which go by due date.
            ranked = rest[np.lexsort((-d[rest, 0], loss))]
            count = int(np.searchsorted(np.cumsum(times[ranked]), times.sum() / slices, "right"))
            last, rest = np.split(ranked, [max(count, 1)])
            place[last] = len(rest) + np.arange(len(last))[::-1]
        yield place


def _dispatched(task: Task, wanted: Ints, times: Floats, releases: Floats) -> Ints:
    """Whenever the machine is free, start the first job of `wanted` that may start."""
    rank, p, r = np.argsort(wanted).tolist(), times.tolist(), releases.tolist()
    start, succ = task.graph.succ_start.tolist(), task.graph.succ.tolist()
    waiting = np.diff(task.graph.pred_start).tolist()
    if len(task.arcs):  # a job is as urgent as anything that waits for it
        for j in task.position[task.run.instance._feasible_order()][::-1].tolist():
            rank[j] = min([rank[j], *(rank[after] for after in succ[start[j] : start[j + 1]])])
    coming = sorted((r[j], j) for j, count in enumerate(waiting) if not count)
    ready: list[tuple[int, int]] = []
    order, now = [], 0.0
    while ready or coming:
        now = now if ready else max(now, coming[0][0])
        while coming and coming[0][0] <= now:
            j = heapq.heappop(coming)[1]
            heapq.heappush(ready, (rank[j], j))
        j = heapq.heappop(ready)[1]
        order.append(j)
        now += p[j]
        for after in succ[start[j] : start[j + 1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(coming, (r[after], after))
    return np.array(order)
