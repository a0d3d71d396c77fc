"""Theorem 6: any criterion, by enumerating the thresholds t on the scenario costs."""

import numpy as np

from owasched.kernels.criterion import criterion_value
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import (
    LawlerScratch,
    copy_order,
    lawler,
    stuck_cost,
)
from owasched.kernels.support.atomic import claim
from owasched.kernels.support.jit import kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import RuleData


@strict_inner_kernel
def _note_changes(
    problem: ByScenario,
    work: LawlerScratch,
    rule: RuleData,
    floor: Floats,
    t: Floats,
    reached: float,
    goal: float,
    following: Floats,
    needed: Floats,
    ranking: Ints,
) -> None:
    """Lower ``following[i]`` to the next t_i at which the last run could turn out better.

    To beat `reached` in the last scenario, a job that costs less there must come last in the set
    that decided the run. It stays barred until the first threshold that bars it has risen, and is
    of no use if the thresholds that it needs cannot beat `goal`.
    """
    last = len(t) - 1
    for j in work.stuck:
        if j < 0:
            break
        if stuck_cost(problem, work, last, j) >= reached:
            continue
        barred = last
        for i in range(last, -1, -1):
            needed[i] = stuck_cost(problem, work, i, j)
            barred = i if needed[i] > t[i] else barred
        if barred < last and needed[barred] < following[barred]:
            for i in range(barred):
                needed[i] = t[i]
            for i in range(barred + 1, last + 1):
                needed[i] = max(needed[i], floor[i])
            if criterion_value(rule, needed, ranking) < goal:
                following[barred] = needed[barred]


@kernel
def enumerate_thresholds(
    thread: int,
    problem: ByScenario,
    work: LawlerScratch,
    vectors: Floats,
    scenarios: Ints,
    rule: RuleData,
    floor: Floats,
    share: float,
    enough: float,
    ranges: Floats,
    values: Floats,
    orders: Ints,
    counter: Ints,
    flag: Ints,
) -> None:
    """Visit every t ≥ `floor` at which feasibility can change and that can beat `values`.

    To beat them is to be below `share` of the least. The search ends once that is low `enough`.
    Threads claim the rows of `ranges`, each a range [from, to) of t_1, and move its start up as
    they go: to ``inf`` when it is done. The last coordinate is minimised directly by Algorithm 1.
    `vectors` is 3×K scratch, and `scenarios` is 2×K scratch.
    """
    k, last = len(floor), len(floor) - 1
    t, following, needed = vectors[0], vectors[1], vectors[2]
    ranking, minimised = scenarios[0], scenarios[1, :1]
    minimised[0] = last
    for i in range(k):
        ranking[i] = i
    while True:
        claimed = claim(counter)
        if claimed >= len(ranges):
            return
        for i in range(k):
            t[i], following[i] = floor[i], np.inf
        t[0], level = ranges[claimed, 0], 0
        # An odometer: `level` is the coordinate that moved last, and all after it are at the floor.
        while level >= 0:
            best = np.inf
            for other in values:
                best = min(best, other)
            if best <= enough:
                return
            goal = share * best
            inside = t[level] < np.inf and t[0] < ranges[claimed, 1]
            if inside and criterion_value(rule, t, ranking) < goal:
                reached = lawler(problem, work, minimised, t[:last], np.inf, flag)
                if stopped(flag):
                    return
                _note_changes(
                    problem, work, rule, floor, t, reached, goal, following, needed, ranking
                )
                if reached < np.inf:
                    t[last] = reached
                    value = criterion_value(rule, t, ranking)
                    t[last] = floor[last]
                    if value < best:
                        values[thread] = value
                        copy_order(work.order, orders[thread])
                level = last - 1
            else:
                t[level] = floor[level]
                level -= 1
            if level >= 0:
                t[level], following[level] = following[level], np.inf
            if level == 0:
                ranges[claimed, 0] = t[0]
        ranges[claimed, 0] = np.inf
