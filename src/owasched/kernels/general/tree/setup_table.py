"""Lower bounds on the summed cost of every subset of a node's jobs, where there are setups.

An *entry* stands for a subset x of the jobs that comes last, and for the family of the job before
it. The other jobs take their own times and some setup time, whose least possible amount a shortest
path gives. A real schedule reaches x later than that by a *delay*, and the entry bounds the cost of
x as a function of the delay.

For one order of x, each job's cost is at least its tangent at a delay of 0. (That is the cost
itself with a slope of w for a job that is already tardy, and with a slope of 0 for any other.) So
the order costs at least a straight line in the delay, and the least of these lines over all orders
is a concave function. A concave function lies above its chords. So an entry needs only the values
at a delay of 0 and at one `usual_delay`, and the least slope of any line for larger delays. For a
sum of weighted completion times all lines are parallel, and the bound on a mean is exact.

Waiting for a release is not passed on to later jobs, which only understates their costs.
"""

import math

from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.lanes import WIDTH, Lanes, load, repeated, smaller, store, total
from owasched.kernels.general.primitives import compact, lowest_bit
from owasched.kernels.general.problem import (
    D,
    P,
    PackedProblem,
    PackedSetups,
    R,
    W,
    cost_at,
    finish_after,
)
from owasched.kernels.general.setups import needs_setups, setup_before
from owasched.kernels.general.tree.state import (
    BEFORE,
    BLOCKERS,
    COVERED,
    ENTRY_ROWS,
    FAMILIES,
    LOW,
    MIX,
    REST,
    ROOT_TABLE_SHARE,
    START,
    TABLE,
    TABLE_DUE,
    TABLE_ROW,
    WORK,
    Guide,
    TreePath,
    has_arc,
    list_rest,
)
from owasched.kernels.general.tree.table import FEWEST_JOBS, NEVER, tend_tables
from owasched.kernels.precision import EPSILON, LEAST_TIME
from owasched.kernels.support.jit import inline_kernel, stopped
from owasched.model.arrays import Floats, Ints

# The first row of an entry has the least setup time before the subset, and three numbers for the
# mix of the costs. Two rows for each block may follow: the scenarios' own bounds, and their slopes.
LEAST_SETUP, ON_TIME, DELAYED, SLOPE = range(4)

TABLE_ROUNDING = 1 - 64 * EPSILON  # takes off what rounding can add along 30 jobs
MOST_TABLED = 30  # jobs
MOST_ROWS_BY_SCENARIO = 2**21  # a table that would be larger bounds only the mix
SHARE_BEFORE = 1.5  # a table is made once its subtree has taken this share of the table's work
_DELAY_PER_JOB = 0.25  # in typical setups


@inline_kernel
def usual_delay(setups: PackedSetups, m: int) -> float:
    """The delay at which the entries of a table of m jobs have their second value."""
    return max(_DELAY_PER_JOB * m * setups.typical, LEAST_TIME)


@inline_kernel
def mix_bound(tables: Floats, entry: int, delay: float, span: float) -> float:
    """An entry's bound on the mix of the costs. `span` is the `usual_delay` of its table."""
    on_time, delayed = tables[entry, ON_TIME], tables[entry, DELAYED]
    if delay < span:
        return on_time + (delayed - on_time) * (delay / span)
    return delayed + tables[entry, SLOPE] * (delay - span)


@inline_kernel
def scenario_bounds(tables: Floats, entry: int, b: int, delay: Lanes) -> Lanes:
    """An entry's bounds on the costs in the scenarios of block `b`."""
    return load(tables, (entry + 1 + 2 * b, 0)) + load(tables, (entry + 2 + 2 * b, 0)) * delay


@needs_setups(otherwise=tend_tables)
def tend_node_tables(
    problem: PackedProblem, guide: Guide, path: TreePath, depth: int, flag: Ints
) -> int:
    """Plan a table for the new node at `depth`, and make those that are due.

    It returns the work that it has not yet added to the path's count, as `tend_tables` does.
    """
    compact()
    frames, n, blocks = path.frames, path.jobs.shape[1], len(problem.jobs)
    families = len(problem.setups.first)

    # The nodes of a path have different numbers of jobs, and each number has rows of its own.
    first_row, rows, entry_rows = 0, 0, 1
    for m in range(1, min(n - depth, MOST_TABLED) + 1):
        first_row += rows
        entries = min(families, m) << m
        small = entries * (1 + 2 * blocks) <= min(MOST_ROWS_BY_SCENARIO, len(path.tables) // 8)
        entry_rows = 1 + 2 * blocks if small and not guide.linear else 1
        rows = entries * entry_rows
    frames[depth, TABLE_ROW], frames[depth, ENTRY_ROWS] = first_row, entry_rows
    frames[depth, COVERED], frames[depth, TABLE_DUE] = n - depth, NEVER
    fits = FEWEST_JOBS <= n - depth <= MOST_TABLED and first_row + rows <= len(path.tables)
    if fits and (guide.convex or entry_rows > 1):
        share = SHARE_BEFORE if depth else path.values[ROOT_TABLE_SHARE]
        wait = int(share * _table_work(n - depth, families, blocks))
        frames[depth, TABLE_DUE] = path.counts[WORK] + wait

    for at in range(depth):
        if path.counts[WORK] >= frames[at, TABLE_DUE]:
            frames[at, TABLE_DUE] = NEVER
            work = _table_work(n - at, families, blocks)
            path.counts[WORK] += work
            count = _list_jobs(problem, guide, path, at)
            filled = _fill_setups(problem, path, at, count, flag)
            filled = filled and _fill_costs(problem, guide, path, at, count, flag)
            for below in range(at, depth + 1 if filled else at):
                frames[below, TABLE] = max(frames[below, TABLE], at)
                frames[below, TABLE_DUE] += work  # which was not spent in their subtrees
    return 0


@inline_kernel
def _table_work(m: int, families: int, blocks: int) -> int:
    return (blocks + 2) * m * min(families, m // 2 + 1) << m >> 1


@inline_kernel
def _list_jobs(problem: PackedProblem, guide: Guide, path: TreePath, depth: int) -> int:
    """List a node's jobs, their blockers and one job of each family, and count the families.

    The entry of a subset and a family lies past the table's first row by ``bits[depth, j]`` for
    each job j of the subset, plus ``bits[depth, n + j]`` for any job j of the family.
    """
    compact()
    jobs, family, n = path.jobs, problem.setups.family, path.jobs.shape[1]
    m, entry_rows, count = list_rest(path, depth), path.frames[depth, ENTRY_ROWS], 0
    for a in range(m):
        j, g = jobs[REST, a], 0
        while g < count and family[jobs[FAMILIES, g]] != family[j]:
            g += 1
        jobs[FAMILIES, g], count = j, max(count, g + 1)
        path.bits[depth, n + j], jobs[BLOCKERS, a] = g * entry_rows, 0
        for other in range(m):
            if has_arc(guide.arcs, BEFORE, j, jobs[REST, other]):
                jobs[BLOCKERS, a] |= 1 << other
    for a in range(m):
        path.bits[depth, jobs[REST, a]] = count * entry_rows << a
    return count


@inline_kernel
def _fill_setups(
    problem: PackedProblem, path: TreePath, depth: int, families: int, flag: Ints
) -> bool:
    """Fill LEAST_SETUP, with ``inf`` where no order leads to an entry. Return False if stopped."""
    compact()
    setups, tables, jobs, n = problem.setups, path.tables, path.jobs, path.jobs.shape[1]
    first_row, entry_rows = path.frames[depth, TABLE_ROW], path.frames[depth, ENTRY_ROWS]
    full, own_family = (1 << n - depth) - 1, path.keys[depth, path.keys.shape[1] - 1] - 1
    for x in range(full - 1, -1, -1):
        if stopped(flag):
            return False
        row = first_row + x * families * entry_rows
        for g in range(families):
            tables[row + g * entry_rows, LEAST_SETUP] = math.inf
        done = full ^ x
        while done:  # try each job as the last one before x
            a = lowest_bit(done)
            done &= done - 1
            if jobs[BLOCKERS, a] & x:
                continue
            j, least = jobs[REST, a], math.inf
            if x | 1 << a == full:
                least = setup_before(setups, own_family, j)
            else:
                for g in range(families):
                    so_far = tables[row + path.bits[depth, j] + g * entry_rows, LEAST_SETUP]
                    setup = setup_before(setups, setups.family[jobs[FAMILIES, g]], j)
                    least = min(least, so_far + setup)
            entry = row + path.bits[depth, n + j]
            tables[entry, LEAST_SETUP] = min(tables[entry, LEAST_SETUP], least)
    return True


@inline_kernel
def _fill_costs(
    problem: PackedProblem, guide: Guide, path: TreePath, depth: int, families: int, flag: Ints
) -> bool:
    """Fill the bounds of the entries that an order can reach. Return False if stopped."""
    compact()
    setups, tables, jobs, n = problem.setups, path.tables, path.jobs, path.jobs.shape[1]
    first_row, entry_rows = path.frames[depth, TABLE_ROW], path.frames[depth, ENTRY_ROWS]
    full, blocks, span = (1 << n - depth) - 1, len(problem.jobs), usual_delay(setups, n - depth)
    sloped = 1.0 if problem.kind == TARDINESS else 0.0
    for x in range(full):
        if stopped(flag):
            return False
        for b in range(blocks):  # when x would begin if there were no setups
            time, done = load(path.vectors, (depth, START, WIDTH * b)), full ^ x
            while done:
                time = time + load(problem.jobs, (b, jobs[REST, lowest_bit(done)], P))
                done &= done - 1
            store(path.vectors, (depth, LOW, WIDTH * b), time)
        row = first_row + x * families * entry_rows
        for g in range(families):
            entry, family = row + g * entry_rows, setups.family[jobs[FAMILIES, g]]
            so_far = tables[entry, LEAST_SETUP]
            if so_far == math.inf:
                continue
            on_time = delayed = slope = math.inf if x else 0.0
            for own_row in range(entry + 1, entry + entry_rows):
                store(tables, (own_row, 0), repeated(on_time))
            rest = x
            while rest:  # try each job of x as its first
                a = lowest_bit(rest)
                rest &= rest - 1
                if jobs[BLOCKERS, a] & x:
                    continue
                j = jobs[REST, a]
                following = row - path.bits[depth, j] + path.bits[depth, n + j]
                setup_time = so_far + setup_before(setups, family, j)
                delay = setup_time - tables[following, LEAST_SETUP]
                mixed_cost, mixed_rate = repeated(0.0), repeated(0.0)
                for b in range(blocks):
                    ready = load(path.vectors, (depth, LOW, WIDTH * b)) + setup_time
                    finish = finish_after(problem, b, j, ready)
                    own = cost_at(problem, b, j, finish)
                    rate = load(problem.jobs, (b, j, W)) * (load(problem.jobs, (b, j, D)) <= finish)
                    rate = rate * (load(problem.jobs, (b, j, R)) <= ready)
                    share = load(guide.vectors, (MIX, WIDTH * b))
                    mixed_cost, mixed_rate = mixed_cost + share * own, mixed_rate + share * rate
                    if entry_rows > 1:
                        own = own + scenario_bounds(tables, following, b, repeated(delay))
                        rate = rate * sloped + load(tables, (following + 2 + 2 * b, 0))
                        at = entry + 1 + 2 * b
                        store(tables, (at, 0), smaller(load(tables, (at, 0)), own))
                        store(tables, (at + 1, 0), smaller(load(tables, (at + 1, 0)), rate))
                cost, own_slope = total(mixed_cost), total(mixed_rate) * sloped
                on_time = min(on_time, cost + mix_bound(tables, following, delay, span))
                later = tables[following, DELAYED] + tables[following, SLOPE] * delay
                delayed = min(delayed, cost + own_slope * span + later)
                slope = min(slope, own_slope + tables[following, SLOPE])
            tables[entry, ON_TIME], tables[entry, DELAYED] = on_time, delayed
            tables[entry, SLOPE] = slope
    return True
