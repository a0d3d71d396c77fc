"""Sets up the compiled search over sets of jobs, for a stack of instances with the same arcs."""

import math
from typing import NamedTuple

import numpy as np

from owasched.host.turns import aside
from owasched.kernels.precision import EPSILON, UNDERFLOW
from owasched.kernels.weighted_completion.small import paths
from owasched.kernels.weighted_completion.small.chains import ChainTable, WeightCurve
from owasched.kernels.weighted_completion.small.dual import STEPS, FrankWolfe
from owasched.kernels.weighted_completion.small.pairs import ContestedPairs
from owasched.kernels.weighted_completion.small.sets import SLOTS, SetGraph
from owasched.kernels.weighted_completion.small.solve import CompletionStack, solve_all
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.precedence import Graph
from owasched.model.rule import QUANTILE, Rule

MOST_JOBS = 62  # a set of jobs is a positive 64-bit integer
_MOST_SCENARIOS = 32

# The budgets, in steps of about a nanosecond. The long one is for the sizes at which the search
# nearly always wins, and the short one costs little beside setting up the branch and cut.
_LONG_BUDGET, _SHORT_BUDGET = 20_000_000, 1_200_000
_LONG_BUDGET_JOBS, _LONG_BUDGET_SCENARIOS = 32, 10
_SHORT_BUDGET_JOBS = 44
_SHORT_BUDGET_JOBS_WITH_ARCS = 22  # the pair bound knows little of arcs
_LOOSE_GAP = 0.002  # the pair bound and the greedy order are often this close at any size
NONCONVEX_FACTOR = 4  # on the budget, as the branch and cut is slow to set up each of many pieces


class _TableSize(NamedTuple):
    least: int
    work_per_row: int
    most: int

    def rows(self, budget: int) -> int:
        return min(self.least + budget // self.work_per_row, self.most)


_CHAINS = _TableSize(least=500, work_per_row=8_000, most=10_000)
_NODES = _TableSize(least=2_000, work_per_row=4_000, most=300_000)
_SEEN = _TableSize(least=1_000, work_per_row=4_000, most=300_000)
_EDGES_PER_NODE = 5


class SetSearchOutcome(NamedTuple):
    """By instance. An order means something only where its value is finite."""

    orders: Ints
    values: Floats  # within rounding
    bounds: Floats


def budget_for(k: int, n: int, rule: Rule, *, arcs: bool, gap: float = 0.0) -> int:
    """The work that an instance deserves before it goes to the branch and cut. It may be none."""
    if n > MOST_JOBS or k > _MOST_SCENARIOS:
        return 0
    times = 1 if rule.convex else NONCONVEX_FACTOR
    if arcs:
        return (
            times * _SHORT_BUDGET if n <= _SHORT_BUDGET_JOBS_WITH_ARCS or gap >= _LOOSE_GAP else 0
        )
    if n <= _LONG_BUDGET_JOBS and k <= _LONG_BUDGET_SCENARIOS:
        return times * _LONG_BUDGET
    return (
        times * _SHORT_BUDGET if n <= _SHORT_BUDGET_JOBS or rule.linear or gap >= _LOOSE_GAP else 0
    )


def is_compiled() -> bool:
    """Whether this process has loaded the kernel."""
    return bool(getattr(solve_all, "signatures", ()))


def _relatives(graph: Graph) -> tuple[Ints, Ints]:
    """For each job, the set of its ancestors and the set of its descendants."""
    n = len(graph.pred_start) - 1
    if not len(graph.pred):
        return np.zeros(n, np.int64), np.zeros(n, np.int64)
    follows = np.zeros((n, n))
    follows[np.repeat(np.arange(n), np.diff(graph.pred_start)), graph.pred] = 1
    for _ in range(n.bit_length()):  # each round doubles the length of the paths
        follows = np.minimum(follows + follows @ follows, 1)
    related, bits = follows.astype(np.int64), 1 << np.arange(n)
    return related @ bits, bits @ related


def _may_have_copies(p: Floats, w: Floats) -> bool:
    """Whether two jobs of some instance seem to be alike in all scenarios. Only speed needs it."""
    marks = np.sort((p * math.pi + w * np.sqrt(np.arange(2, p.shape[-2] + 2))[:, None]).sum(-2))
    return bool((marks[..., 1:] == marks[..., :-1]).any())


def _criterion(rule: Rule) -> WeightCurve:
    data, k = rule.data, len(rule.probability)
    if data.kind == QUANTILE:
        x, y = [0.0, data.tail, math.nextafter(data.tail, 1), 1.0], [0.0, 0.0, 1.0, 1.0]
    else:
        x, y = data.x.tolist(), data.y.tolist()
    concave, slope = [0.0], math.inf
    for at in range(1, len(x)):
        slope = min(slope, (y[at] - y[at - 1]) / (x[at] - x[at - 1]))
        concave.append(y[at] if rule.convex else concave[-1] + slope * (x[at] - x[at - 1]))
    curve = np.array([[*x, 2.0], [*y, y[-1]], [*concave, concave[-1]]])
    negligible = _negligible_weight(k)
    return WeightCurve(np.array(rule.probability), curve, negligible, np.arange(k), np.empty(k))


def _negligible_weight(k: int) -> float:
    """A scenario's weight counts as none up to here."""
    return 4 * k * EPSILON


def _rounding(k: int, n: int) -> float:
    """The error of a value or a bound in this search, as a share of the largest cost.

    A pair bound adds up n²/2 pairs. Each of the K weights is off by the rounding of K masses, or
    may be neglected. λ takes two roundings from each step of the dual, and the products take a few.
    """
    return (n * n / 2 + k * k + 2 * STEPS + 16) * EPSILON + k * _negligible_weight(k)


def _ints(*shape: int) -> Ints:
    return np.empty(shape, np.int64)


def _new_chains(k: int, size: int) -> ChainTable:
    chains = ChainTable(
        members=_ints(size, k),
        length=_ints(size),
        stage=_ints(size),
        bound=np.empty(size),
        weights=np.empty((size, k)),
        least=np.empty(size),
    )
    chains.members[0], chains.length[0] = range(k), 0
    return chains


def _new_sets(k: int, n: int, nodes: int) -> SetGraph:
    edges = _EDGES_PER_NODE * nodes
    return SetGraph(
        done=_ints(nodes),
        first_edge=_ints(nodes),
        end_edge=_ints(nodes),
        spent=np.empty(nodes),
        to_go=np.empty(nodes),
        time=np.empty((nodes, k)),
        to_pay=np.empty((nodes, k)),
        job=_ints(edges),
        head=_ints(edges),
        price=np.empty(edges),
        slots=_ints(SLOTS),
        blocked=_ints(n),
        rivals=_ints(n, n),
    )


def _new_path(k: int, n: int, seen: int) -> paths.SetPath:
    return paths.SetPath(
        order=_ints(n),
        node=_ints(n),
        edge=_ints(n),
        spent=np.empty(n),
        paid=np.empty((n + 1, k)),
        costs=np.empty(k),
        seen=np.zeros((seen, k + 1)),
    )


def search_sets(
    p: Floats,
    w: Floats,
    offsets: Floats,
    graph: Graph,
    rule: Rule,
    budget: int,
    flag: Ints,
    *,
    cutoff: float = math.inf,
    gap: float = 0.0,
    margin: float = 0.0,
) -> SetSearchOutcome:
    """Give each instance of the B×K×n arrays about `budget` nanoseconds, in counted work.

    No order is sought at or above `cutoff`, or within `margin` or the share `gap` of the best one.
    The bounds are true whatever these are.
    """
    size, k, n = p.shape
    largest_cost = np.maximum(p.sum(axis=2) * w.sum(axis=2), np.abs(offsets)).max(axis=1)
    error = _rounding(k, n) * largest_cost + UNDERFLOW
    levels = np.empty((size, paths.LEVELS))
    levels[:, paths.VALUE], levels[:, paths.CUTOFF], levels[:, paths.GAP] = math.inf, cutoff, gap
    # A bound and a value that are equal may be computed two errors apart.
    levels[:, paths.MARGIN], levels[:, paths.ERROR] = np.maximum(2 * error, margin), error
    above, below = _relatives(graph)
    stack = CompletionStack(
        frozen(np.ascontiguousarray(p).view()),
        frozen(np.ascontiguousarray(w).view()),
        np.array(offsets),
        above,
        below,
        np.zeros((size, n), np.int64),
        levels,
    )
    pairs = n * (n - 1) // 2 + 1
    scratch = (
        _criterion(rule),
        _new_chains(k, 1 if rule.convex else _CHAINS.rows(budget)),
        np.empty(k),
        _ints(n),
        np.empty((n, n)),
        ContestedPairs(np.empty(k), np.empty((k, pairs)), np.empty(pairs)),
        FrankWolfe(
            np.empty((STEPS + 1, k)), np.empty(STEPS + 1), np.empty(k), *np.zeros((3, pairs))
        ),
        _new_sets(k, n, _NODES.rows(budget)),
        _new_path(k, n, _SEEN.rows(budget) | 1 if _may_have_copies(p, w) else 0),
    )
    with aside:
        begun = solve_all(stack, *scratch, budget, flag)
    levels[begun:, paths.CUTOFF] = -math.inf
    return SetSearchOutcome(stack.orders, levels[:, paths.VALUE], levels[:, paths.CUTOFF])
