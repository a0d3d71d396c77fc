"""The costs that a result reports, straight from an instance's K×n arrays."""

from typing import Any

from owasched.kernels.general.costs import is_late, job_cost, latest_on_time
from owasched.kernels.general.setups import NO_FAMILY, family_of, setup_before
from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

for _function in (job_cost, latest_on_time, is_late):
    inline_kernel(_function)


@inline_kernel
def scored_cost(kind: int, finish: float, due: float, weight: float, n_jobs: int) -> float:
    """`job_cost`, where a job that is late only by rounding is on time."""
    return job_cost(kind, finish - due if is_late(finish, due, n_jobs) else 0.0, weight)


@kernel
def order_costs(
    kind: int,
    summed: bool,
    p: Floats,
    d: Floats,
    w: Floats,
    r: Floats,
    setups: Any,
    orders: Ints,
    costs: Floats,
) -> None:
    """Fill the M×K `costs` of the M×n `orders`. One row of `d` or `r` holds in all scenarios."""
    k, n = p.shape
    for m in range(len(orders)):
        for i in range(k):
            d_row, r_row = min(i, len(d) - 1), min(i, len(r) - 1)
            t, total, worst, family = 0.0, 0.0, 0.0, NO_FAMILY
            for at in range(n):
                j = orders[m, at]
                t += setup_before(setups, family, j)
                t = (t if t > r[r_row, j] else r[r_row, j]) + p[i, j]
                family = family_of(setups, j)
                cost = scored_cost(kind, t, d[d_row, j], w[i, j], n)
                total += cost
                worst = cost if cost > worst else worst
            costs[m, i] = total if summed else worst


@kernel
def stack_costs(
    kind: int,
    summed: bool,
    p: Floats,
    d: Floats,
    w: Floats,
    r: Floats,
    setups: Any,
    orders: Ints,
    costs: Floats,
) -> None:
    """As `order_costs`, for B instances with one order each. One `d` or `r` may serve all."""
    for b in range(len(p)):
        own_d, own_r = d[min(b, len(d) - 1)], r[min(b, len(r) - 1)]
        order, cost = orders[b : b + 1], costs[b : b + 1]
        order_costs(kind, summed, p[b], own_d, w[b], own_r, setups, order, cost)
