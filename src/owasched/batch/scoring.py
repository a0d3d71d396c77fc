"""Many orders of one instance, scored in one call."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from owasched.batch.pool import checked_threads, run_on_slices
from owasched.criteria import CriterionLike
from owasched.engines.table import needs_general
from owasched.errors import InputError
from owasched.host.clock import Timer
from owasched.instance import Instance
from owasched.model.arrays import Floats, Ints
from owasched.model.precedence import checked_order
from owasched.runtime.run import values_of
from owasched.solver import ObjectiveName, new_run, regret_baseline

_SLICE_STEPS = 2**21  # jobs × scenarios × orders: a few milliseconds of work


@dataclass(frozen=True, eq=False)
class StackedEvaluation:
    """The fields of `Evaluation` for M orders: `costs` is M×K and `value` has M numbers."""

    costs: Floats
    value: Floats
    regret_exact: bool | None = None


def evaluate_many(
    instance: Instance,
    orders: Iterable[Iterable[Any]],
    objective: ObjectiveName,
    criterion: CriterionLike = "max",
    *,
    regret: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
) -> StackedEvaluation:
    """Score many orders of one instance, each as `evaluate` does.

    Parameters
    ----------
    instance, objective, criterion, regret, threads
        As for `solve`.
    orders
        M feasible orders, as job indices or names. An M×n array of indices is the fastest.
    time_limit
        Bounds the search for the scenarios' own optima, which regret needs once for all orders.

    Returns
    -------
    StackedEvaluation
        The M×K costs or regrets, and the M values.

    Examples
    --------
    >>> import owasched as ow
    >>> jobs = ow.Instance([4, 1, 2], due=[4, 4, 6])
    >>> ow.evaluate_many(jobs, [[0, 1, 2], [2, 1, 0]], "total_tardiness").value.tolist()
    [2.0, 3.0]
    """
    from owasched.kernels import batch

    run = new_run(instance, objective, criterion, regret, time_limit)
    threads, table = checked_threads(threads), _checked_orders(instance, orders)
    low, exact = regret_baseline(run) if regret else (None, None)
    k, n = instance.n_scenarios, instance.n_jobs
    costs, values = np.empty((len(table), k)), np.empty(len(table))
    p, d, w = instance.processing, instance.due, instance.weight
    dedicated = not needs_general(instance)

    def score(part: slice, timer: Timer | None = None) -> None:
        # Each objective adds up its costs exactly as the engine behind `evaluate` does.
        if dedicated and objective == "max_tardiness":
            assert d is not None
            batch.tardiness_costs(p, d, w, table[part], costs[part])
        elif dedicated and objective == "weighted_completion":
            batch.completion_costs(p, w, table[part], costs[part])
        else:
            from owasched.engines.general.scoring import COSTS, score_orders

            score_orders(COSTS[objective], instance, table[part], costs[part])
        if low is not None:
            costs[part] = run.objective.regrets(costs[part], low)
        values[part] = values_of(run.rule, costs[part])

    if len(table) * k * n <= _SLICE_STEPS:
        score(slice(None))
    else:
        count, size = len(table), max(_SLICE_STEPS // (k * n), 1)
        parts = [slice(at, min(at + size, count)) for at in range(0, count, size)]
        run_on_slices(score, parts, threads)
    return StackedEvaluation(costs, values, exact)


def _checked_orders(instance: Instance, orders: Any) -> Ints:
    """Return the orders as an M×n array. Whatever looks wrong gets the checks of `evaluate`."""
    from owasched.kernels.batch import first_infeasible

    n, arcs = instance.n_jobs, instance.precedence
    orders = orders.to_numpy() if hasattr(orders, "to_numpy") else orders
    scalar = isinstance(orders, np.ndarray) and not orders.ndim
    if scalar or not isinstance(orders, Iterable) or isinstance(orders, (str, set, Mapping)):
        raise InputError(f"orders must be a sequence of orders, not {orders!r:.60}")
    rows: Any = orders if isinstance(orders, np.ndarray) else list(orders)

    def checked(at: int) -> Ints:
        return checked_order(rows[at], n, arcs, lambda: instance.job_names, f"orders[{at}]")

    whole = _holds_indices(rows, (len(rows), n)) or all(_holds_indices(row, (n,)) for row in rows)
    table = rows if whole else [checked(at) for at in range(len(rows))]
    table = np.require(table, np.int64, ["C", "A", "W", "E"]).reshape(len(rows), n)
    if (bad := first_infeasible(table, arcs, np.empty(n, np.int64))) >= 0:
        checked(bad)
    return table


def _holds_indices(data: Any, shape: tuple[int, ...]) -> bool:
    if isinstance(data, np.ndarray):
        return data.shape == shape and data.dtype.kind in "iu" and not np.ma.is_masked(data)
    plain = isinstance(data, (list, tuple)) and (len(data),) == shape
    return plain and set(map(type, data)) == {int} and min(data) >= 0 and max(data) < len(data)
