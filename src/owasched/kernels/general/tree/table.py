"""Each scenario's least cost for every subset of a node's jobs, by dynamic programming.

A table serves the node's whole subtree, and is made once that has taken a share of the work that
the table will. From the front, any node may get one, as it then starts from exact times. From the
back, only the first node does. Its table covers the jobs that would cost most if last, and is
made again for more of them as the work grows. Leaving jobs out delays none, so it stays a bound.
"""

import math

from owasched.kernels.general.lanes import WIDTH, load, repeated, smaller, store, total
from owasched.kernels.general.primitives import compact, lowest_bit
from owasched.kernels.general.problem import Problem, cost_at, finish_after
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
    TABLE_AT,
    WORK,
    Guide,
    Path,
    is_tied,
    list_rest,
)
from owasched.kernels.support.jit import inline_kernel, stopped
from owasched.model.arrays import Floats, Ints

_NEVER = 1 << 62
_SHARE = 0.8  # of a table's work
_FEWEST, _FIRST, _MORE = 4, 9, 2  # jobs in any table, in the first from the back, and in the next


@inline_kernel
def tend_tables(problem: Problem, guide: Guide, path: Path, depth: int, flag: Ints) -> int:
    """Plan a table for the new node at `depth`, make those that are due, and return their work."""
    compact()
    frames, n, work = path.frames, path.jobs.shape[1], 0
    frames[depth, COVERED] = 0
    for at in range(depth + 1):
        if at < depth and path.counts[WORK] < frames[at, TABLE_AT]:
            continue
        backward, m = frames[at, SIDE] == BACKWARD, frames[at, PLANNED]
        if at < depth:
            _cover(problem, guide, path, at, m)
            work += len(problem.jobs) * m << m
            node, table, mix = path.vectors[at], path.tables[1 << m : 2 << m], guide.vectors[MIX]
            jobs, blockers = path.jobs[REST], path.jobs[BLOCKERS]
            filled = fill_table(problem, mix, node, jobs, blockers, backward, table, flag)
            frames[at, COVERED] = m
            for below in range(at, depth + 1):
                if frames[below, TABLE] <= at:
                    frames[below, TABLE] = at if filled else -1
        most = min(n - at, lowest_bit(len(path.tables)) - 1)
        m = min(max(frames[at, COVERED] + _MORE, _FIRST), most) if backward else n - at
        wanted = not (backward and at > 0 and frames[at - 1, SIDE] == BACKWARD)
        frames[at, PLANNED], frames[at, TABLE_AT] = m, _NEVER
        if wanted and max(_FEWEST, frames[at, COVERED] + 1) <= m <= most:
            frames[at, TABLE_AT] = path.counts[WORK] + int(_SHARE * (len(problem.jobs) * m << m))
    return work


@inline_kernel
def _cover(problem: Problem, guide: Guide, path: Path, depth: int, m: int) -> None:
    """Give bits to the m jobs that would cost most if last, and list them and their blockers."""
    compact()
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
            if is_tied(guide.ties, side, jobs[REST, a], jobs[REST, other]):
                jobs[BLOCKERS, a] |= 1 << other


@inline_kernel
def fill_table(
    problem: Problem,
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
    it. ``blockers[a]`` is the subset that keeps job a from the open end of x.
    Returns False if stopped. O(2^m·m·K).
    """
    compact()
    full, width, blocks = len(table) - 1, len(mix), len(problem.jobs)
    # A row holds the time at the open end of its subset until its bounds replace that.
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
