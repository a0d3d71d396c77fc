"""Branch and bound for small instances: many of them in one compiled loop, with little Python."""

from typing import NamedTuple

import numpy as np

from owasched.engines.general.bounds import empty_prices
from owasched.engines.general.packing import Arrays, arc_sets, pack, padded
from owasched.engines.general.scoring import objective_of, score_stack
from owasched.engines.general.tree import new_guide, new_memory, new_path
from owasched.host.turns import aside
from owasched.kernels.general.costs import COSTS, Cost
from owasched.kernels.general.tree.stack import ProblemStack, search_each
from owasched.model.arrays import Floats, Ints
from owasched.model.rule import Rule, kth_largest
from owasched.result import TOLERANCE
from owasched.runtime.engine import Answers, Batch
from owasched.runtime.precision import criterion_unit, unit_step
from owasched.runtime.run import Run

WORK = 15 * 10**6  # for each instance
_BYTES = 2**23  # for the tables, and again for the memory
_CHAINS = 2**13  # of the memory, at most
_CELLS = 128  # in the grid of prices
_MOST_JOBS, _MOST_JOBS_WITH_RELEASES, _MOST_JOBS_WITH_SETUPS = 16, 14, 12
_MOST_SCENARIOS = 64
_MOST_TABLE_SIZE = 2**19  # the subsets of the jobs, times the scenarios
_CHUNK = 2**16  # the jobs in all scenarios of the instances that are packed at once


class Found(NamedTuple):
    """For each of B instances an order, its costs, and a bound on their criterion."""

    orders: Ints
    costs: Floats
    bounds: Floats
    proved: np.ndarray


def fits(
    k: int, n: int, rule: Rule, *, arcs: bool, regret: bool, release: bool, setups: bool = False
) -> bool:
    """Whether most such instances are proved within their share of work."""
    most = _MOST_JOBS_WITH_RELEASES if release else _MOST_JOBS
    most = _MOST_JOBS_WITH_SETUPS if setups else most
    return n <= most and k <= _MOST_SCENARIOS and k << n <= _MOST_TABLE_SIZE


def applies(run: Run) -> bool:
    """Whether the run's instance `fits`."""
    instance = run.instance
    arcs, release = bool(len(instance.precedence)), instance.release is not None
    (k, n), setups = instance.processing.shape, instance._setups is not None
    return fits(k, n, run.rule, arcs=arcs, regret=run.regret, release=release, setups=setups)


def solve(run: Run) -> None:
    """Try to prove a run that fits."""
    if run.doubt or not applies(run):
        return
    instance, arcs = run.instance, run.instance.precedence
    cost, arrays = COSTS[run.objective.name], Arrays.of(instance)
    found = search_all(cost, arrays, arcs, run.rule, run.offset[None], WORK, run.timer.flag)
    if np.isfinite(found.costs).all():
        run.offer(found.orders[0])
    if found.proved[0]:
        run.prove()


def solve_stack(objective: str, batch: Batch, answers: Answers) -> None:
    """Fill `answers` for a batch that `fits`."""
    (p, d, w, r, graph, rule, regret, flag, setups), (orders, costs, proved) = batch, answers
    cost, (count, k, n) = COSTS[objective], p.shape
    arcs = np.stack((np.repeat(np.arange(n), np.diff(graph.succ_start)), graph.succ), axis=1)
    proved[:] = False
    step = max(_CHUNK // (k * n), 1)
    for first in range(0, count, step):
        if flag[0]:
            return
        part = slice(first, first + step)
        arrays, optima, known = Arrays(p, d, w, r, setups).part(part), None, np.ones(1, bool)
        if regret:
            alone = search_all(cost, arrays.apart(), arcs, kth_largest(1, 1), None, WORK // k, flag)
            known = np.all(alone.proved.reshape(-1, k), axis=1)
            optima = np.where(alone.proved, alone.costs[:, 0], 0).reshape(-1, k)
        found = search_all(cost, arrays, arcs, rule, optima, WORK, flag)
        orders[part], costs[part], proved[part] = found.orders, found.costs, found.proved & known
        if optima is not None:
            costs[part] = objective_of(objective).regrets(found.costs, optima)


def search_all(
    cost: Cost, arrays: Arrays, arcs: Ints, rule: Rule, floors: Floats | None, work: int, flag: Ints
) -> Found:
    """Give each instance `work` steps to minimise the criterion of its costs less `floors`.

    `floors` are B×K lower bounds on the costs. Where no order is found, the costs are ``inf``.
    """
    count, k, n = arrays.p.shape
    jobs, setups, labels, exact, whole = pack(cost, arrays, rule)
    offsets = padded(np.zeros((count, k)) if floors is None else floors)
    steps = whole * unit_step(criterion_unit(rule))
    values, bounds = np.full(count, np.inf), np.zeros(count)
    orders = np.tile(np.arange(n), (count, 1))
    relaxed, spare_time = (jobs, 0.0) if setups is None else (setups.relaxed, setups.spare_time)
    released = arrays.r is not None
    stack = ProblemStack(
        jobs,
        setups,
        relaxed,
        spare_time,
        released,
        arc_sets(arcs, labels),
        offsets,
        steps,
        orders,
        values,
        bounds,
    )
    prices, scratch = empty_prices(n, offsets.shape[1], _CELLS)
    vectors = np.tile(padded(rule.probability, 0.0), (3, 1))
    guide = new_guide(rule, vectors, np.empty_like(stack.arcs[0]), prices, 0.0)
    path = new_path(n, k, setups is not None, _BYTES)
    timed = released or setups is not None
    memory = new_memory(path, rule, cost.summed, timed, _BYTES, min(_CHAINS, 1 << n))
    with aside:
        search_each(
            cost.kind, cost.summed, stack, rule.data, guide, memory, path, scratch, work, flag
        )

    orders = np.take_along_axis(labels, orders, axis=1)
    costs = score_stack(cost, *arrays, orders)
    proved = (bounds >= values) & np.isfinite(values)
    if cost.jumps and not exact.all():  # a job may be late by rounding in only one of two sums
        from owasched.kernels.batch import criterion_values

        scored = np.empty(count)
        criterion_values(rule.data, costs - offsets[:, :k], np.arange(k), scored)
        proved &= scored - values <= TOLERANCE * costs.max(axis=1)
    costs[np.isinf(values)] = np.inf
    return Found(orders, costs, bounds + offsets.min(axis=1), proved)
