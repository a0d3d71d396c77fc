"""Stacks of small instances, solved by branch and bound or by Algorithm 1 in one call.

The branch and bound is that of `node` and `tree`, without what pays only on large instances: local
search, pauses, threads and filters. A first solve waits for it to compile, so it is kept short. It
computes the criterion itself in O(K²), which is faster for few scenarios as it has few branches.
"""

import numpy as np

from owasched.kernels.max_tardiness.costs import full_load, order_costs, row_grids, split
from owasched.kernels.max_tardiness.layouts import ByScenario
from owasched.kernels.max_tardiness.paper.algorithm1_lawler import LawlerScratch, copy_order, lawler
from owasched.kernels.support.jit import kernel, stopped, strict_inner_kernel
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import MEAN, QUANTILE, RANKED, RuleData

# Each is n×K: the two parts of a time, the due date, the weight, and what the allowed jobs need.
_COARSE, _FINE, _DUE, _WEIGHT, _NEEDS = range(5)
# The two parts of the load, the node as raised so far, the costs of one job, room to sort, and the
# costs of the jobs placed.
_COARSE_LOAD, _FINE_LOAD, _LOW, _OWN, _SORTED, _PAID = range(6)
# The path is a family of siblings at each depth, which ends in `rows` where the next begins.
# Those before the cursor are done.
_READY, _WAITING, _ORDER, _CURSOR, _END = range(5)

_CLOSED = -1
_MEAN_WEIGHT = 0.1  # the weight of the mean in a price, which tells apart jobs of equal criterion
_STEP = 0.05  # as in `node`
_ROWS_PER_JOB = 32


def new_scratch(k: int, n: int) -> tuple[Floats, Floats, Floats, Floats, Ints]:
    """The `jobs`, `vectors`, `prices`, `rows` and `lists` of `search_stack`."""
    rows = _ROWS_PER_JOB * n
    jobs, vectors = np.empty((_NEEDS + 1, n, k)), np.empty((_PAID + 1, k))
    return jobs, vectors, np.empty(n), np.empty((rows, k)), np.empty((_END + 1, rows), np.int64)


@strict_inner_kernel
def _criterion(rule: RuleData, f: Floats, falling: Floats) -> float:
    """The criterion of `f`. `falling` is scratch."""
    kind, v, total, x, y, tail = rule
    value = 0.0
    for i in range(len(f)):
        own = f[i]
        if kind == MEAN:
            value += v[i] * own
        elif kind == RANKED:
            for r in range(i):
                other = falling[r]
                falling[r], own = own if own > other else other, own if own < other else other
            falling[i] = own
        else:
            ahead, left = 0.0, v[i]
            for r in range(len(f)):
                ahead += v[r] * (f[r] >= own if r < i else f[r] > own)
            if kind == QUANTILE and ahead + left > tail and own > value:
                value = own
            for s in range(1, len(y)):
                part = left if s == len(y) - 1 or x[s] - ahead > left else x[s] - ahead
                if part > 0:
                    value += (y[s] - y[s - 1]) / (x[s] - x[s - 1]) * part * own
                    ahead, left = ahead + part, left - part
    for r in range(len(f) if kind == RANKED else 0):
        value += v[r] * falling[r]
    return value / total


@strict_inner_kernel
def _covered(rows: Floats, lists: Ints, depth: int, f: Floats) -> bool:
    """Whether `f` is at least a vector whose subtree is done."""
    for family in range(1, depth):
        for row in range(lists[_END, family - 1], lists[_CURSOR, family]):
            i = 0
            while i < len(f) and f[i] >= rows[row, i]:
                i += 1
            if i == len(f):
                return True
    return False


@strict_inner_kernel
def _examine(
    jobs: Floats,
    offset: Floats,
    pred_start: Ints,
    pred: Ints,
    rule: RuleData,
    mass: Floats,
    mass_limit: float,
    vectors: Floats,
    prices: Floats,
    rows: Floats,
    lists: Ints,
    m: int,
    depth: int,
    cutoff: float,
) -> int:
    """Run Lawler's rule on prices from the node in _LOW, and return its number of children.

    _CLOSED means that no schedule under the node is below `cutoff`. Otherwise _ORDER is a schedule
    that costs _PAID, which is below `cutoff` if there are no children. `m` jobs are _READY.

    In a search that counts, a job that gives up no scenario is priced at its largest cost in those
    that are kept, so that the schedule is their min-max.
    """
    coarse, fine, falling = vectors[_COARSE_LOAD], vectors[_FINE_LOAD], vectors[_SORTED]
    low, own, paid, needs = vectors[_LOW], vectors[_OWN], vectors[_PAID], jobs[_NEEDS]
    ready, waiting, k = lists[_READY], lists[_WAITING], len(mass)
    counting = mass_limit > 0
    limit, linear = mass_limit if counting else cutoff, counting | (rule.kind == MEAN)
    left, children, smallest, level, mean = len(needs), 0, np.inf, 0.0, 0.0
    for i in range(k):
        mean += mass[i] * low[i]
    while m > 0:
        base = mean if linear else _criterion(rule, low, falling)
        if base >= limit:
            break
        at, kept, allowed, cheapest, size, stuck = 0, 0, 0, np.inf, 0.0, True
        while at < m:
            j = ready[kept] = ready[at]
            at, kept = at + 1, kept + 1
            need, rises, rise, price, slack = needs[allowed], False, 0.0, 0.0, 0.0
            for i in range(k):
                late = (coarse[i] + fine[i]) - jobs[_DUE, j, i]
                cost = own[i] = jobs[_WEIGHT, j, i] * late - offset[i]
                if counting:
                    price = cost if (cost > price) & (low[i] == 0) else price
                    cost = 1.0 * (cost >= cutoff)
                need[i] = cost if cost > low[i] else low[i]
                rise += mass[i] * (need[i] - low[i])
                rises |= cost > low[i]
            if rises:
                if kept < at and children == 0:  # only free jobs go until a set is stuck
                    continue
                value = base + rise if linear else _criterion(rule, need, falling)
                if value >= limit or _covered(rows, lists, depth, need):
                    continue
                price = cutoff * (1 + rise) if counting else value + _MEAN_WEIGHT * rise
                slack = 1 - (value - base) / (limit - base)
            if price > level or (rises and children == 0):
                prices[allowed] = price
                cheapest = price if price < cheapest else cheapest
                allowed, size, stuck = allowed + 1, size + slack * slack, stuck & rises
                continue
            kept, left = kept - 1, left - 1
            lists[_ORDER, left] = j
            for i in range(k):
                paid[i] = own[i] if own[i] > paid[i] else paid[i]
                coarse[i] -= jobs[_COARSE, j, i]
                fine[i] -= jobs[_FINE, j, i]
            for arc in range(pred_start[j], pred_start[j + 1]):
                waiting[pred[arc]] -= 1
                if waiting[pred[arc]] == 0:
                    ready[m] = pred[arc]
                    m += 1
        if kept < m:
            m = kept
            continue
        if allowed == 0:
            break
        # If the set is stuck, the node rises to what all allowed jobs need, or else may branch.
        raised = False
        for i in range(k if stuck else 0):
            least = np.inf
            for a in range(allowed):
                least = needs[a, i] if needs[a, i] < least else least
            raised |= least > low[i]
            low[i], mean = least, mean + mass[i] * (least - low[i])
        if raised:
            continue
        if stuck and size < smallest:
            children, smallest = allowed, size
            for a in range(allowed):
                row = lists[_END, depth - 1]
                for b in range(allowed):
                    row += prices[b] <= prices[a] if b < a else prices[b] < prices[a]
                for i in range(k):
                    rows[row, i] = needs[a, i]
        level = cheapest
        if stuck and cheapest < cutoff < np.inf:
            level += _STEP * (cutoff - cheapest)
    return _CLOSED if m else children


@strict_inner_kernel
def _lay_out(p: Floats, d: Floats, w: Floats, jobs: Floats) -> None:
    for i in range(len(p)):
        coarse_grid, fine_grid = row_grids(p[i])
        for j in range(p.shape[1]):
            jobs[_COARSE, j, i], jobs[_FINE, j, i] = split(p[i, j], coarse_grid, fine_grid)
            jobs[_DUE, j, i], jobs[_WEIGHT, j, i] = d[i, j], w[i, j]


@kernel
def search_stack(
    p: Floats,
    d: Floats,
    w: Floats,
    offsets: Floats,
    pred_start: Ints,
    pred: Ints,
    succ_start: Ints,
    rule: RuleData,
    mass: Floats,
    mass_limit: float,
    most_nodes: int,
    jobs: Floats,
    vectors: Floats,
    prices: Floats,
    rows: Floats,
    lists: Ints,
    orders: Ints,
    costs: Floats,
    proved: np.ndarray,
    flag: Ints,
) -> None:
    """Solve B×K×n data. `costs` come back less the B×K `offsets`.

    `mass` and `mass_limit` are those of `node.NodePricing`.
    An instance is not `proved` after `most_nodes` nodes, or if its path outgrows `rows`. It then
    has the best order found. Once `flag` is raised, its order may be any permutation or untouched.
    """
    coarse, fine = vectors[_COARSE_LOAD], vectors[_FINE_LOAD]
    low, paid, cursor, end = vectors[_LOW], vectors[_PAID], lists[_CURSOR], lists[_END]
    count, k, n = p.shape
    for b in range(count):
        _lay_out(p[b], d[b], w[b], jobs)
        best, offset = orders[b], offsets[b]
        cursor[0], end[0] = 0, 1
        depth, cutoff, nodes = end[0], np.inf, 0
        while (cutoff > 0) & (depth > 0) & (nodes < most_nodes) & (end[depth - 1] + n < len(rows)):
            if stopped(flag):
                return
            for i in range(k):
                low[i] = rows[cursor[depth - 1], i] if depth > 1 else 0.0
                paid[i], coarse[i], fine[i] = 0.0 - offset[i], 0.0, 0.0
            m = cursor[0]  # 0, but a literal would compile `_examine` twice
            for at in range(n):
                j = best[n - 1 - at] if nodes else at  # most jobs then go in one pass
                lists[_READY, m], lists[_WAITING, j] = j, succ_start[j + 1] - succ_start[j]
                m += lists[_WAITING, j] == 0
                for i in range(k):
                    coarse[i] += jobs[_COARSE, j, i]
                    fine[i] += jobs[_FINE, j, i]
            nodes += 1
            children = _examine(
                jobs, offset, pred_start, pred, rule, mass, mass_limit,
                vectors, prices, rows, lists, m, depth, cutoff,
            )  # fmt: skip
            value = np.inf if children == _CLOSED else _criterion(rule, paid, vectors[_SORTED])
            if value < cutoff:  # the node is then examined again
                cutoff = value
                for position in range(n):
                    best[position] = lists[_ORDER, position]
                for i in range(k):
                    costs[b, i] = paid[i]
            elif children > 0:
                cursor[depth], end[depth] = end[depth - 1], end[depth - 1] + children
                for row in range(cursor[depth], end[depth]):
                    for i in range(k):
                        rows[row, i] = low[i] if low[i] > rows[row, i] else rows[row, i]
                depth += 1
            else:
                while depth > 0:
                    cursor[depth - 1] += 1
                    if cursor[depth - 1] < end[depth - 1]:
                        break
                    depth -= 1
        proved[b] = depth == 0 or cutoff <= 0


@kernel
def lawler_stack(
    first: ByScenario,
    work: LawlerScratch,
    p: Floats,
    d: Floats,
    w: Floats,
    offsets: Floats,
    scenarios: Ints,
    orders: Ints,
    costs: Floats,
    proved: np.ndarray,
    flag: Ints,
) -> None:
    """Minimise the largest cost over ``scenarios[b]`` for B×K×n data with the arcs of `first`."""
    for b in range(len(orders)):
        offset = offsets[b]
        problem = ByScenario(
            p[b], d[b], w[b], offset, first.pred_start, first.pred, first.succ_start
        )
        full_load(problem.p, work.full)
        lawler(problem, work, scenarios[b], offset[:0], np.float64(np.inf), flag)
        if stopped(flag):
            return
        copy_order(work.order, orders[b])
        order_costs(problem.p, problem.d, problem.w, work.order, costs[b])
        for i in range(len(offset)):
            costs[b, i] -= offset[i]
        proved[b] = True
