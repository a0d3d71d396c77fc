"""Nodes that extend the front where there are setups.

A set of jobs no longer fixes the time at which it ends, so the times of the last jobs are not known
until the first are placed. Only `setup_back` gets round that.

Without the triangle inequality, taking a job out from between two others can lengthen a schedule.
So none of the rules of `node` that move a job far is used here. The only rule reorders the last
few jobs of the front, and scores the result with its true setups.
"""

import math

from owasched.kernels.general.costs import TARDINESS
from owasched.kernels.general.lanes import (
    WIDTH,
    exceeds,
    larger,
    load,
    repeated,
    smaller,
    store,
    total,
)
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import (
    BITS,
    D,
    P,
    PackedProblem,
    R,
    W,
    cost_at,
    finish_after,
)
from owasched.kernels.general.setups import needs_setups, setup_before
from owasched.kernels.general.tree.memory import CREDITED_SETUPS
from owasched.kernels.general.tree.node import (
    CRITERION_WORK_PER_SCENARIO,
    FOREVER,
    NODE_WORK,
    criterion_bound,
    expand,
    survey,
    worth_until,
)
from owasched.kernels.general.tree.setup_back import builds_from_back, expand_back
from owasched.kernels.general.tree.setup_table import (
    LEAST_SETUP,
    TABLE_ROUNDING,
    mix_bound,
    scenario_bounds,
    usual_delay,
)
from owasched.kernels.general.tree.state import (
    ALONE,
    BACKWARD,
    BEFORE,
    COST,
    COVERED,
    CUTOFF,
    ENTRY_ROWS,
    FLOOR,
    FORWARD,
    IDLE,
    LEAST_RATE,
    LOW,
    MIX,
    MOST_RATE,
    OFFSET,
    ORDER,
    PAY,
    REST,
    SIDE,
    START,
    TABLE,
    TABLE_ROW,
    Guide,
    TreePath,
    has_arc,
    list_rest,
)
from owasched.kernels.precision import CANCELLING, CLEAR_GAIN
from owasched.kernels.support.jit import inline_kernel
from owasched.model.rule import RuleData


@inline_kernel
def _relaxed(problem: PackedProblem) -> PackedProblem:
    return PackedProblem(problem.kind, problem.summed, problem.setups.relaxed, None)


@inline_kernel
def _last_family(path: TreePath, depth: int) -> int:
    return path.keys[depth, path.keys.shape[1] - 1] - 1


@needs_setups(otherwise=None)
def extend_front(problem: PackedProblem, path: TreePath, depth: int, j: int) -> None:
    """Fill the child of the node at `depth` that runs `j` next. Its set of jobs is in place.

    A delay of the remaining jobs costs at most their summed weights for each unit of time. An
    earlier start saves at least the weights of those that would be late even so, as long as none
    waits for its release. Where the largest cost counts, the child's COST may as well be raised
    to what the remaining jobs are sure to cost. All three let `is_dominated` drop more nodes.
    """
    compact()
    vectors, setups, relaxed, child = path.vectors, problem.setups, _relaxed(problem), depth + 1
    setup = setup_before(setups, _last_family(path, depth), j)
    path.keys[child, path.keys.shape[1] - 1] = setups.family[j] + 1
    m = list_rest(path, child)
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        start, cost = load(vectors, (depth, START, i)), load(vectors, (depth, COST, i))
        finish = finish_after(problem, b, j, start + setup)
        idle = larger(load(problem.jobs, (b, j, R)) - start, setup)
        store(vectors, (child, START, i), finish)
        store(vectors, (child, IDLE, i), load(vectors, (depth, IDLE, i)) + idle)
        own = cost_at(problem, b, j, finish)
        cost = cost + own if problem.summed else larger(cost, own)
        if not problem.summed:
            end, cheapest_last = finish, repeated(math.inf if m else 0.0)
            for at in range(m):
                other = path.jobs[REST, at]
                end = end + load(relaxed.jobs, (b, other, P))
                soonest = finish_after(relaxed, b, other, finish)
                cost = larger(cost, cost_at(relaxed, b, other, soonest))
            for at in range(m):
                cheapest_last = smaller(
                    cheapest_last, cost_at(relaxed, b, path.jobs[REST, at], end)
                )
            cost = larger(cost, cheapest_last)
        elif problem.kind == TARDINESS:
            earlier = finish - CREDITED_SETUPS * setups.typical
            most, least, latest_release = repeated(0.0), repeated(0.0), repeated(0.0)
            for at in range(m):
                other = path.jobs[REST, at]
                p, d = load(problem.jobs, (b, other, P)), load(problem.jobs, (b, other, D))
                w = load(problem.jobs, (b, other, W))
                most, least = most + w, least + w * (d <= larger(earlier + p, 0.0))
                latest_release = larger(latest_release, load(problem.jobs, (b, other, R)))
            store(vectors, (child, MOST_RATE, i), most)
            store(vectors, (child, LEAST_RATE, i), least * (latest_release <= larger(earlier, 0.0)))
        store(vectors, (child, COST, i), cost)


@inline_kernel
def _swap_gains(
    problem: PackedProblem, guide: Guide, path: TreePath, depth: int, first: int
) -> bool:
    """Whether a child is clearly better with the jobs at `first` and the next position exchanged.

    The child's job is at position `depth` of the row ORDER. The exchange must leave the machine
    set up for the same family. It must lower the summed cost and, unless the criterion is linear,
    raise it in no scenario. If the machine is free later, the most that this can cost is added.
    """
    compact()
    vectors, setups, order = path.vectors, problem.setups, path.jobs[ORDER]
    if has_arc(guide.arcs, BEFORE, order[first + 1], order[first]):
        return False
    kept, swapped = repeated(0.0), repeated(0.0)
    for b in range(len(problem.jobs)):
        i = WIDTH * b
        time = new_time = load(vectors, (first, START, i))
        family = new_family = _last_family(path, first)
        before, after = repeated(0.0), repeated(0.0)
        for at in range(first, depth + 1):
            j = order[at]
            new_j = order[2 * first + 1 - at] if at <= first + 1 else j
            time = finish_after(problem, b, j, time + setup_before(setups, family, j))
            new_time = finish_after(
                problem, b, new_j, new_time + setup_before(setups, new_family, new_j)
            )
            before = before + cost_at(problem, b, j, time)
            after = after + cost_at(problem, b, new_j, new_time)
            family, new_family = setups.family[j], setups.family[new_j]
        if problem.kind == TARDINESS:
            after = after + larger(new_time - time, 0.0) * load(vectors, (depth, MOST_RATE, i))
        elif exceeds(new_time, time):
            return False
        if not guide.linear and exceeds(after, before):
            return False
        share = load(guide.vectors, (MIX, i)) if guide.linear else repeated(1.0)
        kept, swapped = kept + share * before, swapped + share * after
    return total(swapped) < CLEAR_GAIN * total(kept)


@inline_kernel
def _changeovers(problem: PackedProblem, path: TreePath, depth: int, m: int) -> float:
    """A bound on the time, beyond least setups, to change to each family of the m listed jobs."""
    compact()
    # Two families may share a bit. One of them then goes uncounted, which leaves a true bound.
    seen, time = 1 << (_last_family(path, depth) % BITS), 0.0
    for at in range(m):
        family = problem.setups.family[path.jobs[REST, at]]
        if not seen >> (family % BITS) & 1:
            seen |= 1 << (family % BITS)
            time += problem.setups.entry[family]
    return time


@needs_setups(otherwise=expand)
def expand_node(
    problem: PackedProblem,
    rule: RuleData,
    guide: Guide,
    path: TreePath,
    depth: int,
    side: int,
    changeovers: float,
) -> tuple[int, bool]:
    """As `node.expand`, with setups.

    A probe, which asks for the back, gets the nodes of the relaxed problem. That problem
    gives every job its least setup, which is too much for the very first. So the root has no
    probe, and takes no bound from what its child's own job would cost alone.
    """
    compact()
    if builds_from_back(problem):
        return expand_back(problem, rule, guide, path, depth), False
    vectors, jobs, frames, prices = path.vectors, path.jobs, path.frames, guide.prices
    setups, relaxed, n = problem.setups, _relaxed(problem), path.jobs.shape[1]
    m, k, blocks = list_rest(path, depth), len(path.ranking), len(problem.jobs)
    if side == BACKWARD and depth > 0:
        changeovers = _changeovers(problem, path, depth, m)
        return expand(relaxed, rule, guide, path, depth, side, changeovers)[0], True
    frames[depth, SIDE] = FORWARD
    survey(relaxed, guide, path, depth, m, changeovers)

    owner, row = frames[depth, TABLE], 0
    if owner >= 0:
        row = frames[owner, TABLE_ROW]
        for at in range(m):
            row += path.bits[owner, jobs[REST, at]]
    by_scenario = owner >= 0 and frames[owner, ENTRY_ROWS] > 1
    priced = guide.priced and m > 1 and not (owner >= 0 and guide.linear)
    for i in range(0, WIDTH * blocks if priced else 0, WIDTH):
        pay = load(vectors, (depth, PAY, i)) - worth_until(prices, i, repeated(FOREVER))
        store(vectors, (depth, PAY, i), pay)

    for j in range(n):
        path.bounds[depth, j] = math.inf
    family, work = _last_family(path, depth), NODE_WORK + 5 * m * blocks
    for at in range(m):
        j, blocked = jobs[REST, at], 0
        for word in range(guide.arcs.shape[2]):
            blocked |= guide.arcs[BEFORE, j, word] & path.keys[depth, word]
        if blocked:
            continue

        # Bound the child's cost in each scenario.
        setup, entry = setup_before(setups, family, j), 0
        if owner >= 0:
            entry = row - path.bits[owner, j] + path.bits[owner, n + j]
        mixed_low, mixed_cost, delays = repeated(0.0), repeated(0.0), repeated(math.inf)
        for b in range(blocks):
            i = WIDTH * b
            start, cost = load(vectors, (depth, START, i)), load(vectors, (depth, COST, i))
            finish = finish_after(problem, b, j, start + setup)
            own, rest = cost_at(problem, b, j, finish), load(vectors, (depth, ALONE, i))
            share, offset = load(guide.vectors, (MIX, i)), load(guide.vectors, (OFFSET, i))
            if problem.summed:
                cost = cost + own
                if depth == 0:  # j is spared its least setup, which may dwarf the other terms
                    rest = rest * (1 - CANCELLING)
                rest = rest - cost_at(relaxed, b, j, finish_after(relaxed, b, j, start))
                if owner >= 0:
                    idle = load(vectors, (depth, IDLE, i)) - load(vectors, (owner, IDLE, i))
                    idle = idle + larger(load(problem.jobs, (b, j, R)) - start, setup)
                    delay = larger(idle - path.tables[entry, LEAST_SETUP], 0.0)
                    delays = smaller(delays, delay)
                    if by_scenario:
                        tabled = scenario_bounds(path.tables, entry, b, delay)
                        rest = larger(rest, tabled * TABLE_ROUNDING)
                if priced:
                    pay = load(vectors, (depth, PAY, i)) - load(prices.pay, (j, i))
                    rest = larger(rest, pay + worth_until(prices, i, finish))
                # The bound of a complete order is its value, so it must not depend on rounding.
                low = cost + rest if m > 1 else cost
                mixed_cost = mixed_cost + share * (cost - offset)
            else:
                low = larger(larger(cost, own), rest if depth > 0 and m > 1 else own)
            low = larger(low, load(guide.vectors, (FLOOR, i))) - offset
            store(vectors, (depth, LOW, i), low)
            mixed_low = mixed_low + share * low
        work += 4 * blocks

        # Bound the mix of the costs, from the least delay of any scenario.
        bound = total(mixed_low)
        if owner >= 0:
            store(vectors, (n, LOW, 0), delays)
            least_delay = math.inf
            for lane in range(WIDTH):
                least_delay = min(least_delay, vectors[n, LOW, lane])
            span = usual_delay(setups, frames[owner, COVERED])
            so_far = total(mixed_cost)  # below 0 under regret, where it cancels most of the table's
            so_far += CANCELLING * min(so_far, 0.0)
            from_table = mix_bound(path.tables, entry, least_delay, span)
            bound = max(bound, so_far + from_table * TABLE_ROUNDING)
        if guide.convex and bound >= path.values[CUTOFF]:
            continue

        # Try exchanging j with the job before it, and the two jobs before j with each other.
        if problem.summed and depth > 0:
            jobs[ORDER, depth], gains = j, False
            nearest = depth - 1 if setups.family[j] == family else depth - 2
            for first in range(max(depth - 2, 0), nearest + 1):
                work += 4 * blocks
                gains = gains or _swap_gains(problem, guide, path, depth, first)
            if gains:
                continue

        if not guide.linear:
            work += CRITERION_WORK_PER_SCENARIO * k
            lows = vectors[depth, LOW, :k]
            bound = criterion_bound(
                rule, guide.convex, guide.worst_weight, lows, bound, path.ranking
            )
        path.bounds[depth, j] = bound
    return work, False
