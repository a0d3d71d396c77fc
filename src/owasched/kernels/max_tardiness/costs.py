"""Tardiness costs that depend on the set of jobs before, and never on the order of a sum.

A running sum of fractions drifts, so one set reached in two orders would have two loads. Here
each time is split into a coarse and a fine part, each on a grid where all sums are exact. The load
of a set is the rounded sum of the two exact totals. It is thus a monotone function of the set, and
all comparisons between costs and thresholds agree in every kernel. A time loses only what lies
below n²·2⁻¹⁰⁰ of the longest in its scenario. Whole numbers with a total below 2⁵³ lose nothing.
"""

import math

from owasched.kernels.support.jit import inline_kernel, kernel
from owasched.model.arrays import Floats, Ints

# The rows of a load, which is a LOAD_ROWS×K array that describes a set of jobs in each scenario.
TOTAL, COARSE, FINE, COARSE_GRID, FINE_GRID = range(5)
LOAD_ROWS = 5


@inline_kernel
def split(p: float, coarse_grid: float, fine_grid: float) -> tuple[float, float]:
    """The coarse and the fine part of a time."""
    coarse = (p + coarse_grid) - coarse_grid
    return coarse, ((p - coarse) + fine_grid) - fine_grid


@inline_kernel
def row_grids(p: Floats) -> tuple[float, float]:
    """Two numbers that, added and subtracted again, round to the coarse and to the fine grid."""
    # n·max stands in for the total because it is the same in any order of the jobs.
    longest = 0.0
    for j in range(len(p)):
        longest = max(longest, p[j])
    coarse = math.ldexp(1.0, math.frexp(longest * len(p))[1] + 1)
    return coarse, math.ldexp(0.75 * coarse, math.frexp(float(len(p)))[1] - 50)


@kernel
def full_load(p: Floats, load: Floats) -> None:
    """Fill `load` for the set of all jobs, given the K×n times `p`."""
    for i in range(p.shape[0]):
        coarse_grid, fine_grid = row_grids(p[i])
        coarse_sum, fine_sum = 0.0, 0.0
        for j in range(p.shape[1]):
            coarse, fine = split(p[i, j], coarse_grid, fine_grid)
            coarse_sum += coarse
            fine_sum += fine
        load[TOTAL, i], load[COARSE, i], load[FINE, i] = coarse_sum + fine_sum, coarse_sum, fine_sum
        load[COARSE_GRID, i], load[FINE_GRID, i] = coarse_grid, fine_grid


@inline_kernel
def copy_load(source: Floats, load: Floats) -> None:
    for row in range(LOAD_ROWS):
        for i in range(load.shape[1]):
            load[row, i] = source[row, i]


@inline_kernel
def unload(load: Floats, times: Floats) -> None:
    """Take out of the set a job with these K times."""
    for i in range(len(times)):
        coarse, fine = split(times[i], load[COARSE_GRID, i], load[FINE_GRID, i])
        load[COARSE, i] -= coarse
        load[FINE, i] -= fine
        load[TOTAL, i] = load[COARSE, i] + load[FINE, i]


@inline_kernel
def larger(running: float, x: float) -> float:
    """The running maximum. It skips the NaN of a zero weight times an infinite due date."""
    return x if x > running else running


@kernel
def order_costs(p: Floats, d: Floats, w: Floats, order: Ints, costs: Floats) -> None:
    """Fill `costs` with the maximum weighted tardiness of `order` in each scenario. O(Kn)."""
    for i in range(p.shape[0]):
        coarse_grid, fine_grid = row_grids(p[i])
        coarse_sum, fine_sum, worst = 0.0, 0.0, 0.0
        for j in order:
            coarse, fine = split(p[i, j], coarse_grid, fine_grid)
            coarse_sum += coarse
            fine_sum += fine
            worst = larger(worst, w[i, j] * ((coarse_sum + fine_sum) - d[i, j]))
        costs[i] = worst
