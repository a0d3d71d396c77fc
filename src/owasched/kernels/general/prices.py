"""A bound on any sum of job costs in one scenario, from prices on the machine's time.

Let M(t) be what the machine's time up to t is worth. A job that ends at C uses M(C) − M(C − p) of
it, and jobs do not overlap. So if a_j is the least that job j can pay in cost and time together,
any jobs that run between s and t cost at least Σ a_j − (M(t) − M(s)). That holds for every rising
M, with any arcs and releases: it is the Lagrangian of the time-indexed model, on a coarse grid.

M is concave here, and linear in each cell of the grid. In a cell a job's cost is thus least at
the start and the worth of its time is least at the end, and their sum bounds a_j there.
"""

import math
from typing import NamedTuple

from owasched.kernels.general.lanes import WIDTH, larger, load, repeated, smaller, store
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import D, P, Problem, R, W
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.general.tolerances import EPSILON, LEAST_TIME
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

ORIGIN, CELLS_PER_TIME = range(2)  # the rows of `grid`
# The rows of the scratch: by how much the price falls at each point of the grid, the best such
# falls, the direction of ascent and the step, M, two for the load, 0, 1, 2…, and one for lanes.
FALL, BEST_FALL, DIRECTION, STEP, WORTH, RATE, JUMP, POINT, LANES = range(9)
SCRATCH_ROWS, SPARE_COLUMNS = 9, 2 * WIDTH

_MOMENTUM = 0.4
_PATIENCE = 3  # steps with no gain before the step is halved


class Prices(NamedTuple):
    """M at the points of each scenario's grid, a_j as ``pay[j, scenario]``, and the grids.

    Where only the bounds are wanted, the scenarios take turns in the room of a few. All 0 is valid.
    """

    worth: Floats
    pay: Floats
    grid: Floats


@inline_kernel
def _cheapest(
    kind: int, scratch: Floats, cell: float, p: float, d: float, w: float, soonest: float
) -> tuple[float, float]:
    """A bound on a_j, and the finish in cells where it is met. Times count from the origin."""
    compact()
    cells, length = scratch.shape[1] - SPARE_COLUMNS, p / cell
    whole = int(length)
    part = length - whole
    least, where = repeated(math.inf), repeated(0.0)
    for c in range(min(max(int(soonest / cell), whole), cells - 1), cells, WIDTH):
        point = load(scratch, (POINT, c))
        tardiness = larger(larger(point * cell, soonest) - d, 0.0)
        begin = load(scratch, (WORTH, c + 1 - whole)) * (1 - part)
        begin = begin + load(scratch, (WORTH, c - whole)) * part
        pay = job_cost(kind, tardiness, w) + (load(scratch, (WORTH, c + 1)) - begin)
        where = larger(where, (pay < least) * point)
        least = smaller(least, pay)
    store(scratch, (LANES, 0), least)
    store(scratch, (LANES, WIDTH), where)
    best = 0
    for lane in range(1, WIDTH):
        best = lane if scratch[LANES, lane] < scratch[LANES, best] else best
    return scratch[LANES, best], min(max(scratch[LANES, WIDTH + best] + 1, length), cells)


@kernel
def set_prices(
    problem: Problem,
    first: int,
    steps: int,
    targets: Floats,
    scratch: Floats,
    prices: Prices,
    floors: Floats,
    flag: Ints,
) -> None:
    """Price the scenarios from `first` to the last that `floors` holds, and raise those.

    Each takes `steps` supergradient steps, which aim at its cost in `targets`, from the best
    prices of the one before. O(n × cells) a step.
    """
    compact()
    n, cells = problem.jobs.shape[1], scratch.shape[1] - SPARE_COLUMNS
    for c in range(scratch.shape[1]):
        scratch[POINT, c] = c
    for i in range(first, len(floors)):
        data, lane, row = problem.jobs[i // WIDTH], i % WIDTH, i % len(prices.worth)
        origin, latest, work = math.inf, 0.0, 0.0
        for j in range(n):
            origin, latest = min(origin, data[j, R + lane]), max(latest, data[j, R + lane])
            work += data[j, P + lane]
        # Rounding moves a finish by at most `drift`, which every time below allows for.
        drift = 4 * n * EPSILON * (latest + work)
        cell = max((latest - origin + work + 2 * drift) / cells, LEAST_TIME)
        prices.grid[ORIGIN, row], prices.grid[CELLS_PER_TIME, row] = origin, 1 / cell
        best, pace, stalled = -math.inf, 1.0, 0
        for step in range(steps + 1):
            if stopped(flag):
                return
            source = BEST_FALL if step == 0 or step == steps else FALL
            price = 0.0
            for c in range(cells, 0, -1):
                scratch[FALL, c] = scratch[source, c]
                price += scratch[FALL, c]
                scratch[WORTH, c], scratch[RATE, c], scratch[JUMP, c] = price, 0.0, 0.0
            scratch[RATE, cells + 1], scratch[JUMP, cells + 1] = 0.0, 0.0
            for c in range(1, scratch.shape[1]):
                scratch[WORTH, c] = scratch[WORTH, c - 1] + (scratch[WORTH, c] if c <= cells else 0)
            allowance = price * drift / cell + 4 * cells * EPSILON * scratch[WORTH, cells]
            bound = -scratch[WORTH, cells]
            for j in range(n):
                p, d = data[j, P + lane], data[j, D + lane] - origin + drift
                soonest = data[j, R + lane] - origin + p
                pay, end = _cheapest(problem.kind, scratch, cell, p, d, data[j, W + lane], soonest)
                prices.pay[j, row] = pay - allowance
                bound += pay - allowance
                # The load up to a point is a sum of ramps, each kept where it starts and ends.
                begin = max(end - p / cell, 0.0)
                scratch[RATE, int(begin) + 1] += 1.0
                scratch[JUMP, int(begin) + 1] -= begin - int(begin)
                scratch[RATE, int(end) + 1] -= 1.0
                scratch[JUMP, int(end) + 1] += end - int(end)
            floors[i] = max(floors[i], bound)
            stalled += 1
            if bound > best:
                best, stalled = bound, 0
                for c in range(1, cells + 1):
                    scratch[BEST_FALL, c] = scratch[FALL, c]
            if stalled >= _PATIENCE:
                pace, stalled = pace / 2, 0
            # Steps are longer where the price falls already, as it may fall all at one point.
            focus = cells / price if price > LEAST_TIME**2 else 0.0
            rate, excess, norm = 0.0, 0.0, 0.0
            for c in range(1, cells + 1):
                rate += scratch[RATE, c]
                excess += rate + scratch[JUMP, c] - 1.0
                ascent = excess + (_MOMENTUM * scratch[DIRECTION, c] if step else 0.0)
                scratch[DIRECTION, c] = ascent if ascent > 0 or scratch[FALL, c] > 0 else 0.0
                scratch[STEP, c] = scratch[DIRECTION, c] * (1.0 + focus * scratch[FALL, c])
                norm += scratch[DIRECTION, c] * scratch[STEP, c]
            length = pace * max(targets[i] - best, 0.0) / max(norm, 1.0)
            for c in range(1, cells + 1):
                scratch[FALL, c] = max(scratch[FALL, c] + length * scratch[STEP, c], 0.0)
        for c in range(cells + 2):
            prices.worth[row, c] = scratch[WORTH, c]
