"""Orders for one vector of times and one of weights."""

import numpy as np

from owasched.engines.weighted_completion.tolerances import MOVED_WEIGHT_ERROR, SHORTEST_TIME
from owasched.instance import Instance
from owasched.kernels.weighted_completion.one_scenario.pooling import pool_ratios
from owasched.kernels.weighted_completion.one_scenario.series_parallel import (
    Blocks,
    merge_blocks,
    unroll,
)
from owasched.kernels.weighted_completion.orders import list_schedule
from owasched.model.arrays import Floats, Ints

_POOLING_STEPS = 2_000_000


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
    """An optimal order under the series-parallel order with this decomposition tree."""
    n = len(p)
    jobs = np.concatenate((np.arange(n), np.full(n, -1)))
    blocks = Blocks(
        p=np.resize(p, 2 * n),
        w=np.resize(w, 2 * n),
        ratio=np.empty(2 * n),
        head=jobs,
        tail=jobs.copy(),
        next_job=np.full(n, -1),
        child=np.full((2, 2 * n, 2), -1),
        top=np.tile(jobs, (2, 1)),
    )
    merge_blocks(tree, blocks)
    whole = np.flatnonzero(blocks.head >= 0)
    order = np.empty(n, np.int64)
    unroll(blocks.head[whole[np.argsort(blocks.ratio[whole])]], blocks.next_job, order)
    return order


def pooled(instance: Instance, p: Floats, w: Floats, moved: Floats) -> tuple[Ints, float]:
    """An order under any arcs, and a bound. `moved` keeps the multipliers between calls."""
    arcs, n = instance.precedence, len(p)

    def shifted() -> Floats:
        return w + np.bincount(arcs[:, 0], moved, n) - np.bincount(arcs[:, 1], moved, n)

    # Any multipliers give a bound. Weight must pass through jobs that take no time.
    times = np.maximum(p, SHORTEST_TIME * p.max()) if p.any() else np.ones(n)
    pool_ratios(arcs, times, shifted(), moved, min(200, 2 + _POOLING_STEPS // len(arcs)))
    weight = shifted()
    shortfall = np.minimum(weight, 0)
    weight -= shortfall
    bound = cost(p, weight, smith(p, weight)) + float((moved * p[arcs[:, 1]]).sum())
    # No job ends after the total time. That prices a negative weight, and rounding in the moves.
    bound += p.sum() * (shortfall.sum() - MOVED_WEIGHT_ERROR * moved.sum())
    return feasible_by(instance, ratios(p, weight)), bound


def feasible_by(instance: Instance, priority: Floats) -> Ints:
    """Jobs by rising priority, as far as the arcs allow."""
    if len(instance.precedence):
        return list_schedule(instance._graph, priority)
    return np.argsort(priority)
