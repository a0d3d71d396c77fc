"""Each scenario's least cost for every subset of a node's jobs, by dynamic programming.

A table gives bounds to the node's whole subtree. It takes O(2^m·m·K) for m jobs, so it is made only
once the subtree has taken about as much work as the table will.

Any node that extends the front may get a table, which starts from that node's exact times. The
nodes that extend the back all share one start, so only the first gets one. If it has too many
jobs, its table covers those that would cost most if last. Leaving jobs out delays no other, so the
table stays a bound. It is made again for more jobs as the work grows.

The table for m jobs lies in the rows from 2^m to 2^(m+1) of `TreePath.tables`.
"""

import math

from owasched.kernels.general.lanes import WIDTH, load, repeated, smaller, store, total
from owasched.kernels.general.primitives import compact, lowest_bit
from owasched.kernels.general.problem import PackedProblem, cost_at, finish_after
from owasched.kernels.general.tree.state import (
    AFTER,
    BACKWARD,
    BEFORE,
    BLOCKERS,
    COVERED,
    END,
    LOW,
    MIX,
    PLANNED,
    REST,
    SIDE,
    START,
    TABLE,
    TABLE_DUE,
    WORK,
    Guide,
    TreePath,
    has_arc,
    list_rest,
)
from owasched.kernels.support.jit import inline_kernel, stopped
from owasched.model.arrays import Floats, Ints

NEVER = 1 << 62  # a count of work
FEWEST_JOBS = 4  # in any table
_FIRST_JOBS, _MORE_JOBS = 9, 2  # in the first table from the back, and added to each later one
_SHARE_BEFORE = 0.8  # a table is made once its subtree has taken this share of the table's work


@inline_kernel
def tend_tables(
    problem: PackedProblem, guide: Guide, path: TreePath, depth: int, flag: Ints
) -> int:
    """Plan a table for the new node at `depth`, make those that are due, and return their work."""
    compact()
    frames, n, work = path.frames, path.jobs.shape[1], 0
    frames[depth, COVERED] = 0
    for at in range(depth + 1):
        if at < depth and path.counts[WORK] < frames[at, TABLE_DUE]:
            continue
        backward, m = frames[at, SIDE] == BACKWARD, frames[at, PLANNED]
        if at < depth:  # an ancestor whose table is due
            _cover(problem, guide, path, at, m)
            work += len(problem.jobs) * m << m
            node, table, mix = path.vectors[at], path.tables[1 << m : 2 << m], guide.vectors[MIX]
            jobs, blockers = path.jobs[REST], path.jobs[BLOCKERS]
            filled = fill_table(problem, mix, node, jobs, blockers, backward, table, flag)
            frames[at, COVERED] = m
            for below in range(at, depth + 1):
                if frames[below, TABLE] <= at:
                    frames[below, TABLE] = at if filled else -1

        # Plan this node's next table.
        most = min(n - at, lowest_bit(len(path.tables)) - 1)
        m = min(max(frames[at, COVERED] + _MORE_JOBS, _FIRST_JOBS), most) if backward else n - at
        wanted = not (backward and at > 0 and frames[at - 1, SIDE] == BACKWARD)
        frames[at, PLANNED], frames[at, TABLE_DUE] = m, NEVER
        if wanted and max(FEWEST_JOBS, frames[at, COVERED] + 1) <= m <= most:
            wait = int(_SHARE_BEFORE * (len(problem.jobs) * m << m))
            frames[at, TABLE_DUE] = path.counts[WORK] + wait
    return work


@inline_kernel
def _cover(problem: PackedProblem, guide: Guide, path: TreePath, depth: int, m: int) -> None:
    """Give bits to the m jobs that would cost most if last, and list them and their blockers."""
    compact()
    # The last row of `bounds` is scratch.
    jobs, last_cost, count = path.jobs, path.bounds[-1], list_rest(path, depth)
    side = AFTER if path.frames[depth, SIDE] == BACKWARD else BEFORE
    for at in range(count):
        j, mixed = jobs[REST, at], repeated(0.0)
        for b in range(len(problem.jobs)):
            own = cost_at(problem, b, j, load(path.vectors, (depth, END, WIDTH * b)))
            mixed = mixed + own * load(guide.vectors, (MIX, WIDTH * b))
        last_cost[j], path.bits[depth, j] = total(mixed), 0
    for a in range(m):
        for at in range(a + 1, count):
            if last_cost[jobs[REST, at]] > last_cost[jobs[REST, a]]:
                jobs[REST, a], jobs[REST, at] = jobs[REST, at], jobs[REST, a]
        path.bits[depth, jobs[REST, a]] = 1 << a
    for a in range(m):
        jobs[BLOCKERS, a] = 0
        for other in range(m):
            if has_arc(guide.arcs, side, jobs[REST, a], jobs[REST, other]):
                jobs[BLOCKERS, a] |= 1 << other


@inline_kernel
def fill_table(
    problem: PackedProblem,
    mix: Floats,
    node: Floats,
    jobs: Ints,
    blockers: Ints,
    backward: bool,
    table: Floats,
    flag: Ints,
) -> bool:
    """Fill row x of `table` with bounds on the summed cost of the subset x of the m `jobs`.

    A column for each scenario is followed by one for their `mix` under a single order. If
    `backward`, x comes first, from the `node`'s start with no waiting, and the bounds are exact.
    Otherwise x comes last, and each job starts no sooner than the least makespan of those before
    it. ``blockers[a]`` is the subset of jobs that must come after job a if `backward`, and else
    before it. Returns False if stopped.
    """
    compact()
    full, width, blocks = len(table) - 1, len(mix), len(problem.jobs)
    # First each row gets a time: when x ends if it comes first, or begins if it comes last.
    flip = 0 if backward else full
    for i in range(0, width, WIDTH):
        store(table, (flip, i), load(node, (START, i)))
    for x in range(1, full + 1):
        if stopped(flag):
            return False
        for b in range(blocks):
            least, bits = repeated(math.inf), x & -x if backward else x
            while bits:
                a = lowest_bit(bits)
                bits &= bits - 1
                free = load(table, (x ^ flip ^ (1 << a), WIDTH * b))
                least = smaller(least, finish_after(problem, b, jobs[a], free))
            store(table, (x ^ flip, WIDTH * b), least)

    # Then, from small subsets to large ones, the bounds replace the times.
    for i in range(width + 1):
        table[0, i] = 0.0
    for x in range(1, full + 1):
        if stopped(flag):
            return False
        for i in range(0, width, WIDTH):
            store(node, (LOW, i), load(table, (x, i)))
            store(table, (x, i), repeated(math.inf))
        least_mix, bits = math.inf, x
        while bits:
            a = lowest_bit(bits)
            bits &= bits - 1
            if blockers[a] & x:
                continue
            j, y, mixed = jobs[a], x ^ (1 << a), repeated(0.0)
            for b in range(blocks):
                i = WIDTH * b
                time = load(node, (LOW, i))
                own = cost_at(
                    problem, b, j, time if backward else finish_after(problem, b, j, time)
                )
                store(table, (x, i), smaller(load(table, (x, i)), own + load(table, (y, i))))
                mixed = mixed + own * load(mix, (i,))
            least_mix = min(least_mix, total(mixed) + table[y, width])
        table[x, width] = least_mix
    return True
