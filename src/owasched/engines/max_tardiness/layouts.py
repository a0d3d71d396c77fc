"""An instance in the two layouts that the kernels take, and the costs of an order."""

import numpy as np

from owasched.instance import Instance
from owasched.kernels.max_tardiness.costs import LOAD_ROWS, TOTAL, full_load, order_costs
from owasched.kernels.max_tardiness.layouts import ByJob, ByScenario, deadline_shares, scatter
from owasched.model.arrays import Floats, Ints, frozen
from owasched.runtime.objective import Objective

NO_CAPS = np.empty(0)


def _costs(instance: Instance, order: Ints) -> Floats:
    assert instance.due is not None
    costs = np.empty(instance.n_scenarios)
    order_costs(instance.processing, instance.due, instance.weight, order, costs)
    return costs


OBJECTIVE = Objective("max_tardiness", _costs, needs_due=True)


def by_scenario(instance: Instance, offset: Floats) -> ByScenario:
    """The instance's own arrays, with no copy."""
    assert instance.due is not None
    p, d, w, graph = instance.processing, instance.due, instance.weight, instance._graph
    return ByScenario(p, d, w, offset, graph.pred_start, graph.pred, graph.succ_start)


def some_scenarios(problem: ByScenario, rows: slice | Ints) -> ByScenario:
    p, d, w = problem.p[rows], problem.d[rows], problem.w[rows]
    if not isinstance(rows, slice):  # copies, which kernels must see as read-only too
        p, d, w = frozen(p), frozen(d), frozen(w)
    return ByScenario(p, d, w, problem.offset[rows], *problem[4:])


def costs_of(problem: ByScenario, order: Ints) -> Floats:
    """The K costs of an order, less the offsets."""
    costs = np.empty(len(problem.offset))
    order_costs(problem.p, problem.d, problem.w, order, costs)
    costs -= problem.offset
    return costs


def sample(problem: ByScenario, size: int) -> ByScenario:
    """A smaller problem of `size` random jobs, stretched to the same total times, with no arcs."""
    n = problem.p.shape[1]
    chosen = np.sort(np.random.default_rng(0).choice(n, size, replace=False))
    p, d, w = (array.take(chosen, axis=1) for array in problem[:3])
    part = p.sum(axis=1, keepdims=True)
    p /= np.where(part > 0, part, 1)
    p *= problem.p.sum(axis=1, keepdims=True)
    start = frozen(np.zeros(size + 1, np.int64))
    return ByScenario(
        frozen(p), frozen(d), frozen(w), problem.offset, start, problem.pred[:0], start
    )


def load_of_all(problem: ByScenario) -> Floats:
    load = np.empty((LOAD_ROWS, len(problem.offset)))
    full_load(problem.p, load)
    return load


def latest_first(problem: ByScenario, total: Floats, t: Floats) -> Ints:
    """The jobs by falling deadline under the thresholds `t`, as a share of the `total` load."""
    shares = np.empty(problem.p.shape[1])
    deadline_shares(problem, total, t, shares)
    return np.argsort(np.negative(shares, out=shares))


def by_job(problem: ByScenario, t: Floats) -> ByJob:
    """A copy laid out by job, with the jobs that can end latest under the thresholds `t` first."""
    k, n = problem.p.shape
    full = load_of_all(problem)
    original = latest_first(problem, full[TOTAL], t)
    number = np.empty(n, np.int64)
    number[original] = np.arange(n)
    data = np.empty((n, 3, k))
    scatter(problem, number, data)
    successors, span = np.zeros(n, np.int64), np.zeros((n, 2), np.int64)
    if len(problem.pred):
        successors[number] = np.diff(problem.succ_start)
        span[number, 0], span[number, 1] = problem.pred_start[:-1], problem.pred_start[1:]
    return ByJob(data, problem.offset, full, original, successors, span, number[problem.pred])
