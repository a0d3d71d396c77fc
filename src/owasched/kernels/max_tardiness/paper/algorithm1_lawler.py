"""Algorithm 1 of the paper, with the filter of line 6′ for any number of scenarios."""

from typing import NamedTuple

import numpy as np

from owasched.kernels.max_tardiness.costs import (
    LOAD_ROWS,
    TOTAL,
    copy_load,
    full_load,
    larger,
    unload,
)
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

TOO_WIDE = -1.0


class LawlerScratch(NamedTuple):
    """Scratch for `lawler`. The jobs that may come last fill the first slots, without gaps."""

    full: Floats  # the load of all jobs
    load: Floats
    d: Floats  # K×slots
    w: Floats
    price: Floats
    job: Ints
    waiting: Ints  # successors not yet placed, by job
    order: Ints
    stuck: Ints  # the jobs that could come last where the value was set, ended by −1
    stuck_load: Floats  # and the K loads there


def new_lawler_scratch(problem: ByScenario, width: int) -> LawlerScratch:
    """Scratch for runs in which at most `width` jobs can come last at once."""
    k, n = problem.p.shape
    full = np.empty((LOAD_ROWS, k))
    full_load(problem.p, full)
    return LawlerScratch(
        full,
        np.empty((LOAD_ROWS, k)),
        np.empty((k, width)),
        np.empty((k, width)),
        np.empty(width),
        np.empty(width, np.int64),
        np.empty(n, np.int64),
        np.empty(n, np.int64),
        np.empty(width + 1, np.int64),
        np.empty(k),
    )


@inline_kernel
def stuck_cost(problem: ByScenario, work: LawlerScratch, i: int, j: int) -> float:
    """What job j costs in scenario i at the position that set the value of the last run."""
    cost = problem.w[i, j] * (work.stuck_load[i] - problem.d[i, j]) - problem.offset[i]
    return larger(0.0, cost)


@inline_kernel
def _fill_slot(problem: ByScenario, work: LawlerScratch, slot: int, j: int) -> None:
    work.job[slot] = j
    for i in range(len(problem.offset)):
        work.d[i, slot], work.w[i, slot] = problem.d[i, j], problem.w[i, j]


@inline_kernel
def _fill_slots(problem: ByScenario, work: LawlerScratch, m: int) -> None:
    """Copy the data of the first m slots' jobs, row by row. With all n, slot s holds job s."""
    for i in range(len(problem.offset)):
        d, w, slot_d, slot_w = problem.d[i], problem.w[i], work.d[i], work.w[i]
        if m == len(d):
            for s in range(m):
                slot_d[s], slot_w[s] = d[s], w[s]
        else:
            for s in range(m):
                j = work.job[s]
                slot_d[s], slot_w[s] = d[j], w[j]


@inline_kernel
def _price(work: LawlerScratch, offset: Floats, scenarios: Ints, m: int) -> None:
    """F_j(D) over `scenarios` for the first m slots. The loops run over jobs, and vectorise."""
    price, total = work.price, work.load[TOTAL]
    for s in range(m):
        price[s] = 0.0
    # Four scenarios a pass, so that the running maximum is loaded and stored less often.
    blocks = len(scenarios) // 4
    for block in range(blocks):
        a, b = scenarios[4 * block], scenarios[4 * block + 1]
        c, e = scenarios[4 * block + 2], scenarios[4 * block + 3]
        pa, pb, pc, pe = total[a], total[b], total[c], total[e]
        oa, ob, oc, oe = offset[a], offset[b], offset[c], offset[e]
        da, db, dc, de = work.d[a], work.d[b], work.d[c], work.d[e]
        wa, wb, wc, we = work.w[a], work.w[b], work.w[c], work.w[e]
        for s in range(m):
            worst = larger(price[s], wa[s] * (pa - da[s]) - oa)
            worst = larger(worst, wb[s] * (pb - db[s]) - ob)
            worst = larger(worst, wc[s] * (pc - dc[s]) - oc)
            price[s] = larger(worst, we[s] * (pe - de[s]) - oe)
    for a in scenarios[4 * blocks :]:
        pa, oa, da, wa = total[a], offset[a], work.d[a], work.w[a]
        for s in range(m):
            price[s] = larger(price[s], wa[s] * (pa - da[s]) - oa)


@inline_kernel
def _filter(work: LawlerScratch, offset: Floats, caps: Floats, m: int) -> None:
    """Line 6′: price out the jobs that would exceed a cap."""
    price = work.price
    for i in range(len(caps)):
        cap, total, shift, d, w = caps[i], work.load[TOTAL, i], offset[i], work.d[i], work.w[i]
        if cap < np.inf:
            for s in range(m):
                price[s] = np.inf if w[s] * (total - d[s]) - shift > cap else price[s]


@kernel
def lawler(
    problem: ByScenario,
    work: LawlerScratch,
    scenarios: Ints,
    caps: Floats,
    cutoff: float,
    flag: Ints,
) -> float:
    """Minimise the largest cost over `scenarios`, with scenario i costing at most ``caps[i]``.

    Theorem 3: filling positions from the back with the cheapest job that has no successor left is
    optimal. O(Kn² + arcs). `caps` are not negative, and may be empty.

    The value returned is always a lower bound, and ``inf`` if the caps cannot be met. It is the
    optimum, and `work.order` reaches it, unless it is over `cutoff` (the run ends there) or `flag`
    is raised (the order is only feasible). TOO_WIDE means that `work` has too few slots.
    """
    k, n = problem.p.shape
    job, waiting, width = work.job, work.waiting, len(work.job)
    copy_load(work.full, work.load)
    m = 0
    for j in range(n):
        waiting[j] = problem.succ_start[j + 1] - problem.succ_start[j]
        if waiting[j] == 0:
            if m == width:
                return TOO_WIDE
            job[m] = j
            m += 1
    _fill_slots(problem, work, m)

    value = 0.0
    work.stuck[0] = -1
    for position in range(n - 1, -1, -1):
        slot = m - 1
        if not stopped(flag):
            _price(work, problem.offset, scenarios, m)
            _filter(work, problem.offset, caps, m)
            least = work.price[slot]
            for s in range(m - 2, -1, -1):
                if work.price[s] < least:
                    slot, least = s, work.price[s]
            if least > value:
                value = least
                for s in range(m):
                    work.stuck[s] = job[s]
                work.stuck[m] = -1
                for i in range(k):
                    work.stuck_load[i] = work.load[TOTAL, i]
                if value > cutoff or value == np.inf:
                    return value

        j = work.order[position] = job[slot]
        unload(work.load, problem.p[:, j])
        m -= 1
        _fill_slot(problem, work, slot, job[m])
        for before in problem.pred[problem.pred_start[j] : problem.pred_start[j + 1]]:
            waiting[before] -= 1
            if waiting[before] == 0:
                if m == width:
                    return TOO_WIDE
                _fill_slot(problem, work, m, before)
                m += 1
    return value


@inline_kernel
def copy_order(source: Ints, order: Ints) -> None:
    for position in range(len(order)):
        order[position] = source[position]
