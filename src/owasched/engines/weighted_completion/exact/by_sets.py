"""Sets up the compiled search over sets of jobs, for a stack of instances with the same arcs."""

import math
from typing import NamedTuple

import numpy as np

from owasched.engines.weighted_completion import tolerances
from owasched.host.turns import aside
from owasched.kernels.weighted_completion.small import paths
from owasched.kernels.weighted_completion.small.chains import Chains, Criterion
from owasched.kernels.weighted_completion.small.dual import STEPS, Dual
from owasched.kernels.weighted_completion.small.pairs import Contested
from owasched.kernels.weighted_completion.small.sets import SLOTS, Sets
from owasched.kernels.weighted_completion.small.solve import Stack, solve_all
from owasched.model.arrays import Floats, Ints, frozen
from owasched.model.precedence import Graph
from owasched.model.rule import QUANTILE, Rule

MOST_JOBS = 62  # a set of jobs is a positive 64-bit integer
_MOST_SCENARIOS = 32

# The budgets, in steps of about a nanosecond. The long one is for the sizes at which the search
# nearly always wins, and the short one costs little beside setting up the branch and cut.
_LONG, _SHORT = 20_000_000, 1_200_000
_EASY_JOBS, _EASY_SCENARIOS = 32, 10
_FAIR_JOBS, _FAIR_JOBS_WITH_ARCS = 44, 22  # the floor knows little of arcs
_LOOSE_GAP = 0.002  # the floor and the greedy order are often this close
PIECES = 4  # times the budget where there are several, as the other search is slow to set each up

# The rows of each table: so many, one more for each so much of the budget, and at most so many.
_CHAINS = 500, 8_000, 10_000
_NODES = 2_000, 4_000, 300_000
_SEEN = 1_000, 4_000, 300_000
_EDGES_EACH = 5


class Outcome(NamedTuple):
    """By instance. An order means something only where its value is finite."""

    orders: Ints
    values: Floats  # within rounding
    bounds: Floats


def budget_for(k: int, n: int, rule: Rule, *, arcs: bool, gap: float = 0.0) -> int:
    """The work that an instance deserves before it goes to the branch and cut. It may be none."""
    if n > MOST_JOBS or k > _MOST_SCENARIOS:
        return 0
    times = 1 if rule.convex else PIECES
    if arcs:
        return times * _SHORT if n <= _FAIR_JOBS_WITH_ARCS or gap >= _LOOSE_GAP else 0
    if n <= _EASY_JOBS and k <= _EASY_SCENARIOS:
        return times * _LONG
    return times * _SHORT if n <= _FAIR_JOBS or rule.linear or gap >= _LOOSE_GAP else 0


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


def _criterion(rule: Rule) -> Criterion:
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
    negligible = tolerances.negligible_weight(k)
    return Criterion(np.array(rule.probability), curve, negligible, np.arange(k), np.empty(k))


def _rows(table: tuple[int, int, int], budget: int) -> int:
    return min(table[0] + budget // table[1], table[2])


def _ints(*shape: int) -> Ints:
    return np.empty(shape, np.int64)


def _new_chains(k: int, size: int) -> Chains:
    chains = Chains(
        members=_ints(size, k),
        length=_ints(size),
        stage=_ints(size),
        bound=np.empty(size),
        weights=np.empty((size, k)),
        least=np.empty(size),
    )
    chains.members[0], chains.length[0] = range(k), 0
    return chains


def _new_sets(k: int, n: int, nodes: int) -> Sets:
    edges = _EDGES_EACH * nodes
    return Sets(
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


def _new_path(k: int, n: int, seen: int) -> paths.Path:
    return paths.Path(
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
) -> Outcome:
    """Give each instance of the B×K×n arrays about `budget` nanoseconds, in counted work.

    No order is sought at or above `cutoff`, or within `margin` or the share `gap` of the best one.
    The bounds are true whatever these are.
    """
    size, k, n = p.shape
    largest_cost = np.maximum(p.sum(axis=2) * w.sum(axis=2), np.abs(offsets)).max(axis=1)
    error = tolerances.set_search_rounding(k, n, STEPS) * largest_cost + tolerances.UNDERFLOW
    levels = np.empty((size, paths.LEVELS))
    levels[:, paths.VALUE], levels[:, paths.CUTOFF], levels[:, paths.GAP] = math.inf, cutoff, gap
    # A floor and a value that are equal may be computed two errors apart.
    levels[:, paths.MARGIN], levels[:, paths.ERROR] = np.maximum(2 * error, margin), error
    above, below = _relatives(graph)
    stack = Stack(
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
        _new_chains(k, 1 if rule.convex else _rows(_CHAINS, budget)),
        np.empty(k),
        _ints(n),
        np.empty((n, n)),
        Contested(np.empty(k), np.empty((k, pairs)), np.empty(pairs)),
        Dual(np.empty((STEPS + 1, k)), np.empty(STEPS + 1), np.empty(k), *np.zeros((3, pairs))),
        _new_sets(k, n, _rows(_NODES, budget)),
        _new_path(k, n, _rows(_SEEN, budget) | 1 if _may_have_copies(p, w) else 0),
    )
    with aside:
        begun = solve_all(stack, *scratch, budget, flag)
    levels[begun:, paths.CUTOFF] = -math.inf
    return Outcome(stack.orders, levels[:, paths.VALUE], levels[:, paths.CUTOFF])
