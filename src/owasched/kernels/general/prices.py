"""A bound on any sum of job costs in one scenario, from prices on the machine's time.

Let M(t) be what the machine's time up to t is worth. A job that ends at C uses M(C) − M(C − p) of
it, and jobs do not overlap. So if a_j is the least that job j can pay in cost and time together,
any jobs that run between s and t cost at least Σ a_j − (M(t) − M(s)). That holds for every rising
M, with any arcs and releases: it is the Lagrangian of the time-indexed model, on a coarse grid.

Here the price of time never rises, so M is concave, and it is linear in each cell of the grid.
Among the finishes in one cell, a job's cost is then least at the start of the cell, and the worth
of the time that it uses is least at the end. The sum of the two is a lower bound on a_j there.
"""

import math
from typing import NamedTuple

from owasched.kernels.general.lanes import WIDTH, larger, load, repeated, smaller, store
from owasched.kernels.general.primitives import compact
from owasched.kernels.general.problem import D, P, PackedProblem, R, W
from owasched.kernels.general.scoring import job_cost
from owasched.kernels.precision import EPSILON, LEAST_TIME
from owasched.kernels.support.jit import inline_kernel, kernel, stopped
from owasched.model.arrays import Floats, Ints

ORIGIN, CELLS_PER_TIME = range(2)  # the rows of `grid`

# The rows of the scratch, each with a number for every point of the grid.
FALL = 0  # by how much the price falls at the point. These are the Lagrange multipliers.
BEST_FALL = 1  # the falls that gave the best bound
DIRECTION = 2  # the supergradient, with momentum
STEP = 3  # the direction, scaled for each point
WORTH = 4  # M
RATE = 5  # the jobs that start in the cell before the point, less those that end there
JUMP = 6  # the correction to RATE for jobs that use only a part of that cell
POINT = 7  # 0, 1, 2…
LANES = 8  # room to read single lanes from
SCRATCH_ROWS, SPARE_COLUMNS = 9, 2 * WIDTH

_MOMENTUM = 0.4
_PATIENCE = 3  # steps with no gain before the step is halved


class Prices(NamedTuple):
    """M as ``worth[scenario, point]``, a_j as ``pay[j, scenario]``, and each scenario's `grid`.

    Where only the bounds are wanted, the arrays may be too small for all scenarios, which then
    overwrite each other. Prices that are all 0 are valid.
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
    problem: PackedProblem,
    spare_time: float,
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
    prices of the one before. A step takes O(n × cells). The prices hold for schedules that end up
    to `spare_time` after the latest release plus all the times.
    """
    compact()
    n, cells = problem.jobs.shape[1], scratch.shape[1] - SPARE_COLUMNS
    for c in range(scratch.shape[1]):
        scratch[POINT, c] = c
    for i in range(first, len(floors)):
        data, lane, row = problem.jobs[i // WIDTH], i % WIDTH, i % len(prices.worth)
        origin, latest, work = math.inf, 0.0, spare_time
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
            # Add the falls up to prices, and the prices up to M.
            source = BEST_FALL if step == 0 or step == steps else FALL
            price = 0.0
            for c in range(cells, 0, -1):
                scratch[FALL, c] = scratch[source, c]
                price += scratch[FALL, c]
                scratch[WORTH, c], scratch[RATE, c], scratch[JUMP, c] = price, 0.0, 0.0
            scratch[RATE, cells + 1], scratch[JUMP, cells + 1] = 0.0, 0.0
            for c in range(1, scratch.shape[1]):
                scratch[WORTH, c] = scratch[WORTH, c - 1] + (scratch[WORTH, c] if c <= cells else 0)

            # Let each job choose its cheapest finish, whatever the others do.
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

            # Raise the price of the time up to each point that the jobs overfill. Steps are
            # longer where the price falls already, because all of it may fall at one point.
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
