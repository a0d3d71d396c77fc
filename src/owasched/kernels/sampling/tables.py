"""Tables in place of functions that are too slow to call for each draw.

Indices are unsigned, which spares each access the test for a negative one. Each row is passed over
several times, so that the passes that read no table can be vectorised.
"""

import math

import numpy as np

from owasched.kernels.support.jit import kernel
from owasched.model.arrays import Floats


@kernel
def interpolate(table: Floats, limit: float, scale: float, shift: Floats, values: Floats) -> None:
    """Replace each x of the K×n `values` by f(`scale` × x + the row's `shift`). O(Kn).

    `table` samples f evenly from −`limit` to `limit`, and is interpolated linearly.
    """
    cells = len(table) - 1
    per_unit = cells / (2 * limit)
    for i in range(len(values)):
        x, row_shift = values[i], shift[i]
        for j in range(len(x)):
            x[j] = (min(max(scale * x[j] + row_shift, -limit), limit) + limit) * per_unit
        for j in range(len(x)):
            cell = min(int(x[j]), cells - 1)
            left, right = table[np.uint32(cell)], table[np.uint32(cell + 1)]
            x[j] = left + (x[j] - cell) * (right - left)


@kernel
def pert_values(table: Floats, low: Floats, high: Floats, peak: Floats, ranks: Floats) -> None:
    """Replace the K×n `ranks`, from 0 to 1, by PERT's quantiles. O(Kn).

    `peak` is where each job's mode lies, from 0 at `low` to 1 at `high`. `table` has a row for each
    of some evenly spaced peaks, which holds the quantiles of that PERT on 0…1. Quantiles are steep
    near both ends, but nearly straight in the fourth root of the distance of the rank from the
    nearer end. So the columns are evenly spaced in that root. Both ways are interpolated linearly.
    """
    rows, columns = table.shape[0] - 1, table.shape[1] - 1
    for i in range(len(ranks)):
        x = ranks[i]
        for j in range(len(x)):
            root = math.sqrt(math.sqrt(2 * min(x[j], 1 - x[j])))
            x[j] = (root if x[j] < 0.5 else 2 - root) * (columns / 2)
        for j in range(len(x)):
            y = peak[j] * rows
            row, column = min(int(y), rows - 1), min(int(x[j]), columns - 1)
            below, above = np.uint32(row), np.uint32(row + 1)
            left, right = np.uint32(column), np.uint32(column + 1)
            a = table[below, left] + (y - row) * (table[above, left] - table[below, left])
            b = table[below, right] + (y - row) * (table[above, right] - table[below, right])
            x[j] = a + (x[j] - column) * (b - a)
        for j in range(len(x)):
            x[j] = min(low[j] + x[j] * (high[j] - low[j]), high[j])
