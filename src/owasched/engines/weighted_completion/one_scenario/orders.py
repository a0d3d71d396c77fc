"""Orders for one scenario: a vector of times and one of weights, or each row of two tables."""

import numpy as np

from owasched.instance import Instance
from owasched.kernels.weighted_completion.one_scenario.series_parallel import (
    CompositeJobs,
    find_runs,
    unroll,
)
from owasched.kernels.weighted_completion.one_scenario.sidney import pool_ratios
from owasched.kernels.weighted_completion.orders import list_schedule
from owasched.model.arrays import Floats, Ints, frozen

_POOLING_STEPS = 2_000_000  # for one scenario
MOST_SWEEPS = 200
# Moving weight along arcs needs positive times, so each counts as at least this share of the
# longest. That affects only the choice of multipliers, and any multipliers give a bound.
_SHORTEST_TIME = 1e-9
# The weight that those moves may have made up by rounding, as a share of all the weight moved.
_MOVED_WEIGHT_ERROR = 1e-14


def ratios(p: Floats, w: Floats) -> Floats:
    """Keys that rise with p/w, by which Smith's rule sorts. A job of no weight goes last."""
    keys = np.full(p.shape, np.inf)
    try:
        with np.errstate(over="raise", under="raise"):
            return np.divide(p, w, out=keys, where=w > 0)
    except FloatingPointError:  # the quotient of two roots is always in range
        return np.divide(np.sqrt(p), np.sqrt(w), out=keys, where=w > 0)


def cost(p: Floats, w: Floats, order: Ints) -> float:
    """Σ w_j·C_j."""
    return float((np.cumsum(p[order]) * w[order]).sum())


def own_costs(p: Floats, w: Floats, orders: Ints) -> Floats:
    """Each row's cost under its own order, summed exactly as the objective sums it."""
    cells = orders + np.arange(0, p.size, p.shape[1])[:, None]
    return np.cumsum(np.cumsum(p.take(cells), axis=1) * w.take(cells), axis=1)[:, -1]


def smith(p: Floats, w: Floats) -> Ints:
    """An optimal order where there are no arcs."""
    return np.argsort(ratios(p, w))


def cost_of_ties(p: Floats, w: Floats, order: Ints, error: float) -> float:
    """A bound on Σ p_a·w_b over the pairs that a relative `error` could swap in Smith's `order`."""
    keys = ratios(p, w)[order]
    starts = np.flatnonzero(np.append(True, keys[1:] / (1 + error) > keys[:-1]))
    products = np.add.reduceat(p[order], starts) * np.add.reduceat(w[order], starts)
    return float(products[np.diff(starts, append=len(p)) > 1].sum())


def lawler(tree: Ints, p: Floats, w: Floats) -> Ints:
    """Each row's optimal order under the series-parallel order with this decomposition tree."""
    slots = 2 * p.shape[1]
    blocks = CompositeJobs(
        p=np.empty(slots),
        w=np.empty(slots),
        ratio=np.empty(slots),
        head=np.empty(slots, np.int64),
        tail=np.empty(slots, np.int64),
        next_job=np.empty(slots // 2, np.int64),
        child=np.empty((2, slots, 2), np.int64),
        top=np.empty((2, slots), np.int64),
    )
    keys = np.empty(p.shape)
    next_job, orders = np.empty(p.shape, np.int64), np.empty(p.shape, np.int64)
    find_runs(tree, frozen(p.view()), frozen(w.view()), blocks, keys, next_job)
    unroll(keys, np.argsort(keys), next_job, orders)
    return orders


def pooled(
    instance: Instance, p: Floats, w: Floats, moved: Floats, sweeps: int = MOST_SWEEPS
) -> tuple[Ints, Floats]:
    """For each row an order under any arcs, and a Lagrangian bound.

    An arc from a to b demands C_b ≥ C_a + p_b. Relaxing that with a multiplier μ ≥ 0 moves μ of
    weight from b to a, and adds μ·p_b. No arcs are then left, so Smith's rule gives the bound.
    `moved` has the μ of each row and arc, and is improved in place.
    """
    arcs, starts = instance.precedence, np.arange(0, p.size, p.shape[1])[:, None]

    def shifted() -> Floats:
        gained, lost = (
            np.bincount((starts + job).ravel(), moved.ravel(), p.size) for job in arcs.T
        )
        return w + gained.reshape(p.shape) - lost.reshape(p.shape)

    longest = p.max(axis=1, keepdims=True)
    times = np.maximum(p, np.where(longest > 0, _SHORTEST_TIME * longest, 1.0))
    pool_ratios(arcs, times, shifted(), moved, min(sweeps, 2 + _POOLING_STEPS // len(arcs)))
    weight = shifted()
    shortfall = np.minimum(weight, 0)
    weight -= shortfall
    keys = ratios(p, weight)
    bound = own_costs(p, weight, np.argsort(keys)) + (moved * p[:, arcs[:, 1]]).sum(axis=1)
    # No job ends after the total time. That prices a negative weight, and rounding in the moves.
    bound += p.sum(axis=1) * (shortfall.sum(axis=1) - _MOVED_WEIGHT_ERROR * moved.sum(axis=1))
    return feasible_by(instance, keys), bound


def feasible_by(instance: Instance, priority: Floats) -> Ints:
    """Jobs by rising priority, as far as the arcs allow."""
    if not len(instance.precedence):
        return np.argsort(priority)
    n, orders = instance.n_jobs, np.empty(priority.shape, np.int64)
    scratch = np.empty(n, np.int64), np.empty(n), np.empty(n, np.int64)
    list_schedule(instance._graph, priority.reshape(-1, n), orders.reshape(-1, n), *scratch)
    return orders
