"""Tables in place of functions that are too slow to call for each draw.

Indices are unsigned, which spares each access the test for a negative one.
"""

import math

import numpy as np

from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats


@kernel
def interpolate(table: Floats, reach: float, scale: float, shift: Floats, values: Floats) -> None:
    """Replace each x of the K×n `values` by f(`scale` × x + the row's `shift`). O(Kn).

    `table` samples f evenly from −`reach` to `reach`.
    """
    cells = len(table) - 1
    per_unit = cells / (2 * reach)
    for i in range(len(values)):
        x, own = values[i], shift[i]
        for j in range(len(x)):
            x[j] = (min(max(scale * x[j] + own, -reach), reach) + reach) * per_unit
        for j in range(len(x)):
            cell = min(int(x[j]), cells - 1)
            left, right = table[np.uint32(cell)], table[np.uint32(cell + 1)]
            x[j] = left + (x[j] - cell) * (right - left)


@kernel
def pert_values(table: Floats, low: Floats, high: Floats, peak: Floats, ranks: Floats) -> None:
    """Replace the K×n `ranks`, from 0 to 1, by PERT's quantiles. O(Kn).

    The rows of `table` are quantiles on 0…1, for a `peak` that runs evenly from 0 to 1. From each
    end to the middle, its columns run evenly in the fourth root of the tail's probability, in which
    the quantiles are nearly straight. Rows and columns are interpolated linearly.
    """
    rows, columns = table.shape[0] - 1, table.shape[1] - 1
    for i in range(len(ranks)):
        x = ranks[i]
        for j in range(len(x)):
            inward = math.sqrt(math.sqrt(2 * min(x[j], 1 - x[j])))
            x[j] = (inward if x[j] < 0.5 else 2 - inward) * (columns / 2)
        for j in range(len(x)):
            y = peak[j] * rows
            row, column = min(int(y), rows - 1), min(int(x[j]), columns - 1)
            near, far = np.uint32(row), np.uint32(row + 1)
            left, right = np.uint32(column), np.uint32(column + 1)
            a = table[near, left] + (y - row) * (table[far, left] - table[near, left])
            b = table[near, right] + (y - row) * (table[far, right] - table[near, right])
            x[j] = a + (x[j] - column) * (b - a)
        for j in range(len(x)):
            x[j] = min(low[j] + x[j] * (high[j] - low[j]), high[j])
