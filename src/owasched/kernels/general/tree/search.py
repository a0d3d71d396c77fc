"""Depth-first branch and bound that remembers its nodes, and places jobs at either end.

A node is a set of remaining jobs, the K times at which they can start, and the K costs of the jobs
placed. While a job may have to wait for its release, children extend the front. After that the
rest ends at a time that does not depend on its order, so children extend the back, where regular
costs are largest and bounds bite first.

No optimum below the cutoff is missed. Of the optimal orders, call those best whose K costs have
the least sum (under a mean, all of them). Suppose that an entered node has a best completion. The
rules that leave out a child move a job without raising any cost, so one that is left has a best
completion too. Its bound is below the cutoff. No swap improves it, as that would give a better
one. And if it is dominated, an entered node of the same depth has a best completion. So some leaf
is optimal, whichever thread entered its ancestors.

Where the largest cost counts, a node that must extend the front is first *probed*: its rest is
built from the back as if each set ended at the earliest time possible. That understates every
cost, so the node is dropped if no such order is below the cutoff. Probes store no nodes.
"""

import math

from owasched.kernels.general.costs import EXACT
from owasched.kernels.general.lanes import WIDTH, larger, load, store
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import BITS, Problem, cost_at, finish_after
from owasched.kernels.general.tolerances import TIE
from owasched.kernels.general.tree.memory import Memory, is_dominated
from owasched.kernels.general.tree.node import expand
from owasched.kernels.general.tree.state import (
    BACKWARD,
    BEST,
    BEST_VALUE,
    COST,
    CUTOFF,
    DEPTH,
    END,
    FLOOR,
    FORWARD,
    FRONT,
    JOB,
    MIX,
    NEW,
    ORDER,
    PROBE,
    PROBE_UNTIL,
    SIDE,
    START,
    TABLE,
    WORK,
    Guide,
    Path,
)
from owasched.kernels.general.tree.table import tend_tables
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Ints
from owasched.model.rule import RuleData

# Every thread walks the nodes above this depth. One below belongs to the thread that stores it,
# so the last tenth of the memory is kept for those.
_SHARED_DEPTH = 3
_PROBE_WORK = 300  # times the steps of one dive
_LOOKUP_WORK = 40


@inline_kernel
def cutoff_below(value: float, step: float) -> float:
    """The least bound that rules out any order better than `value`."""
    if step > 0.5 and abs(value) < EXACT:  # whole values, of which no two tie by rounding
        return value - step
    return value - max(TIE * abs(value), step)


@kernel
def restart(guide: Guide, path: Path, summed: bool) -> None:
    """Put `path` at the root."""
    compact()
    n = path.jobs.shape[1]
    for word in range(path.keys.shape[1]):
        path.keys[0, word] = (1 << min(n - BITS * word, BITS)) - 1
    for i in range(path.vectors.shape[2]):
        # A maximum that is sure to reach its floor may as well start there.
        path.vectors[0, START, i] = 0.0
        path.vectors[0, COST, i] = 0.0 if summed else guide.vectors[FLOOR, i]
    path.frames[0, FRONT], path.frames[0, TABLE] = 0, -1
    path.counts[DEPTH], path.counts[WORK], path.counts[PROBE], path.counts[NEW] = 0, 0, -1, 1
    path.values[CUTOFF], path.values[BEST_VALUE] = math.inf, math.inf


@inline_kernel
def _place(problem: Problem, path: Path, depth: int, j: int) -> None:
    """Make the child that places `j` the node at the next depth."""
    compact()
    vectors, frames = path.vectors, path.frames
    backward, front = frames[depth, SIDE] == BACKWARD, frames[depth, FRONT]
    path.jobs[ORDER, path.jobs.shape[1] - 1 - (depth - front) if backward else front] = j
    frames[depth, JOB], frames[depth + 1, FRONT] = j, front if backward else front + 1
    frames[depth + 1, TABLE] = frames[depth, TABLE]
    for word in range(path.keys.shape[1]):
        path.keys[depth + 1, word] = path.keys[depth, word]
    path.keys[depth + 1, j // BITS] ^= 1 << (j % BITS)
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        start, cost = load(vectors, (depth, START, i)), load(vectors, (depth, COST, i))
        finish = load(vectors, (depth, END, i)) if backward else finish_after(problem, b, j, start)
        own = cost_at(problem, b, j, finish)
        store(vectors, (depth + 1, START, i), start if backward else finish)
        store(vectors, (depth + 1, COST, i), cost + own if problem.summed else larger(cost, own))


@kernel
def search(
    problem: Problem,
    rule: RuleData,
    guide: Guide,
    memory: Memory,
    path: Path,
    work: int,
    flag: Ints,
) -> None:
    """Go on for about `work` steps. A better order goes to the row BEST and lowers the cutoff."""
    compact()
    counts, bounds, values = path.counts, path.bounds, path.values
    n, depth = bounds.shape[1], counts[DEPTH]
    until, given_up = counts[WORK] + work, False
    while depth >= 0 and (given_up or counts[WORK] < until) and not stopped(flag):
        if counts[NEW]:
            m, probing = n - depth, not (problem.summed or given_up)
            steps, waits = expand(
                problem, rule, guide, path, depth, BACKWARD if probing else FORWARD
            )
            counts[WORK] += steps
            if probing and waits and counts[PROBE] < 0:
                counts[PROBE], counts[PROBE_UNTIL] = depth, counts[WORK] + _PROBE_WORK * m * steps
            counts[NEW], given_up = 0, False
            if problem.summed:
                until -= tend_tables(problem, guide, path, depth, flag)

        j, bound = 0, math.inf
        for child in range(n):
            if bounds[depth, child] < bound:
                j, bound = child, bounds[depth, child]
        counts[WORK] += n // 4
        if not bound < values[CUTOFF]:
            counts[PROBE] = -1 if counts[PROBE] == depth else counts[PROBE]
            depth -= 1
            continue
        if counts[PROBE] >= 0 and (depth + 1 == n or counts[WORK] > counts[PROBE_UNTIL]):
            depth, given_up = counts[PROBE], True
            counts[PROBE], counts[NEW] = -1, 1
            continue
        bounds[depth, j] = math.inf
        _place(problem, path, depth, j)
        if depth + 1 == n:
            values[BEST_VALUE], values[CUTOFF] = bound, cutoff_below(bound, guide.step)
            for at in range(n):
                path.jobs[BEST, at] = path.jobs[ORDER, at]
            continue
        if counts[PROBE] < 0 and depth + 1 >= _SHARED_DEPTH:
            counts[WORK] += _LOOKUP_WORK
            room = len(memory.links) if depth < _SHARED_DEPTH else len(memory.links) * 9 // 10
            if is_dominated(memory, path.keys, path.vectors, depth + 1, guide.vectors[MIX], room):
                continue
        depth, counts[NEW] = depth + 1, 1
    counts[DEPTH] = depth
