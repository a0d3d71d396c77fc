"""Depth-first branch and bound that remembers its nodes, and places jobs at either end.

A node is a set of remaining jobs, the K times at which they can start, and the K costs of the jobs
placed. While a job may have to wait for its release, children extend the front. After that the
rest ends at a time that does not depend on its order, so children extend the back, where regular
costs are largest and bounds rise fastest. With setups, see `setup_front` and `setup_back`.

No optimum below the cutoff is missed. Of the optimal orders that keep the search's arcs, call
those *best* whose K costs have the least sum. Under a mean, all of them are best. Suppose that a
node has been entered, and that it can be completed to a best order. Then the same holds for some
node one level deeper:

- The rules that leave out a child move a job without raising any cost. So a child that they keep
  can be completed to a best order too.
- The bound of that child is below the cutoff.
- No swap improves it, as that would give an order that is better than a best one.
- If it is dominated, then the node that dominates it has been entered, and does as well.

So some leaf is optimal, whichever thread entered its ancestors.

Where the largest cost counts, a node that must extend the front is first *probed*: its rest is
built from the back as if each set ended at the earliest time possible. That understates every
cost, so the node is dropped if no such order is below the cutoff. Probes store no nodes.
"""

import math

from owasched.kernels.general.costs import EXACT
from owasched.kernels.general.lanes import WIDTH, larger, load, store
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import BITS, PackedProblem, cost_at, finish_after
from owasched.kernels.general.setups import has_setups
from owasched.kernels.general.tree.memory import NodeMemory, is_dominated
from owasched.kernels.general.tree.setup_back import builds_from_back, extend_back
from owasched.kernels.general.tree.setup_front import expand_node, extend_front
from owasched.kernels.general.tree.setup_table import tend_node_tables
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
    TreePath,
)
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Ints
from owasched.model.rule import RuleData

# Every thread walks the nodes above this depth. One below belongs to the thread that stores it,
# so the last tenth of the memory is kept for those.
_SHARED_DEPTH = 3
_PROBE_DIVES = 300  # a probe is given up after the work of this many dives to a leaf
_LOOKUP_WORK = 40


@inline_kernel
def cutoff_below(value: float, step: float, tie: float) -> float:
    """The least bound that rules out any order better than `value`. See `Guide` for the rest."""
    if step > 0.5 and abs(value) < EXACT:  # whole values, of which no two tie by rounding
        return value - step
    return value - max(tie * abs(value), step)


@kernel
def restart(guide: Guide, path: TreePath, summed: bool) -> None:
    """Put `path` at the root."""
    compact()
    n = path.jobs.shape[1]
    for word in range(path.keys.shape[1]):
        path.keys[0, word] = (1 << min(max(n - BITS * word, 0), BITS)) - 1
    for i in range(path.vectors.shape[2]):
        for row in range(path.vectors.shape[1]):
            path.vectors[0, row, i] = 0.0
        # A maximum that is sure to reach its floor may as well start there.
        path.vectors[0, COST, i] = 0.0 if summed else guide.vectors[FLOOR, i]
    path.frames[0, FRONT], path.frames[0, TABLE] = 0, -1
    path.counts[DEPTH], path.counts[WORK], path.counts[PROBE], path.counts[NEW] = 0, 0, -1, 1
    path.values[CUTOFF], path.values[BEST_VALUE] = math.inf, math.inf


@inline_kernel
def _place(problem: PackedProblem, guide: Guide, path: TreePath, depth: int, j: int) -> None:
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
    if builds_from_back(problem):
        extend_back(problem, guide, path, depth + 1, j)
        return
    if has_setups(problem.setups) and not backward:
        extend_front(problem, path, depth, j)
        return
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        start, cost = load(vectors, (depth, START, i)), load(vectors, (depth, COST, i))
        finish = load(vectors, (depth, END, i)) if backward else finish_after(problem, b, j, start)
        own = cost_at(problem, b, j, finish)
        store(vectors, (depth + 1, START, i), start if backward else finish)
        store(vectors, (depth + 1, COST, i), cost + own if problem.summed else larger(cost, own))


@kernel
def search(
    problem: PackedProblem,
    rule: RuleData,
    guide: Guide,
    memory: NodeMemory,
    path: TreePath,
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
            side = BACKWARD if probing else FORWARD
            steps, waits = expand_node(problem, rule, guide, path, depth, side, -0.0)
            counts[WORK] += steps
            if probing and waits and counts[PROBE] < 0:
                counts[PROBE], counts[PROBE_UNTIL] = depth, counts[WORK] + _PROBE_DIVES * m * steps
            counts[NEW], given_up = 0, False
            if problem.summed:
                until -= tend_node_tables(problem, guide, path, depth, flag)

        # Take the child with the lowest bound, or go back up if none is below the cutoff.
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
            # The probe cannot rule its node out, so the node is expanded again, at the front.
            depth, given_up = counts[PROBE], True
            counts[PROBE], counts[NEW] = -1, 1
            continue
        bounds[depth, j] = math.inf
        _place(problem, guide, path, depth, j)
        if depth + 1 == n:  # a complete order, whose bound is its value
            values[BEST_VALUE], values[CUTOFF] = bound, cutoff_below(bound, guide.step, guide.tie)
            for at in range(n):
                path.jobs[BEST, at] = path.jobs[ORDER, at]
            continue
        if counts[PROBE] < 0 and depth + 1 >= _SHARED_DEPTH:
            counts[WORK] += _LOOKUP_WORK
            room = len(memory.links) if depth < _SHARED_DEPTH else len(memory.links) * 9 // 10
            mix = guide.vectors[MIX]
            if is_dominated(problem, memory, path.keys, path.vectors, depth + 1, mix, room):
                continue
        depth, counts[NEW] = depth + 1, 1
    counts[DEPTH] = depth
